//! A hash of a closed period's journal, by which `verify` proves that the period has not moved.

use std::collections::BTreeMap;

use domain::ids::{ClosingId, LocationId};
use domain::money::Money;
use jiff::SignedDuration;

use super::{JournalEntry, Period, journal};
use crate::accounts::closings::ClosingEvent;
use crate::queue::Ending;
use crate::secrets::hash;
use crate::{Error, Result, Tx};

const WHILE_NOT_READY: SignedDuration = SignedDuration::from_mins(5);

/// Of each day's sum in each currency, account and tax rate. Seals are stored, so this never changes.
pub(crate) fn seal_of<'a>(entries: impl IntoIterator<Item = &'a JournalEntry>) -> String {
    let mut sums = BTreeMap::<String, Money>::new();
    for entry in entries {
        for posting in &entry.postings {
            let mut key = format!("{} {} {}", entry.day, entry.currency, posting.account.name());
            for tax in posting.taxes.iter() {
                key += &format!(" {}{}", tax.category, tax.rate.normalize());
            }
            *sums.entry(key).or_default() += posting.amount;
        }
    }
    let lines: Vec<String> = sums.iter().map(|(key, sum)| format!("{key} {}", sum.0)).collect();
    hash(&[&lines.join("\n")])
}

/// It runs after the close is stored, when nothing can be dated in those days any more.
pub(crate) async fn seal_closing(
    tx: &mut Tx,
    location: &LocationId,
    id: &ClosingId,
) -> Result<Ending> {
    let Some(event) = tx.store.row::<ClosingEvent>(location, id).await? else {
        return Ok(Ending::Done);
    };
    let Some((from, to)) = event.sealed_days().filter(|_| event.seal.is_none()) else {
        return Ok(Ending::Done);
    };
    let location = tx.location(location).await?;
    let entries = match journal(tx.outside(), &location, Period { from, to }).await {
        Err(Error::NotReady) => return Ok(Ending::Later(tx.now() + WHILE_NOT_READY)),
        other => other?,
    };
    tx.save_row(&ClosingEvent { seal: Some(seal_of(&entries)), ..event.value });
    Ok(Ending::Done)
}
