//! Whole numbers that stand for records, for clients that take no other id.
//!
//! A record's number is the microsecond of its creation, or the next one that is free. So numbers
//! rise with age without a counter, and one is claimed only when its record is first shown.

use std::collections::HashMap;

use domain::ids::{Id, LocationId};
use jiff::Timestamp;

use crate::store::{Claim, Commit, keys, with_retries};
use crate::{App, Error, Result};

/// 2020. Microseconds from then stay below 2^53, which JavaScript counts exactly, until 2305.
const EPOCH: Timestamp = Timestamp::constant(1_577_836_800, 0);

/// The number of each record, by its id. A record is its id and the instant of its creation.
pub async fn aliases(
    app: &App,
    location: &LocationId,
    records: &[(&str, Timestamp)],
) -> Result<HashMap<String, u64>> {
    let mut found = HashMap::new();
    let first = |at: Timestamp| u64::try_from(at.duration_since(EPOCH).as_micros()).unwrap_or(1);
    let all: HashMap<&str, u64> = records.iter().map(|&(id, at)| (id, first(at))).collect();
    for batch in Vec::from_iter(all).chunks(50) {
        found.extend(with_retries(|| claim(app, location, batch.to_vec())).await?);
    }
    Ok(found)
}

async fn claim(
    app: &App,
    location: &LocationId,
    mut wanted: Vec<(&str, u64)>,
) -> Result<HashMap<String, u64>> {
    let (mut found, mut commit) = (HashMap::new(), Commit::default());
    let mut holders = HashMap::<String, String>::new();
    while !wanted.is_empty() {
        let key = |(_, number): &(&str, u64)| {
            keys::claim(location, Claim::ALIAS, &number.to_string(), "-")
        };
        let claims = app.store.get_many::<Claim>(wanted.iter().map(key).collect()).await?;
        holders.extend(claims.into_iter().map(|it| (it.value.value, it.value.holder)));
        wanted.retain_mut(|(id, number)| {
            let holder = holders.entry(number.to_string()).or_insert_with(|| {
                commit.insert(&Claim::new(location, Claim::ALIAS, &number.to_string(), *id));
                (*id).to_owned()
            });
            let taken = holder != id;
            if taken {
                *number += 1;
            } else {
                found.insert((*id).to_owned(), *number);
            }
            taken
        });
    }
    app.store.commit(commit).await.map(|()| found)
}

/// The id that a number stands for. A record's own id is taken too.
pub async fn resolve_alias<T: Id>(
    app: &App,
    location: &LocationId,
    text: &str,
    what: &'static str,
) -> Result<T> {
    if let Some(id) = T::parse(text) {
        return Ok(id);
    }
    let holder = app.store.holder(location, Claim::ALIAS, text).await?;
    holder.as_deref().and_then(T::parse).ok_or(Error::NotFound(what))
}
