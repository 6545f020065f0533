//! What can be done to many invoices at once, and which of them it leaves out.

use std::collections::BTreeSet;

use shared::domain::email::Email;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::invoices::{
    delete_invoice, find_invoice, is_chasing_paused, issue_and_send, remind_invoice,
};
use shared::mail::{MailEntry, invoice_mail};
use shared::query::Query;
use shared::secrets::hash;
use shared::{Error, Missing, Tx};
use ui::components::Consequences;

use crate::error::{DashboardError, Result};
use crate::request::DashboardRequest;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bulk {
    Remind,
    Send,
    DeleteDrafts,
}

impl Bulk {
    /// A form of release 3f8f3f7 names none, and reminds.
    pub fn named(name: &str) -> shared::Result<Self> {
        match name {
            "remind" | "" => Ok(Self::Remind),
            "send" => Ok(Self::Send),
            "delete" => Ok(Self::DeleteDrafts),
            _ => Err(Error::NotFound(Missing::Action)),
        }
    }

    pub fn label(self, request: &DashboardRequest, count: usize) -> String {
        match self {
            Self::Remind => format!("Send {}", request.count(count, "reminder")),
            Self::Send => format!("Send {}", request.count(count, "invoice")),
            Self::DeleteDrafts => format!("Delete {}", request.count(count, "draft")),
        }
    }

    pub fn consequences(self, request: &DashboardRequest, invoices: &[Invoice]) -> Consequences {
        let addresses: BTreeSet<_> = invoices
            .iter()
            .flat_map(|invoice| recipients(request, invoice))
            .map(Email::folded)
            .collect();
        let whom = match addresses.len() {
            1 => "They go to the one address below.".into(),
            count => format!("They go to the {count} addresses below."),
        };
        match self {
            Self::Remind => Consequences::new(
                "One email goes now for each invoice, and cannot be called back.",
                whom,
                "No report changes.",
            ),
            Self::Send => Consequences::new(
                "Each draft is issued, and one email goes now for each invoice. It cannot be called back.",
                whom,
                "The drafts then count as owed, and in your sales and tax.",
            ),
            Self::DeleteDrafts => Consequences::new(
                "They are deleted for good.",
                "No customer has seen them, and none is told.",
                "No report changes.",
            ),
        }
    }

    /// The review tries this, so it shows just what will be done.
    pub async fn apply(
        self,
        tx: &mut Tx,
        request: &DashboardRequest,
        id: &InvoiceId,
    ) -> Result<Applied> {
        let staff = request.staff()?;
        let invoice = find_invoice(tx, request.location(), id).await?.value;
        let is_draft = invoice.lifecycle == Lifecycle::Draft;
        let reason = match self {
            Self::Remind if is_draft => Some("It is a draft."),
            Self::Remind
                if invoice.is_owed()
                    && is_chasing_paused(&request.app, &invoice, request.today()).await? =>
            {
                Some(
                    "Its reminders are paused, or credit covers it. You can still remind from its own page.",
                )
            }
            Self::Remind if invoice.is_owed() && invoice.dunning_paused => Some(
                "Its reminders are off since it was imported or refunded. You can still remind from its own page.",
            ),
            Self::Remind if was_reminded_today(request, id).await? => {
                Some("It has had a reminder today. You can still send another from its own page.")
            }
            Self::Send if invoice.sent_at.is_some() => Some("It has been sent already."),
            Self::Send if invoice.send_later.is_some() => Some("It is scheduled for a later day."),
            Self::DeleteDrafts if !is_draft => Some("It is not a draft."),
            _ => None,
        };
        if let Some(reason) = reason {
            return Err(DashboardError::about_form(reason));
        }
        let after = match self {
            Self::Remind => remind_invoice(tx, &staff, id).await?,
            Self::Send => issue_and_send(tx, &staff, id).await?,
            Self::DeleteDrafts => delete_invoice(tx, &staff, id).await?,
        };
        let addresses: Vec<_> = recipients(request, &after).collect();
        let Invoice { items, details, recent_resends, .. } = &invoice;
        let seen = (items, details, invoice.remaining(), recent_resends.last(), addresses);
        Ok(Applied { fingerprint: hash(&[&format!("{seen:?}")]), invoice: after })
    }
}

async fn was_reminded_today(request: &DashboardRequest, id: &InvoiceId) -> Result<bool> {
    let since = request.who.location.zone.start_of(request.today());
    let mut query = Query::<MailEntry>::default();
    query.filter(move |email| {
        email.kind.is_reminder() && email.is_to_customer() && email.at >= since
    });
    Ok(invoice_mail(&request.app, request.location(), id, &query).await?.total > 0)
}

pub struct Applied {
    pub invoice: Invoice,
    /// Of what the review shows. It changes with an edit, a payment, another email or another address.
    pub fingerprint: String,
}

pub fn recipients<'a>(
    request: &'a DashboardRequest,
    invoice: &'a Invoice,
) -> impl Iterator<Item = &'a Email> {
    let delivery = &invoice.details.delivery;
    delivery.email.iter().chain(delivery.copies_or_default(&request.who.location))
}
