//! Lets a client finish sending a body that was refused unread. Closing on it would reset the
//! connection, and many clients would then show a broken pipe in place of our answer.

use std::time::Duration;

use axum::body::{Body, BodyDataStream, HttpBody};
use axum::extract::Request;
use futures_util::StreamExt;
use shared::domain::limits;

const MAX_BYTES: usize = 2 * limits::STATEMENT_BYTES;
const MAX_TIME: Duration = Duration::from_secs(10);

pub async fn linger(request: Request) -> Request {
    if request.body().is_end_stream() {
        return request;
    }
    request.map(|body| {
        let mut unread = Unread(Some(body.into_data_stream()));
        Body::from_stream(futures_util::stream::poll_fn(move |context| {
            let unread = &mut unread;
            let Some(stream) = &mut unread.0 else { return None.into() };
            let next = std::task::ready!(stream.poll_next_unpin(context));
            unread.0.take_if(|_| !matches!(next, Some(Ok(_))));
            next.into()
        }))
    })
}

struct Unread(Option<BodyDataStream>);

impl Drop for Unread {
    fn drop(&mut self) {
        let Some(mut rest) = self.0.take() else { return };
        tokio::spawn(tokio::time::timeout(MAX_TIME, async move {
            let mut discarded = 0;
            while discarded < MAX_BYTES
                && let Some(Ok(chunk)) = rest.next().await
            {
                discarded += chunk.len();
            }
        }));
    }
}
