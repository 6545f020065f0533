//! Holds the entries of bank statements against their payments.

use std::collections::{HashMap, HashSet};

use domain::bank::imported::BankEntry;
use domain::ids::TransactionId;
use domain::money::Money;
use domain::transaction::Transaction;

pub(super) fn faults(
    entries: &[BankEntry],
    transactions: &HashMap<TransactionId, Transaction>,
) -> Vec<String> {
    let mut faults = Vec::new();
    let mut taken = HashSet::new();
    for stored in entries {
        let Some(matched) = stored.matched() else { continue };
        let payments = matched.payments.iter().filter_map(|id| transactions.get(id));
        let alike = payments.filter(|payment| payment.currency == stored.entry.currency);
        if alike.map(|payment| payment.amount).sum::<Money>() != stored.entry.amount {
            faults.push(format!("bank entry {}: its payments come to another amount", stored.id));
        }
        for id in matched.payments.iter().filter(|id| !taken.insert(*id)) {
            faults.push(format!("transaction {id}: two bank entries are matched to it"));
        }
    }
    faults
}
