//! Openings of the pay page. They have a record of their own, because mail scanners fetch links
//! and a view must never change the invoice's version.

use std::net::IpAddr;

use domain::ids::{InvoiceId, LocationId, ViewId};
use domain::invoice::{Invoice, Milestone};
use domain::limits;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::hooks::{Happening, announce};
use crate::secrets::new_id;
use crate::store::{Commit, keys, listed, record};
use crate::{App, Error, Result};

/// The payer is waiting, so a view that keeps losing to others is dropped.
const TRIES: usize = 5;

/// The latest views, oldest first. One record for each invoice lets a list read them in a batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Views {
    location: LocationId,
    invoice: InvoiceId,
    latest: Vec<Opening>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Opening {
    id: ViewId,
    at: Timestamp,
    from: Option<IpAddr>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct View {
    pub id: ViewId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    pub at: Timestamp,
    pub from: Option<IpAddr>,
}

listed!(View, "views");
record!(Views, "views", |it| keys::views(&it.invoice));

pub async fn record_view(app: &App, invoice: &Invoice, from: Option<IpAddr>) -> Result<()> {
    for _ in 0..TRIES {
        let before = app.store.get::<Views>(keys::views(&invoice.id)).await?;
        let mut latest = before.as_ref().map(|views| views.latest.clone()).unwrap_or_default();
        latest.push(Opening { id: new_id(), at: app.now(), from });
        latest.drain(..latest.len().saturating_sub(limits::VIEWS_KEPT));

        let mut commit = Commit::default();
        commit.save(
            before.as_ref(),
            &Views { location: invoice.location.clone(), invoice: invoice.id.clone(), latest },
        );
        if before.is_none() {
            let viewed = Happening::Invoice(Milestone::Viewed, invoice.id.clone());
            announce(app, &mut commit, &invoice.location, viewed).await?;
        }
        match app.store.commit(commit).await {
            Err(Error::Stale | Error::Contended) => {}
            result => return result,
        }
    }
    Ok(())
}

pub async fn views_of(app: &App, invoices: &[Invoice]) -> Result<Vec<(InvoiceId, Vec<View>)>> {
    let keys = invoices.iter().map(|invoice| keys::views(&invoice.id)).collect();
    let unpack = |Views { location, invoice, latest }| {
        let view = |Opening { id, at, from }| View {
            id,
            location: location.clone(),
            invoice: invoice.clone(),
            at,
            from,
        };
        (invoice.clone(), latest.into_iter().map(view).collect())
    };
    Ok(app.store.get_many(keys).await?.into_iter().map(|stored| unpack(stored.value)).collect())
}
