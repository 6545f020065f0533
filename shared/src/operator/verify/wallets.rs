//! Holds customers' wallets against their contacts and their automatic charges.

use std::collections::HashMap;

use domain::attempt::{Attempt, AttemptState};
use domain::autopay::Wallet;
use domain::contact::Contact;
use domain::ids::{AttemptId, ContactId};
use domain::limits;

pub(super) fn faults(
    wallets: &[Wallet],
    contacts: &[Contact],
    attempts: &[Attempt],
) -> Vec<String> {
    let by_contact: HashMap<&ContactId, &Wallet> =
        wallets.iter().map(|wallet| (&wallet.contact, wallet)).collect();
    let mut faults = Vec::new();
    for contact in contacts {
        let paying = by_contact.get(&contact.id).map(|wallet| wallet.paying()).unwrap_or_default();
        if contact.paying != paying {
            faults.push(format!("contact {}: its saved methods say something else", contact.id));
        }
    }

    let mut open: HashMap<&ContactId, &AttemptId> = HashMap::new();
    for attempt in attempts {
        let Some(charge) = &attempt.charge else { continue };
        let has_consent = by_contact.get(&charge.contact).is_some_and(|wallet| {
            let may_be_dropped = wallet.consents.len() == limits::CONSENTS;
            may_be_dropped || wallet.consents.iter().any(|consent| consent.id == charge.consent)
        });
        if !has_consent {
            faults.push(format!("invoice {}: it was charged without a consent", attempt.invoice));
        }
        if attempt.state == AttemptState::Open
            && open.insert(&charge.contact, &attempt.id).is_some()
        {
            faults.push(format!("contact {}: two charges are open at once", charge.contact));
        }
    }
    for wallet in wallets {
        if wallet.charging.as_ref() != open.get(&wallet.contact).copied() {
            faults.push(format!("contact {}: its open charge is another, or none", wallet.contact));
        }
        if wallet.consent().is_some_and(|consent| wallet.method(&consent.method.id).is_none()) {
            faults.push(format!(
                "contact {}: the method that is charged is not saved",
                wallet.contact
            ));
        }
    }
    faults
}
