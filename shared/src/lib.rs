//! The use cases of duebook, and the ports that they need.
//!
//! Every change is load, decide, commit, inside one [`Tx`]: read the records, let [`domain`] decide,
//! and store the result together with the jobs that follow from it.
//!
//! The modules form floors. Each uses only those that are declared above it in this file, which
//! the test in `floors.rs` holds them to.

// The ports: what duebook needs from the world outside.

mod error;

mod urls;

pub mod ports;

// The machinery, which knows no invoice.

pub mod secrets;

mod store;

pub mod query;

mod queue;

pub mod snapshots;

pub mod logs;

mod worker;

// The use cases: first what all of them share, then one module for each subject.

mod records;

mod tasks;

pub mod access;

pub mod idempotency;

pub mod hooks;

pub mod accounts;

pub mod files;

mod imported_rows;
pub mod invoices;

pub mod payments;

pub mod autopay;

pub mod recurring;

pub mod quotes;

pub mod imports;

pub mod bank;

pub mod reports;

pub mod customers;
pub mod exports;

pub mod documents;

pub mod portal;

pub mod previews;

pub mod archives;

pub mod mail;

pub mod history;

pub mod quote_history;

pub mod reach;

// On top: the worker's dispatch, and the operator's commands.

pub mod jobs;

pub mod operator;

#[cfg(test)]
mod floors;

pub use domain;
pub use domain::Given;

pub use self::error::{Error, Missing, Result};
pub use self::store::{App, Parts, Services, Stored, Tx, TxFuture, TxScope};
pub use self::urls::Urls;
