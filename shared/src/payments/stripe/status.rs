//! What the merchant is told about the connection to Stripe.

use domain::ids::{InvoiceId, LocationId};
use domain::template::MailKind;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::invoices::load_invoice;
use crate::records::keys;
use crate::store::record;
use crate::tasks::{MailOrder, Task};
use crate::{App, Result, Tx};

/// Anyone with an invoice's link can cause a refusal, so not every one is mailed.
const BETWEEN_NOTICES: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StripeStatus {
    location: LocationId,
    pub webhook: Webhook,
    pub checked: Option<Timestamp>,
    /// What that check found missing, or a job has since, as whole sentences.
    pub problems: Vec<String>,
    /// What it found missing that only saved methods and automatic charges need.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub autopay_problems: Vec<String>,
    /// Of a payment since that check.
    pub last_refusal: Option<LastRefusal>,
    /// When the merchant was last mailed about a refusal.
    pub(super) notified: Option<Timestamp>,
}
record!(StripeStatus, "stripe_status", |own| keys::setting(&own.location, "stripe_status"));

/// Who looks after the webhook endpoint at Stripe.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Webhook {
    /// The merchant added it, and entered its secret.
    Manual,
    /// duebook created the endpoint with this id.
    Automatic(String),
    /// Stripe was disconnected. Connecting it again creates one.
    Removed,
}

impl Webhook {
    pub fn own_endpoint(&self) -> Option<&String> {
        match self {
            Self::Automatic(id) => Some(id),
            Self::Manual | Self::Removed => None,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LastRefusal {
    pub at: Timestamp,
    /// In Stripe's words.
    pub reason: String,
}

/// An account without this record was connected by hand, and has never been checked.
pub async fn stripe_status(app: &App, location: &LocationId) -> Result<StripeStatus> {
    let found = app.store.get::<StripeStatus>(keys::setting(location, "stripe_status")).await?;
    Ok(found.map(|stored| stored.value).unwrap_or_else(|| StripeStatus {
        location: location.clone(),
        webhook: Webhook::Manual,
        checked: None,
        problems: Vec::new(),
        autopay_problems: Vec::new(),
        last_refusal: None,
        notified: None,
    }))
}

/// Lists the sentence among the connection's problems, until the next check.
pub(crate) async fn report_problem(
    tx: &mut Tx,
    location: &LocationId,
    problem: &str,
) -> Result<()> {
    let mut status = stripe_status(tx, location).await?;
    if !status.problems.iter().any(|known| known == problem) {
        status.problems.push(problem.to_owned());
        tx.save(&status);
    }
    Ok(())
}

/// Tells the merchant that Stripe would not start a payment of the invoice.
pub(crate) async fn report_refusal(tx: &mut Tx, id: &InvoiceId, reason: &str) -> Result<()> {
    let invoice = load_invoice(tx.outside(), id).await?;
    let location = tx.location(&invoice.location).await?;
    let now = tx.now();
    let mut status = stripe_status(tx, &location.id).await?;
    status.last_refusal = Some(LastRefusal { at: now, reason: reason.to_owned() });
    if status.notified.is_none_or(|notified| now >= notified + BETWEEN_NOTICES) {
        status.notified = Some(now);
        let order = MailOrder::new(MailKind::TroubleNotice, Some(id.clone()));
        let order = MailOrder { to: Some(location.email.clone()), ..order };
        tx.enqueue(&location.id, now, Task::Mail(order));
    }
    tx.save(&status);
    Ok(())
}
