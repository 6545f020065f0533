//! What must hold of the whole installation at the end of an episode.

use std::collections::BTreeSet;

use anyhow::Result;

use super::lists::{lists, read_list};
use crate::failure::require;
use crate::http::{Caller, text};
use crate::records::Records;
use crate::setup::Installation;

pub async fn books(installation: &Installation, records: &Records, operation: usize) -> Result<()> {
    for merchant in 0..installation.merchants.len() {
        let caller = Caller { operation, merchant, process: merchant };
        lists(installation, records, caller, &BTreeSet::new()).await?;
        check_gateway_payments(installation, records, caller).await?;
    }
    soundness(installation, records.invoices.len() + records.accounts.invoices.len(), operation)
        .await
}

/// No job is parked, and `verify` finds nothing but that many invoices.
pub async fn soundness(installation: &Installation, known: usize, operation: usize) -> Result<()> {
    for merchant in 0..installation.merchants.len() {
        let caller = Caller { operation, merchant, process: merchant };
        let parked = read_list(installation, caller, "failedjobs").await?;
        require!(parked.is_empty(), WorkLeftUndone, "jobs are parked: {parked:?}");
    }
    let verdict = shared::operator::verify(&installation.processes[0].worker.app).await?;
    require!(verdict.problems.is_empty(), BrokenBooks, "{:?}", verdict.problems);
    require!(
        verdict.invoices == known,
        WrongInvoices,
        "{} are stored, and {known} were made",
        verdict.invoices
    );
    Ok(())
}

/// Each of Stripe's payments is booked once, also those of deleted invoices.
async fn check_gateway_payments(
    installation: &Installation,
    records: &Records,
    caller: Caller,
) -> Result<()> {
    let mut booked = BTreeSet::new();
    for row in read_list(installation, caller, "transactions").await?.values() {
        if row["previous_transaction_id"].is_null() && row["gateway_payment_id"].is_string() {
            let payment = text(&row["gateway_payment_id"]);
            require!(booked.insert(payment), PaymentBookedTwice, "{}", row["gateway_payment_id"]);
        }
    }
    let own = records.invoices.iter().filter(|record| record.merchant == caller.merchant);
    let mut paid = BTreeSet::from_iter(own.flat_map(|record| record.gateway_payments.clone()));
    if records.accounts.merchant == caller.merchant {
        paid.extend(records.accounts.cards.keys().cloned());
    }
    require!(booked == paid, WrongBalance, "only Stripe or only duebook has {:?}", &booked ^ &paid);
    Ok(())
}
