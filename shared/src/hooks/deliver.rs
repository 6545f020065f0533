//! One try of a webhook or postback.

use domain::ids::{EndpointId, JobId, LocationId};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::log::{self, kept_until};
use super::{Delivery, DeliveryState, Endpoints, Happening, Try};
use crate::jobs::{Step, Task, Worker};
use crate::store::{Commit, Row, keys, record};
use crate::{App, Result};

const TRIES_KEPT: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeliveryOrder {
    pub delivery: JobId,
    pub endpoint: EndpointId,
    pub happening: Happening,
    pub at: Timestamp,
    /// One try that a user asked for. It starts no retries.
    pub by_hand: bool,
}

/// The record as it was at the first try, so that every later try says the same.
#[derive(Serialize, Deserialize)]
struct Payload {
    location: LocationId,
    delivery: JobId,
    at: Timestamp,
    record: String,
}

record!(
    Payload,
    "payload",
    |it| keys::payload(&it.location, &it.delivery),
    fn expires(&self) -> Option<Timestamp> {
        Some(kept_until(self.at))
    }
);

pub(super) struct Request {
    pub url: String,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
    /// How long to wait before another try, if this one fails and another is due.
    pub pause: Option<SignedDuration>,
}

pub(crate) async fn deliver(
    worker: &Worker,
    location: &LocationId,
    order: &DeliveryOrder,
) -> Result<Step> {
    let app = &worker.app;
    let before = log::load(app, location, &order.delivery).await?;
    let state = before.as_ref().map(|row| row.state);
    if state == Some(DeliveryState::Delivered) && !order.by_hand {
        return Ok(Step::nothing());
    }
    let mut commit = Commit::default();
    let count = before.as_ref().map_or(0, |row| row.count) + 1;
    let Some(Request { url, headers, body, pause }) =
        prepare(worker, location, order, count, &mut commit).await?
    else {
        if let Some(before) = before.filter(|_| matches!(state, Some(DeliveryState::Retrying(_)))) {
            commit.save(
                Some(&before),
                &Row(Delivery { state: DeliveryState::Failed, ..before.0.clone() }),
            );
        }
        return Ok(Step::Done(commit));
    };

    let answer = worker.courier.post(&url, headers, body).await;
    let state = match (&answer, state, pause) {
        (Ok(200..300), ..) => DeliveryState::Delivered,
        (_, Some(unchanged), _) if order.by_hand => unchanged,
        (_, _, Some(pause)) => {
            commit.job(location, app.now() + pause, Task::Deliver(order.clone()));
            DeliveryState::Retrying(app.now() + pause)
        }
        (_, _, None) => DeliveryState::Failed,
    };
    let mut tries = before.as_ref().map(|row| row.tries.clone()).unwrap_or_default();
    tries.push(Try { at: app.now(), status: answer.as_ref().ok().copied(), error: answer.err() });
    tries.drain(..tries.len().saturating_sub(TRIES_KEPT));
    let DeliveryOrder { delivery: id, endpoint, happening, at, .. } = order.clone();
    let delivery = Delivery {
        id,
        location: location.clone(),
        endpoint,
        url,
        happening,
        at,
        state,
        count,
        tries,
    };
    // Without a condition: a try by hand at the same moment must not make this one happen again.
    commit.put(&Row(delivery), count as u64);
    Ok(Step::Done(commit))
}

/// `None` if the endpoint has been deleted or switched off.
async fn prepare(
    worker: &Worker,
    location: &LocationId,
    order: &DeliveryOrder,
    count: usize,
    commit: &mut Commit,
) -> Result<Option<Request>> {
    let app: &App = &worker.app;
    let endpoints = Endpoints::load(app, location).await?;
    if !endpoints.is_active(&order.endpoint) {
        return Ok(None);
    }
    let postback = endpoints.postbacks.iter().find(|it| it.id == order.endpoint);
    let record = match app.store.get::<Payload>(keys::payload(location, &order.delivery)).await? {
        Some(payload) => payload.value.record,
        None => {
            let expands = postback.and_then(|it| it.expands.as_deref()).unwrap_or_default();
            let record = worker
                .payloads
                .record(&*app.location(location).await?, &order.happening, expands)
                .await?;
            let payload = Payload {
                location: location.clone(),
                delivery: order.delivery.clone(),
                at: order.at,
                record,
            };
            commit.put(&payload, 1);
            payload.record
        }
    };
    match (postback, endpoints.webhooks.iter().find(|it| it.id == order.endpoint)) {
        (Some(postback), _) => postback.request(app, order, &record, count).await.map(Some),
        (_, Some(webhook)) => webhook.request(app, order, &record, count).await.map(Some),
        (None, None) => Ok(None),
    }
}
