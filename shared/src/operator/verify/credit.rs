//! Checks that each payment equals its allocations, its credit and what went back, and that all
//! credit can be found.

use std::collections::{HashMap, HashSet};

use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::money::Money;
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::invoices::credit_sources::CreditSource;

pub(super) fn faults(
    invoices: &HashMap<InvoiceId, Invoice>,
    payments: &HashMap<TransactionId, Transaction>,
    sources: &HashSet<CreditSource>,
) -> Vec<String> {
    let mut faults = Vec::new();
    for (id, payment) in payments {
        let found = faults_of_payment(payment, invoices);
        faults.extend(found.iter().map(|fault| format!("transaction {id}: {fault}")));
    }

    let of_invoices = invoices.values().filter_map(CreditSource::of_invoice);
    let of_payments = payments.values().filter_map(CreditSource::of_payment);
    for source in
        of_invoices.chain(of_payments).collect::<HashSet<_>>().symmetric_difference(sources)
    {
        let holder = source.holder.id();
        faults.push(format!(
            "contact {}: its list of credit and record {holder} disagree",
            source.contact
        ));
    }
    faults
}

fn faults_of_payment(
    payment: &Transaction,
    invoices: &HashMap<InvoiceId, Invoice>,
) -> Vec<&'static str> {
    let Some(split) = &payment.split else { return Vec::new() };
    let mut faults = Vec::new();
    let allocated: Money = split.posted().iter().map(|allocation| allocation.amount).sum();
    if allocated + split.credit_on(Date::MAX) != payment.net() {
        faults.push("it is not the sum of its allocations, its credit and what went back");
    }
    if split.free_credit() < Money::ZERO {
        faults.push("more of it is allocated than it has");
    }
    if split.contact() != payment.notes.contact.as_ref() {
        faults.push("its credit is another contact's than the one that it names");
    }
    for allocation in split.posted() {
        let invoice = invoices.get(&allocation.invoice);
        let share = invoice.map(|invoice| invoice.account.book.share_of(&payment.id, Date::MAX));
        if share != Some(allocation.amount) {
            faults.push("an invoice has another share of it than it has allocated");
        }
    }
    faults
}
