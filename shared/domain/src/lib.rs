//! The rules of duebook as pure functions: no I/O, no clock and no vendor's field names.
//!
//! Many of these types are stored as they serialise. Changing the shape of one, even by adding a
//! field, needs an upgrade and a golden file: see "How to add a field" in `docs/architecture.md`.

pub mod ageing;
pub mod allocation;
pub mod amount_text;
pub mod attempt;
pub mod audit;
pub mod autopay;
pub mod bank;
pub mod book;
pub mod brand;
pub mod breakdown;
pub mod calendar;
pub mod chart_of_accounts;
pub mod closing;
pub mod contact;
pub mod country;
pub mod credit_note;
pub mod customer_books;
pub mod customer_statement;
pub mod defaults;
pub mod dispute;
pub mod email;
pub mod file;
mod given;
pub mod ids;
pub mod installments;
pub mod invoice;
pub mod items;
pub mod journal;
pub mod language;
pub mod late_fee;
pub mod ledger;
pub mod letterhead;
pub mod limits;
pub mod location;
pub mod method_types;
pub mod money;
pub mod numbering;
pub mod party;
pub mod pause;
pub mod quote;
pub mod receipt;
pub mod recurring;
pub mod refusal;
pub mod reminders;
pub mod reputation;
pub mod reversal;
pub mod saved_item;
pub mod tax;
pub mod template;
pub mod terms;
pub mod totals;
pub mod transaction;
pub mod user;

#[cfg(test)]
mod testing;

pub use self::given::Given;

/// Lets serde leave out a field that has its default, which keeps stored items small.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
