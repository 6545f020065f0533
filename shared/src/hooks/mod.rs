//! Telling a merchant's own software what happened: signed JSON webhooks for an invoice's life, and
//! Paya's form-encoded postbacks for contacts and transactions.

mod deliver;
mod destination;
mod endpoints;
mod log;
pub mod postbacks;
pub mod webhooks;

use domain::ids::{ContactId, InvoiceId, LocationId, ProductId, TransactionId};
use domain::invoice::Milestone;
use serde::{Deserialize, Serialize};

pub use self::deliver::DeliveryOrder;
pub(crate) use self::deliver::deliver;
pub use self::destination::Reach;
pub use self::endpoints::{Endpoint, Endpoints, delete_endpoint, find_endpoint, list_endpoints};
pub use self::log::{Delivery, DeliveryState, Try, find_delivery, list_deliveries, redeliver};
use crate::jobs::Task;
use crate::secrets::new_id;
use crate::store::Commit;
use crate::{App, Result};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Happening {
    Invoice(Milestone, InvoiceId),
    Contact(Action, ContactId),
    Transaction(Action, TransactionId, ProductId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Create,
    Update,
    Delete,
}

impl Happening {
    /// Such as `invoice.paid` or `contact.updated`.
    pub fn name(&self) -> String {
        let past = |action| match action {
            Action::Create => "created",
            Action::Update => "updated",
            Action::Delete => "deleted",
        };
        match *self {
            Self::Invoice(milestone, _) => webhooks::event_name(milestone).to_owned(),
            Self::Contact(action, _) => format!("contact.{}", past(action)),
            Self::Transaction(action, ..) => format!("transaction.{}", past(action)),
        }
    }

    /// The id of the record that it happened to.
    pub fn subject(&self) -> String {
        match self {
            Self::Invoice(_, id) => id.to_string(),
            Self::Contact(_, id) => id.to_string(),
            Self::Transaction(_, id, _) => id.to_string(),
        }
    }
}

/// Adds a job to the commit for each endpoint that wants to hear of this.
pub(crate) async fn announce(
    app: &App,
    commit: &mut Commit,
    location: &LocationId,
    happening: Happening,
) -> Result<()> {
    let Some(endpoints) = app.store.cached::<Endpoints>(Endpoints::key_of(location)).await? else {
        return Ok(());
    };
    let webhooks = endpoints.webhooks.iter().filter(|it| it.wants(&happening)).map(|it| &it.id);
    let postbacks = endpoints.postbacks.iter().filter(|it| it.wants(&happening)).map(|it| &it.id);
    for endpoint in webhooks.chain(postbacks) {
        let order = DeliveryOrder {
            delivery: new_id(),
            endpoint: endpoint.clone(),
            happening: happening.clone(),
            at: app.now(),
            by_hand: false,
        };
        commit.job(location, order.at, Task::Deliver(order));
    }
    Ok(())
}
