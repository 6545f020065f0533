//! Telling a merchant's own software what happened: signed JSON webhooks for an invoice's life, and
//! Paya's form-encoded postbacks for contacts and transactions.

mod deliver;
mod endpoints;
mod events;
mod failing;
mod log;
pub mod postbacks;
pub mod webhooks;

use domain::ids::LocationId;

pub(crate) use self::deliver::{Payload, deliver};
pub use self::endpoints::{Endpoint, Endpoints, delete_endpoint, find_endpoint, list_endpoints};
pub use self::events::WebhookEvent;
pub use self::failing::{SwitchOff, SwitchOffReason};
pub use self::log::{Delivery, DeliveryState, Try, find_delivery, redeliver};
pub use crate::ports::{HookEvent, RecordChange};
use crate::tasks::{DeliveryOrder, Task};
use crate::{Result, Tx};

impl HookEvent {
    /// Such as `invoice.paid` or `contact.updated`.
    pub fn name(&self) -> String {
        let past = |change| match change {
            RecordChange::Create => "created",
            RecordChange::Update => "updated",
            RecordChange::Delete => "deleted",
        };
        match *self {
            Self::Invoice(event, _) => WebhookEvent::Invoice(event).name().to_owned(),
            Self::Quote(event, _) => WebhookEvent::Quote(event).name().to_owned(),
            Self::Contact(change, _) => format!("contact.{}", past(change)),
            Self::Transaction(change, ..) => format!("transaction.{}", past(change)),
        }
    }

    /// The id of the record that it happened to.
    pub fn subject(&self) -> String {
        match self {
            Self::Invoice(_, id) => id.to_string(),
            Self::Quote(_, id) => id.to_string(),
            Self::Contact(_, id) => id.to_string(),
            Self::Transaction(_, id, _) => id.to_string(),
        }
    }
}

/// Enqueues a delivery for each endpoint that wants to hear of this.
pub(crate) async fn announce(tx: &mut Tx, location: &LocationId, event: HookEvent) -> Result<()> {
    for task in deliveries_of(tx, location, event).await? {
        tx.enqueue(location, tx.now(), task);
    }
    Ok(())
}

/// The jobs that would announce it.
pub(crate) async fn deliveries_of(
    app: &crate::App,
    location: &LocationId,
    event: HookEvent,
) -> Result<Vec<Task>> {
    let Some(endpoints) = app.store.cached::<Endpoints>(Endpoints::key_of(location)).await? else {
        return Ok(Vec::new());
    };
    let webhooks = endpoints.webhooks.iter().filter(|webhook| webhook.wants(&event));
    let postbacks = endpoints.postbacks.iter().filter(|postback| postback.wants(&event));
    let listeners =
        webhooks.map(|webhook| &webhook.id).chain(postbacks.map(|postback| &postback.id));
    let order = |endpoint: &domain::ids::EndpointId| DeliveryOrder {
        delivery: app.new_id(),
        endpoint: endpoint.clone(),
        event: event.clone(),
        at: app.now(),
        by_hand: false,
    };
    Ok(listeners.map(order).map(Task::Deliver).collect())
}
