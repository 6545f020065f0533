//! One try of a webhook or postback.

use domain::ids::{JobId, LocationId};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::failing::{TryResult, note_try, pause_after};
use super::log::kept_until;
use super::{Delivery, DeliveryState, Endpoints, Try};
use crate::queue::Ending;
use crate::records::keys;
use crate::store::packed;
use crate::store::{Row, Upgrade, record};
use crate::tasks::{DeliveryOrder, Task};
use crate::worker::Worker;
use crate::{Result, Tx};

const TRIES_KEPT: usize = 20;

/// The record as it was at the first try, so that every later try says the same.
#[derive(Serialize, Deserialize)]
pub(crate) struct Payload {
    location: LocationId,
    delivery: JobId,
    at: Timestamp,
    record: PayloadText,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum PayloadText {
    /// Upgraded from format 1.
    Plain(String),
    /// A long invoice's JSON would not fit into a record otherwise.
    Packed(String),
}

record! {
    Payload,
    "payload",
    |payload| keys::payload(&payload.location, &payload.delivery),
    const UPGRADES: &'static [Upgrade] = &[payload_1_to_2];

    fn expires(&self) -> Option<Timestamp> {
        Some(kept_until(self.at))
    }
}

fn payload_1_to_2(payload: &mut Value) {
    payload["record"] = json!({"plain": payload["record"].take()});
}

pub(super) struct Request {
    pub url: String,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
    pub retry: Retry,
}

/// What follows if a try fails.
#[derive(Clone, Copy)]
pub(super) enum Retry {
    /// That depends on the answer.
    Webhook,
    /// Another try after this pause, if its configuration has one left.
    Postback(Option<SignedDuration>),
}

/// Nothing is read through `tx`: once the post has gone, no conflict may make it go again.
pub(crate) async fn deliver(
    tx: &mut Tx,
    worker: &Worker,
    location: &LocationId,
    order: &DeliveryOrder,
) -> Result<Ending> {
    let app = &worker.app;
    let before = app.store.row::<Delivery>(location, &order.delivery).await?;
    let earlier_state = before.as_ref().map(|delivery| delivery.state);
    if earlier_state == Some(DeliveryState::Delivered) && !order.by_hand {
        return Ok(Ending::Done);
    }
    let count = before.as_ref().map_or(0, |delivery| delivery.count) + 1;
    let endpoints = Endpoints::load(app, location).await?;
    let Some(request) = prepare(tx, worker, &endpoints, order, count).await? else {
        give_up(tx, location, order).await?;
        return Ok(Ending::Done);
    };

    tx.never_rerun();
    let answer = worker.courier.post(&request.url, request.headers, request.body).await;
    let status = answer.as_ref().ok().map(|answer| answer.status);
    let pause = match request.retry {
        Retry::Webhook => pause_after(app, count, answer.as_ref().ok()),
        Retry::Postback(pause) => pause,
    };
    let state = match (status, earlier_state, pause) {
        (Some(200..300), ..) => DeliveryState::Delivered,
        (_, Some(unchanged), _) if order.by_hand => unchanged,
        (_, _, Some(pause)) => {
            let next_try = app.now() + pause;
            tx.enqueue(location, next_try, Task::Deliver(order.clone()));
            DeliveryState::Retrying(next_try)
        }
        (_, _, None) => DeliveryState::Failed,
    };
    if let Some(webhook) = endpoints.webhooks.iter().find(|webhook| webhook.id == order.endpoint) {
        let is_last = pause.is_none() && !order.by_hand;
        note_try(app, webhook, TryResult { status, count, is_last }).await;
    }
    let mut tries = before.map(|delivery| delivery.value.tries).unwrap_or_default();
    tries.push(Try { at: app.now(), status, error: answer.err() });
    tries.drain(..tries.len().saturating_sub(TRIES_KEPT));
    let delivery = Delivery {
        id: order.delivery.clone(),
        location: location.clone(),
        endpoint: order.endpoint.clone(),
        url: request.url,
        event: order.event.clone(),
        at: order.at,
        state,
        count,
        tries,
    };
    tx.log_row(&delivery);
    tx.overwrite(&Row(delivery), count as u64);
    Ok(Ending::Done)
}

/// Its endpoint is gone, so a delivery that waited for a retry has failed.
async fn give_up(tx: &mut Tx, location: &LocationId, order: &DeliveryOrder) -> Result<()> {
    if let Some(delivery) = tx.store.row::<Delivery>(location, &order.delivery).await?
        && matches!(delivery.state, DeliveryState::Retrying(_))
    {
        let failed = Delivery { state: DeliveryState::Failed, ..delivery.value };
        tx.save_row(&failed);
        tx.log_row(&failed);
    }
    Ok(())
}

/// `None` if the endpoint has been deleted or switched off. `count` includes this try.
async fn prepare(
    tx: &mut Tx,
    worker: &Worker,
    endpoints: &Endpoints,
    order: &DeliveryOrder,
    count: usize,
) -> Result<Option<Request>> {
    let app = &worker.app;
    let location = &endpoints.location;
    if !endpoints.is_active(&order.endpoint) {
        return Ok(None);
    }
    let postback = endpoints.postbacks.iter().find(|postback| postback.id == order.endpoint);
    let webhook = endpoints.webhooks.iter().find(|webhook| webhook.id == order.endpoint);
    let expands = postback.and_then(|postback| postback.expands.as_deref()).unwrap_or_default();
    let record = record_json(tx, worker, location, order, expands).await?;
    match (postback, webhook) {
        (Some(postback), _) => postback.request(app, order, &record, count).await.map(Some),
        (_, Some(webhook)) => webhook.request(app, order, &record).await.map(Some),
        (None, None) => Ok(None),
    }
}

/// What the first try said, or else the record as it is now, which is then kept for later tries.
async fn record_json(
    tx: &mut Tx,
    worker: &Worker,
    location: &LocationId,
    order: &DeliveryOrder,
    expands: &str,
) -> Result<String> {
    let app = &worker.app;
    if let Some(payload) =
        app.store.get::<Payload>(keys::payload(location, &order.delivery)).await?
    {
        return Ok(match payload.value.record {
            PayloadText::Plain(json) => json,
            PayloadText::Packed(text) => String::from_utf8_lossy(&packed::unpack(&text)?).into(),
        });
    }
    let merchant = app.location(location).await?;
    let json = worker.payloads.record(&merchant, &order.event, expands).await?;
    // One that is too large to keep even packed is described anew on each try.
    if let Some(text) = packed::pack(json.as_bytes())? {
        let payload = Payload {
            location: location.clone(),
            delivery: order.delivery.clone(),
            at: order.at,
            record: PayloadText::Packed(text),
        };
        tx.overwrite(&payload, 1);
    }
    Ok(json)
}
