//! Typed records on top of the table, and the one way to write them: a [`Tx`].

mod app;
mod backoff;
mod cache;
mod claim;
pub(crate) mod keys;
pub(crate) mod packed;
mod read;
mod record;
mod sending;
mod snapshot_cache;
mod transact;
mod turns;
mod tx;
mod working_set;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use self::app::{App, Parts, Services};
pub(crate) use self::backoff::Backoff;
pub(crate) use self::claim::{Claim, ClaimSpace};
pub use self::record::{Listed, Stored};
pub(crate) use self::record::{Record, Row, Upgrade, encode, listed, record, same_shape};
pub(crate) use self::sending::MailLine;
pub use self::transact::{TxFuture, TxScope};
pub use self::tx::Tx;

/// No code here panics half-way through a change, so what a poisoned mutex guards is still sound.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
