//! The `Idempotency-Key` header.

use axum::extract::{FromRequest, FromRequestParts, Request};
use bytes::Bytes;
use shared::App;
use shared::access::Caller;
use shared::domain::limits;
use shared::idempotency::{KeyedRequest, transact_once};
use shared::secrets::hash_bytes;
use web::input::{Body, read_body, read_files};
use web::{Params, replay};

use crate::request::CREDENTIALS;
use crate::routes::Spec;
use crate::write::{self, Failure, Prepare};
use crate::{Answer, ApiError, ApiRequest};

pub(crate) fn key_of(request: &Request) -> Option<String> {
    let key = request.headers().get("idempotency-key")?;
    Some(String::from_utf8_lossy(key.as_bytes()).into_owned())
}

/// Runs the handler, or repeats its first answer to the same request.
pub(crate) async fn answer_once(
    app: &App,
    request: Request,
    key: &str,
    spec: &Spec,
    prepare: &Prepare,
) -> Answer {
    let (mut parts, body) = request.into_parts();
    let authed = ApiRequest::<Caller>::from_request_parts(&mut parts, app).await?;
    check_length(key)?;

    let request = Request::from_parts(parts.clone(), body);
    let bytes = match spec.file_bytes {
        Some(most) => read_files(request, most).await?,
        None => read_body(request).await?,
    };
    let copy_request = || Request::from_parts(parts.clone(), bytes.clone().into());
    let body_content = if spec.takes_bytes() {
        hash_bytes(&bytes)
    } else {
        body_content(copy_request(), &bytes).await
    };
    let content = query_content(&authed.query) + &body_content;
    let keyed = KeyedRequest {
        caller: &authed.who,
        role: spec.role,
        route: &authed.path,
        key,
        content: &content,
    };

    // A rejection here counts only if the key has no answer yet.
    let prepared = prepare(copy_request(), app.clone()).await;
    let committed = transact_once(app, &keyed, |tx| {
        Box::pin(async {
            let response = write::run(tx, &prepared).await?;
            Ok(replay::reply(response).await)
        })
    });
    Ok(committed.await.map_or_else(|Failure(response)| *response, replay::response))
}

fn check_length(key: &str) -> Result<(), ApiError> {
    let most = limits::IDEMPOTENCY_KEY_CHARS;
    if (1..=most).contains(&key.chars().count()) {
        return Ok(());
    }
    Err(ApiError::bad_request(format!("An Idempotency-Key has 1 to {most} characters.")))
}

// The hash of the texts below is stored with each key. If their form changed, the repeat of a
// request from before the change would get a 409.

/// The parameters in sorted order, without the credentials.
fn query_content(query: &Params) -> String {
    let mut pairs: Vec<_> =
        query.0.iter().filter(|(name, _)| !CREDENTIALS.contains(&name.as_str())).collect();
    pairs.sort();
    list(pairs.into_iter().map(|(name, value)| group(&[name, value])))
}

/// The body without its spacing, and a multipart form without its boundary.
async fn body_content(request: Request, bytes: &Bytes) -> String {
    let Ok(Body { json, files }) = Body::from_request(request, &()).await else {
        return hash_bytes(bytes);
    };
    let files =
        files.iter().map(|file| group(&[&file.field, &file.name, &hash_bytes(&file.bytes)]));
    json.to_string() + &list(files)
}

fn list(groups: impl Iterator<Item = String>) -> String {
    format!("[{}]", groups.collect::<Vec<_>>().join(", "))
}

/// Each text is quoted and escaped as a Rust string literal.
fn group(texts: &[&str]) -> String {
    let quoted: Vec<String> = texts.iter().map(|text| format!("{text:?}")).collect();
    format!("({})", quoted.join(", "))
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    fn content_of(content_type: &str, body: &'static str) -> String {
        let request = Request::builder().header("content-type", content_type).body(body.into());
        let bytes = Bytes::from(body);
        body_content(request.unwrap(), &bytes).now_or_never().unwrap()
    }

    #[test]
    fn the_content_of_a_query_keeps_its_stored_form() {
        let query = b"z=1&user-api-key=secret&a=%22%5C%0A%27%C3%A9%01%E2%80%8B&a=";
        let expected = r#"[("a", ""), ("a", "\"\\\n'é\u{1}\u{200b}"), ("z", "1")]"#;
        assert_eq!(query_content(&Params::parse(query)), expected);
        assert_eq!(query_content(&Params::default()), "[]");
    }

    #[test]
    fn the_content_of_a_body_keeps_its_stored_form() {
        let json = content_of("application/json", r#"{ "b": 1.50, "a": ["é", null] }"#);
        assert_eq!(json, r#"{"b":1.50,"a":["é",null]}[]"#);
        assert_eq!(content_of("application/json", ""), "{}[]");
        assert_eq!(content_of("application/json", "{"), hash_bytes(b"{"));

        let form = "--x\r\nContent-Disposition: form-data; name=\"file[note]\"\r\n\r\nHi\r\n\
            --x\r\nContent-Disposition: form-data; name=\"file[file]\"; filename=\"a.txt\"\r\n\r\n\
            abc\r\n--x--\r\n";
        let hash = hash_bytes(b"abc");
        let expected = format!(r#"{{"file":{{"note":"Hi"}}}}[("file[file]", "a.txt", "{hash}")]"#);
        assert_eq!(content_of("multipart/form-data; boundary=x", form), expected);
    }
}
