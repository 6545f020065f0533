//! Holds invoices' payment references against the claims that make them unique.

use std::collections::HashMap;

use domain::ids::{Id, InvoiceId, LocationId};
use domain::invoice::Invoice;

use crate::invoices::references::REFERENCES;
use crate::operator::kinds::AnyHolder;
use crate::store::Claim;

/// The id of the invoice that holds each reference.
#[derive(Default)]
pub(super) struct ClaimedReferences(HashMap<(LocationId, String), String>);

impl ClaimedReferences {
    pub fn add(&mut self, claim: &Claim<AnyHolder>) {
        if let AnyHolder::Id(holder) = &claim.holder
            && claim.space == REFERENCES.name
        {
            self.0.insert((claim.location.clone(), claim.value.clone()), holder.clone());
        }
    }

    /// A claim names one invoice, so of two with the same reference, one is reported.
    pub fn faults(&self, invoices: &HashMap<InvoiceId, Invoice>) -> Vec<String> {
        // Where none of our accounts is printed, a reference may be a message, which has no claim.
        let holders = invoices.values().filter(|invoice| invoice.fixed_bank_details().is_some());
        let fault = |invoice: &Invoice| {
            let id = &invoice.id;
            let reference = invoice.details.remittance.unique_reference()?;
            match self.0.get(&(invoice.location.clone(), reference)) {
                Some(holder) if holder == id.as_str() => None,
                Some(other) => {
                    Some(format!("invoice {id}: its payment reference is that of invoice {other}"))
                }
                None => Some(format!("invoice {id}: its payment reference has no claim")),
            }
        };
        holders.filter_map(fault).collect()
    }
}
