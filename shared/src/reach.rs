//! How far an invoice has got on its way to the customer.

use std::collections::HashMap;

use domain::ids::{InvoiceId, LocationId};
use futures_util::future::try_join_all;
use jiff::Timestamp;

use crate::invoices::views::latest_views;
use crate::mail::{MailEntry, MailOutcome, invoice_mail};
use crate::query::Query;
use crate::{App, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    NotSent,
    /// Its latest mail is held back, or is being retried.
    Delayed,
    Sent(Timestamp),
    /// Someone has opened its pay page. That may have been a mail scanner, or the merchant.
    Viewed(Timestamp),
    /// Its latest mail did not arrive, or was not sent because the address is blocked.
    Bounced(Timestamp),
}

impl Reach {
    pub fn of<'a>(mail: impl Iterator<Item = &'a MailEntry>, viewed: Option<Timestamp>) -> Self {
        let to_customer = mail.filter(|entry| entry.is_to_customer());
        let by_mail = match to_customer.max_by_key(|entry| entry.at) {
            None => Self::NotSent,
            Some(latest) if latest.has_missed_customer() => Self::Bounced(latest.at),
            Some(latest) if latest.outcome < MailOutcome::Sent => Self::Delayed,
            Some(latest) => Self::Sent(latest.at),
        };
        // A view does not make up for an address that takes no reminders.
        match (by_mail, viewed) {
            (Self::Sent(_) | Self::NotSent, Some(at)) => Self::Viewed(at),
            _ => by_mail,
        }
    }
}

/// It takes a query for each invoice, so it is for one page of a list.
pub async fn reach_of(
    app: &App,
    location: &LocationId,
    invoices: &[InvoiceId],
) -> Result<HashMap<InvoiceId, Reach>> {
    let everything = Query::default();
    let mail = try_join_all(invoices.iter().map(|id| invoice_mail(app, location, id, &everything)))
        .await?;
    let views = latest_views(app, location, invoices).await?;
    let reach = invoices.iter().zip(mail).map(|(id, mail)| {
        (id.clone(), Reach::of(mail.rows.iter().map(AsRef::as_ref), views.get(id).copied()))
    });
    Ok(reach.collect())
}
