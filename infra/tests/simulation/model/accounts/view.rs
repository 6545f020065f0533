//! What can be seen of the accounts from outside.

use std::collections::BTreeMap;
use std::fmt::Debug;

use jiff::civil::Date;

use super::moves::sum;
use super::{Invoice, Ledger, Name, Payment, Share};
use crate::model::{Cents, Lifecycle};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct View {
    pub invoices: BTreeMap<usize, InvoiceView>,
    pub payments: BTreeMap<Name, PaymentView>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct InvoiceView {
    pub customer: usize,
    pub lifecycle: Lifecycle,
    pub paid: Cents,
    pub credited: Cents,
    pub written_off: Cents,
    pub remaining: Cents,
    pub overpaid: Cents,
}

#[derive(Debug, PartialEq, Eq)]
pub struct PaymentView {
    pub customer: usize,
    pub allocations: Vec<Share>,
    pub unallocated: Cents,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Account {
    pub owed: Cents,
    pub overdue: Cents,
    pub credit: Cents,
    pub balance: Cents,
}

impl Invoice {
    fn view(&self) -> InvoiceView {
        InvoiceView {
            customer: self.customer,
            lifecycle: self.lifecycle,
            paid: self.paid,
            credited: self.credited,
            written_off: self.written_off,
            remaining: self.balance().max(0),
            overpaid: self.overpaid(),
        }
    }
}

impl Payment {
    pub fn view(&self) -> PaymentView {
        let allocations = self.shown_shares();
        let unallocated = self.money.net() - sum(&allocations);
        PaymentView { customer: self.customer, allocations, unallocated }
    }
}

impl PaymentView {
    pub fn allocated(&self) -> Cents {
        sum(&self.allocations)
    }
}

impl Ledger {
    pub fn view(&self) -> View {
        let payments = self.payments.iter().map(|(name, payment)| (name.clone(), payment.view()));
        View {
            invoices: self.invoices.iter().map(Invoice::view).enumerate().collect(),
            payments: payments.collect(),
        }
    }

    pub fn account(&self, customer: usize, today: Date) -> Account {
        let invoices = self.invoices.iter().filter(|invoice| invoice.customer == customer);
        let owed = invoices.clone().map(Invoice::owed).sum();
        let overdue = invoices.filter(|invoice| invoice.due < today).map(Invoice::owed).sum();
        let credit = self.credit_of(customer);
        Account { owed, overdue, credit, balance: owed - credit }
    }
}

impl View {
    /// A line for each invoice and payment that the product shows otherwise.
    pub fn differences(&self, shown: &Self) -> Vec<String> {
        let mut lines = differences("invoice", &self.invoices, &shown.invoices);
        lines.extend(differences("payment", &self.payments, &shown.payments));
        lines
    }

    /// Whether the invoices hold more money than the payments have given them.
    pub fn has_money_twice(&self) -> bool {
        let paid: Cents = self.invoices.values().map(|invoice| invoice.paid).sum();
        paid > self.payments.values().map(PaymentView::allocated).sum()
    }
}

fn differences<K: Debug + Ord, V: Debug + PartialEq>(
    kind: &str,
    expected: &BTreeMap<K, V>,
    shown: &BTreeMap<K, V>,
) -> Vec<String> {
    let unexpected = shown.keys().filter(|key| !expected.contains_key(key));
    let keys = expected.keys().chain(unexpected).filter(|key| expected.get(key) != shown.get(key));
    let line = |key: &K| {
        format!(
            "{kind} {key:?}\n  model:   {:?}\n  product: {:?}",
            expected.get(key),
            shown.get(key)
        )
    };
    keys.map(line).collect()
}
