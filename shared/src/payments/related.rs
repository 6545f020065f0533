//! The contacts and transactions of some invoices, read in batches.

use domain::contact::Contact;
use domain::ids::LocationId;
use domain::invoice::Invoice;
use domain::transaction::Transaction;

use super::transactions_of;
use crate::accounts::contacts::contacts_by_id;
use crate::{App, Result};

pub struct Related {
    pub contacts: Vec<Contact>,
    pub transactions: Vec<Transaction>,
}

impl Related {
    pub async fn to(app: &App, location: &LocationId, invoices: &[Invoice]) -> Result<Self> {
        let contact_ids: Vec<_> =
            invoices.iter().filter_map(|invoice| invoice.details.parties.contact.clone()).collect();
        Ok(Self {
            contacts: contacts_by_id(app, location, &contact_ids).await?,
            transactions: transactions_of(app, location, invoices).await?,
        })
    }

    pub fn contact(&self, invoice: &Invoice) -> Option<&Contact> {
        let id = invoice.details.parties.contact.as_ref()?;
        self.contacts.iter().find(|contact| contact.id == *id)
    }

    /// Oldest first, without refunds, and each [as that invoice lists it](Transaction::as_on).
    pub fn payments(&self, invoice: &Invoice) -> Vec<Transaction> {
        let payments = self.transactions.iter().filter(|payment| payment.refund_of.is_none());
        payments.filter_map(|payment| payment.as_on(&invoice.id)).collect()
    }
}
