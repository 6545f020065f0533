//! Where a customer's credit is. Each invoice and payment that holds some has a row beside the
//! contact, so that one small query finds it, and usually finds that there is none.

use domain::ids::{ContactId, Id, InvoiceId, LocationId, TransactionId};
use domain::invoice::Invoice;
use domain::transaction::Transaction;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::records::keys;
use crate::store::{Record, record};
use crate::{App, Result, Tx, TxFuture};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct CreditSource {
    pub location: LocationId,
    pub contact: ContactId,
    pub holder: CreditHolder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CreditHolder {
    /// It was overpaid.
    Invoice(InvoiceId),
    /// It has not allocated all its money.
    Payment(TransactionId),
}

record!(CreditSource, "credit_source", |source| {
    keys::credit_source(&source.location, &source.contact, source.holder.id())
});

impl CreditHolder {
    pub fn id(&self) -> &str {
        match self {
            Self::Invoice(id) => id.as_str(),
            Self::Payment(id) => id.as_str(),
        }
    }
}

impl CreditSource {
    pub fn of_invoice(invoice: &Invoice) -> Option<Self> {
        let contact = invoice.details.parties.contact.clone()?;
        invoice.account.excess().is_positive().then(|| Self {
            location: invoice.location.clone(),
            contact,
            holder: CreditHolder::Invoice(invoice.id.clone()),
        })
    }

    pub fn of_payment(payment: &Transaction) -> Option<Self> {
        let split =
            payment.split.as_ref().filter(|split| split.credit_on(Date::MAX).is_positive())?;
        Some(Self {
            location: payment.location.clone(),
            contact: split.contact()?.clone(),
            holder: CreditHolder::Payment(payment.id.clone()),
        })
    }
}

/// The write of the invoice or the payment guards these.
pub(crate) fn replace_source(tx: &mut Tx, old: Option<CreditSource>, new: Option<CreditSource>) {
    if old == new {
        return;
    }
    if let Some(old) = old {
        tx.delete::<CreditSource>(old.key());
    }
    if let Some(new) = new {
        tx.overwrite(&new, 1);
    }
}

/// An invoice of format 1 is among them once it has been given its book.
pub(crate) async fn credit_sources(
    app: &App,
    location: &LocationId,
    contact: &ContactId,
) -> Result<Vec<CreditHolder>> {
    let sources =
        app.store.query::<CreditSource>(keys::credit_source(location, contact, "")).await?;
    Ok(sources.into_iter().map(|source| source.holder).collect())
}

/// `payments` implements it. That module stands above this one, since a payment changes its invoice.
pub(crate) trait AppliesCredit {
    /// Gives an invoice that has just been issued as much of its customer's credit as fits, if its
    /// location has chosen so.
    fn apply_credit_at_issue(&mut self, invoice: Invoice) -> TxFuture<'_, Invoice>;
}
