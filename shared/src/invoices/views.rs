//! Openings of the pay page. They have a record of their own, because mail scanners fetch links
//! and a view must never change the invoice's version.

use std::collections::HashMap;
use std::net::IpAddr;

use domain::ids::{InvoiceId, LocationId, ViewId};
use domain::invoice::{Invoice, InvoiceEvent};
use domain::limits;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::hooks::{HookEvent, announce};
use crate::records::keys;
use crate::store::{listed, record};
use crate::{App, Result, Tx};

/// The payer is waiting, so a view that keeps losing to others is dropped.
const TRIES: usize = 5;

/// The latest views, oldest first. One record for each invoice lets a list read them in a batch.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Views {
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
record!(Views, "views", |views| keys::views(&views.invoice));

pub async fn record_view(app: &App, invoice: &Invoice, from: Option<IpAddr>) -> Result<()> {
    app.transact(|tx| Box::pin(add_view(tx, invoice, from))).await
}

async fn add_view(tx: &mut Tx, invoice: &Invoice, from: Option<IpAddr>) -> Result<()> {
    if tx.earlier_runs() >= TRIES {
        return Ok(());
    }
    let before = tx.store.get::<Views>(keys::views(&invoice.id)).await?;
    if before.is_none() {
        let viewed = HookEvent::Invoice(InvoiceEvent::Viewed, invoice.id.clone());
        announce(tx, &invoice.location, viewed).await?;
    }
    let mut latest = before.map(|views| views.value.latest).unwrap_or_default();
    latest.push(Opening { id: tx.new_id(), at: tx.now(), from });
    latest.drain(..latest.len().saturating_sub(limits::VIEWS_KEPT));
    tx.save(&Views { location: invoice.location.clone(), invoice: invoice.id.clone(), latest });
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
    Ok(app.store.get_many(keys).await?.into_iter().map(unpack).collect())
}

/// When each of those that have been opened was last opened.
pub(crate) async fn latest_views(
    app: &App,
    location: &LocationId,
    invoices: &[InvoiceId],
) -> Result<HashMap<InvoiceId, Timestamp>> {
    let all = app.store.get_many::<Views>(invoices.iter().map(keys::views).collect()).await?;
    let own = all.into_iter().filter(|views| views.location == *location);
    Ok(own.filter_map(|views| Some((views.invoice, views.latest.last()?.at))).collect())
}
