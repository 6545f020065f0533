//! Whole numbers that stand for records, for clients that take no other id.
//!
//! A record's number is the microsecond of its creation, or the next one that is free. So numbers
//! rise with age without a counter, and one is claimed only when its record is first shown.

use std::collections::{BTreeMap, HashMap};

use domain::ids::{Id, LocationId};
use jiff::Timestamp;

use crate::store::ClaimSpace;
use crate::{App, Error, Missing, Result, Tx};

/// Held by the id of a record of any kind.
const ALIASES: ClaimSpace<String> = ClaimSpace::new("alias");
/// 2020. Microseconds from then stay below 2^53, which JavaScript counts exactly, until 2305.
const EPOCH: Timestamp = Timestamp::constant(1_577_836_800, 0);
/// Records in one transaction.
const BATCH: usize = 50;

/// The number of each record, by its id. A record is its id and the instant of its creation.
///
/// New numbers are claimed in transactions of their own, so it can be called while answering a read.
pub async fn aliases(
    app: &App,
    location: &LocationId,
    records: &[(&str, Timestamp)],
) -> Result<HashMap<String, u64>> {
    let first_choice =
        |created: Timestamp| u64::try_from(created.duration_since(EPOCH).as_micros()).unwrap_or(1);
    let wanted: BTreeMap<&str, u64> =
        records.iter().map(|&(id, created)| (id, first_choice(created))).collect();
    let mut found = HashMap::new();
    for batch in Vec::from_iter(wanted).chunks(BATCH) {
        found.extend(app.transact(|tx| Box::pin(claim(tx, location, batch.to_vec()))).await?);
    }
    Ok(found)
}

/// An alias never changes, so the commit need not be conditional on those that exist.
async fn claim(
    tx: &mut Tx,
    location: &LocationId,
    mut wanted: Vec<(&str, u64)>,
) -> Result<HashMap<String, u64>> {
    let mut found = HashMap::new();
    let mut holders = HashMap::<String, String>::new();
    while !wanted.is_empty() {
        let numbers: Vec<String> = wanted.iter().map(|(_, number)| number.to_string()).collect();
        let claims = ALIASES.claims_on(tx.outside(), location, &numbers).await?;
        holders.extend(claims.into_iter().map(|claim| (claim.value, claim.holder)));
        let mut still_wanted = Vec::new();
        for (id, number) in wanted {
            let holder = holders.entry(number.to_string()).or_insert_with_key(|number| {
                tx.insert(&ALIASES.claim(location, number, &id.to_owned()));
                id.to_owned()
            });
            if holder == id {
                found.insert(id.to_owned(), number);
            } else {
                still_wanted.push((id, number + 1));
            }
        }
        wanted = still_wanted;
    }
    Ok(found)
}

/// The id that a number stands for. A record's own id is taken too.
pub async fn resolve_alias<T: Id>(
    app: &App,
    location: &LocationId,
    text: &str,
    what: Missing,
) -> Result<T> {
    if let Some(id) = T::parse(text) {
        return Ok(id);
    }
    let holder = ALIASES.holder(&app.committed(), location, text).await?;
    holder.as_deref().and_then(T::parse).ok_or(Error::NotFound(what))
}
