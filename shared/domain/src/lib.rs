//! The rules of duebook as pure functions: no I/O, no clock and no vendor's field names.
//!
//! These types are also the stored format. A field may be added with a default; none may be
//! renamed or change its meaning.

pub mod amount_text;
pub mod attempt;
pub mod brand;
pub mod calendar;
pub mod contact;
pub mod credit_note;
pub mod email;
pub mod file;
pub mod ids;
pub mod invoice;
pub mod items;
pub mod language;
pub mod ledger;
pub mod limits;
pub mod location;
pub mod money;
pub mod numbering;
pub mod occasion;
pub mod particulars;
pub mod party;
pub mod recurring;
pub mod refusal;
pub mod reminders;
pub mod reputation;
pub mod statement;
pub mod takeback;
pub mod template;
pub mod terms;
pub mod totals;
pub mod transaction;
pub mod user;

#[cfg(test)]
mod testing;

/// Lets serde leave out a field that has its default, which keeps stored items small.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
