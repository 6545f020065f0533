//! The use cases of duebook, and the ports that they need.
//!
//! Every change is load, decide, commit: read the records, let [`domain`] decide, and store the
//! result together with the jobs that follow from it in one transaction.

pub mod access;
pub mod accounts;
mod app;
pub mod documents;
mod error;
pub mod files;
mod given;
pub mod hooks;
pub mod imports;
pub mod invoices;
pub mod jobs;
pub mod listing;
pub mod lists;
pub mod mail;
pub mod once;
pub mod operator;
pub mod payments;
pub mod ports;
pub mod recurring;
pub mod reports;
pub mod secrets;
pub mod store;
mod urls;

pub use domain;

pub use self::app::{App, Parts};
pub use self::error::{Error, Result};
pub use self::given::Given;
pub use self::urls::Urls;
