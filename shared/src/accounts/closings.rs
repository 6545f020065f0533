//! Closing and reopening the books, and holding every commit to the closing date.
//!
//! A location is read from the cache, so a process may not know of a close yet. The date is therefore
//! also in guard records, and a commit that dates anything is conditional on one of them. There are
//! many, because DynamoDB lets two commits that check the same record conflict.

use std::sync::Arc;

use domain::audit::Audit;
use domain::closing::Closing;
use domain::ids::{ClosingId, LocationId};
use domain::location::Location;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::access::Owner;
use crate::records::keys;
use crate::store::{listed, record};
use crate::tasks::Task;
use crate::{Result, Stored, Tx};

const GUARDS: u8 = 32;

/// Its version is the number of the closing's changes, so a cached location says what to expect.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ClosingGuard {
    pub location: LocationId,
    pub place: u8,
    pub closing: Closing,
}
record!(ClosingGuard, "closing_guard", |guard| keys::closing_guard(&guard.location, guard.place));

/// One move of the closing date.
#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClosingEvent {
    pub id: ClosingId,
    pub location: LocationId,
    /// Its place among the location's, from 1.
    pub number: u64,
    pub before: Option<Date>,
    pub after: Option<Date>,
    pub audit: Audit,
    /// A hash of the journal of [`Self::sealed_days`], which a job adds and `verify` compares.
    pub seal: Option<String>,
}
listed!(ClosingEvent, "closings");

impl ClosingEvent {
    pub fn is_reopening(&self) -> bool {
        self.after < self.before
    }

    /// The first and the last: the days that it closed, or after a reopening all that stay closed.
    pub(crate) fn sealed_days(&self) -> Option<(Date, Date)> {
        let first =
            self.before.filter(|_| !self.is_reopening()).and_then(|day| day.tomorrow().ok());
        Some((first.unwrap_or(Date::MIN), self.after?))
    }
}

/// `location` must have been read through `tx`, and is saved by the caller.
pub(super) fn move_closing_date(
    tx: &mut Tx,
    owner: &Owner,
    location: &mut Location,
    through: Option<Date>,
) -> Result<()> {
    let before = location.closing;
    let closing = before.moved_to(through, location.zone.day(tx.now()))?;
    if closing == before {
        return Ok(());
    }
    location.closing = closing;
    for place in 0..GUARDS {
        let guard = ClosingGuard { location: location.id.clone(), place, closing };
        tx.overwrite(&guard, closing.changes);
    }
    let event = ClosingEvent {
        id: tx.new_id(),
        location: location.id.clone(),
        number: closing.changes,
        before: before.through,
        after: through,
        audit: owner.audit(tx),
        seal: None,
    };
    tx.enqueue(&location.id, tx.now(), Task::SealClosing(event.id.clone()));
    tx.insert_row(&event);
    Ok(())
}

/// The location for a decision that may date something in the books. The commit is conditional on
/// its closing date. The first run takes that from the cache, and so reads nothing.
pub(crate) async fn location_for_entries(tx: &mut Tx, id: &LocationId) -> Result<Arc<Location>> {
    let location = tx.location(id).await?;
    let place = tx.random_below(GUARDS);
    let key = keys::closing_guard(id, place);
    if tx.earlier_runs() == 0 {
        let closing = location.closing;
        let value = ClosingGuard { location: id.clone(), place, closing };
        let expected = Stored { value, version: closing.changes };
        tx.assume(key.clone(), Some(&expected).filter(|_| closing.changes > 0));
        if closing.through.is_some() {
            // Another process may have reopened the day that the work is refused for.
            tx.confirm_before_failing(key.clone());
        }
    }
    let guard = tx.store.get::<ClosingGuard>(key).await?;
    let closing = guard.map(|guard| guard.closing).unwrap_or_default();
    if closing == location.closing {
        return Ok(location);
    }
    tx.store.forget_cached(keys::location(id));
    Ok(Arc::new(Location { closing, ..Location::clone(&location) }))
}
