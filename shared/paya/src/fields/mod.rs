//! The fields that `/v2` takes, and the patches that they stand for.

pub mod allocations;
pub mod bank_account;
pub mod chart_of_accounts;
pub mod choice;
pub mod contact;
pub mod credit_lines;
mod default_tax;
pub mod gateway;
mod installments;
pub mod invoice;
mod item_codes;
mod item_list;
mod line_edits;
pub mod lines;
pub mod location;
pub mod quote;
pub mod recurring;
pub mod saved_item;
pub mod settings;
pub mod user;
pub mod webhook;
