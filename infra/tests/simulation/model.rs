//! What the merchant believes, from nothing but the answers that it got, in plain cents.

use std::collections::{BTreeMap, BTreeSet};

use duebook_tests::fake_stripe::Books;
use shared::domain::ids::{ContactId, InvoiceId, TransactionId};

#[derive(Clone, Default)]
pub struct Believed {
    pub total: i64,
    pub credited: i64,
    /// Less its refunds.
    pub cash: i64,
    /// Stripe's ids.
    pub payments: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Model {
    pub invoices: BTreeMap<InvoiceId, Believed>,
    pub oldest_first: Vec<InvoiceId>,
    pub cash_payments: Vec<(InvoiceId, TransactionId)>,
    /// Gateway pages that payers were sent to.
    pub pages: Vec<(InvoiceId, String)>,
    /// Each with the number of its last edit.
    pub contacts: BTreeMap<ContactId, usize>,
    /// The records whose total or name this round may change, or whose balance it may raise.
    pub busy: BTreeSet<String>,
}

impl Model {
    pub fn of(&mut self, id: &InvoiceId) -> &mut Believed {
        self.invoices.entry(id.clone()).or_default()
    }
}

impl Believed {
    pub fn at_stripe(&self, stripe: &Books) -> i64 {
        self.payments.iter().map(|payment| stripe.net(payment)).sum()
    }

    pub fn balance(&self, stripe: &Books) -> i64 {
        self.total - self.credited - self.cash - self.at_stripe(stripe)
    }

    /// Whether money has gone back at Stripe. Its return may be news that has not arrived.
    pub fn is_disturbed(&self, stripe: &Books) -> bool {
        stripe
            .all("re_")
            .chain(stripe.all("dp_"))
            .any(|it| self.payments.iter().any(|id| it["payment_intent"] == *id))
    }
}
