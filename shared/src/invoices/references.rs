//! Gives an invoice the reference that its payer quotes with a transfer.
//!
//! The digits come from a hash of the invoice's id. So they need no counter and no invoice number,
//! a preview shows the ones that the invoice will get, and they do not give away the id, which opens
//! the pay page. A bank may ask for so few digits that two hashes agree, so a claim makes them unique.

use domain::ids::{Id, InvoiceId, LocationId};
use domain::invoice::{Invoice, Remittance};
use domain::location::Location;
use domain::money::Currency;
use domain::refusal::Refusal;

use crate::secrets::digest;
use crate::store::ClaimSpace;
use crate::{Result, Tx};

/// By their compact form. One that a payer may have seen is never released.
pub(crate) const REFERENCES: ClaimSpace<InvoiceId> = ClaimSpace::new("reference");

/// With this many digits a clash is so rare that it is left to the commit to notice.
const AMPLE_DIGITS: usize = 11;
const TRIES: usize = 50;

/// For an invoice that is being issued or refreshed. `None` if it has one, or needs none.
pub(super) async fn next(
    tx: &mut Tx,
    location: &Location,
    id: &InvoiceId,
    currency: Currency,
    remittance: &Remittance,
) -> Result<Option<String>> {
    let account = location.bank_account(currency);
    let prints_it = location.bank_details(currency, remittance.account_number.as_ref()).is_some();
    let Some(account) = account.filter(|_| prints_it && remittance.payment_reference.is_none())
    else {
        return Ok(None);
    };
    let looks_first = account.reference_digits() < AMPLE_DIGITS || tx.earlier_runs() > 0;
    for attempt in 0..TRIES {
        let hash = digest(&["reference", id.as_str(), &attempt.to_string()]);
        let seed = u128::from_be_bytes(std::array::from_fn(|index| hash[index]));
        let reference = account.make_reference(seed);
        if looks_first && REFERENCES.holder(tx, &location.id, &reference).await?.is_some() {
            continue;
        }
        tx.insert(&REFERENCES.claim(&location.id, &reference, id));
        return Ok(Some(reference));
    }
    Err(Refusal::ReferencesUsedUp.into())
}

/// For a reference that the merchant gives. `before` is the invoice that is being edited.
pub(super) async fn reserve(
    tx: &mut Tx,
    location: &LocationId,
    id: &InvoiceId,
    before: Option<&Invoice>,
    remittance: &Remittance,
) -> Result<()> {
    let old = before.and_then(|invoice| invoice.details.remittance.unique_reference());
    let new = remittance.unique_reference();
    if old == new {
        return Ok(());
    }
    if let Some(new) = new {
        match REFERENCES.holder(tx, location, &new).await? {
            None => tx.insert(&REFERENCES.claim(location, &new, id)),
            Some(holder) if holder == *id => {}
            Some(other) => return Err(Refusal::ReferenceTaken(other.to_string()).into()),
        }
    }
    if let Some(draft) = before {
        release_if_unseen(tx, draft);
    }
    Ok(())
}

/// Frees the reference of a draft.
pub(super) fn release_if_unseen(tx: &mut Tx, invoice: &Invoice) {
    let reference = invoice.details.remittance.unique_reference();
    if let Some(reference) = reference.filter(|_| !invoice.was_issued()) {
        REFERENCES.release(tx, &invoice.location, &reference);
    }
}
