//! The layout of the table. The keys of lists, claims and jobs are in `store/keys.rs`.
//!
//! An invoice, a quote, a user and an attempt are found by their id alone. Every other key holds the
//! location, so another merchant's id finds nothing.

use std::fmt::Display;

use domain::email::Email;
use domain::ids::{
    AttemptId, BankEntryId, ContactId, DoorKeyId, FileId, Id, InvoiceId, JobId, LocationId, NoteId,
    QuoteId, SetupId, TransactionId, UserId,
};

use crate::ports::Key;
use crate::store::keys::{hashed, key};

pub fn location(id: &LocationId) -> Key {
    key(format_args!("location#{id}"), "-")
}

/// A record of which a location has one, such as its mail templates.
pub fn setting(location: &LocationId, name: &str) -> Key {
    key(format_args!("location#{location}"), name)
}

pub fn closing_guard(location: &LocationId, place: u8) -> Key {
    key(format_args!("closing#{location}#{place}"), "-")
}

pub fn unfinished_restore() -> Key {
    key("operator", "restore")
}

pub fn user(id: &UserId) -> Key {
    key(format_args!("user#{id}"), "-")
}

/// Finds the users who have an address, in whichever location. Without a user, the prefix of all.
pub fn user_by_email(email: &Email, user: Option<&UserId>) -> Key {
    key(format_args!("email#{}", hashed(&email.folded())), user.map_or("", Id::as_str))
}

pub fn invoice(id: &InvoiceId) -> Key {
    of_invoice(id, "-")
}

fn of_invoice(id: &InvoiceId, sort: impl Display) -> Key {
    key(format_args!("invoice#{id}"), sort)
}

/// The ledger entries and history that one version of an invoice added. Without a version, the
/// prefix of them all.
pub fn journal(invoice: &InvoiceId, version: Option<u64>) -> Key {
    let version = version.map(|version| format!("{version:010}")).unwrap_or_default();
    of_invoice(invoice, format_args!("journal#{version}"))
}

/// Without a number, the prefix of all that a later revision has replaced.
pub fn revision(invoice: &InvoiceId, number: Option<u32>) -> Key {
    let number = number.map(|number| format!("{number:010}")).unwrap_or_default();
    of_invoice(invoice, format_args!("revision#{number}"))
}

pub fn receipt(invoice: &InvoiceId, payment: &TransactionId) -> Key {
    of_invoice(invoice, format_args!("receipt#{payment}"))
}

/// Without an id, the prefix of all the invoice's mail.
pub fn invoice_mail(invoice: &InvoiceId, mail: Option<&JobId>) -> Key {
    of_invoice(invoice, format_args!("mail#{}", mail.map_or("", Id::as_str)))
}

pub fn charge_notice(invoice: &InvoiceId) -> Key {
    of_invoice(invoice, "charge_notice")
}

pub fn views(invoice: &InvoiceId) -> Key {
    of_invoice(invoice, "views")
}

pub fn quote(id: &QuoteId) -> Key {
    of_quote(id, "-")
}

fn of_quote(id: &QuoteId, sort: impl Display) -> Key {
    key(format_args!("quote#{id}"), sort)
}

/// If `place` is empty, the prefix of them all.
pub fn quote_journal(quote: &QuoteId, place: &str) -> Key {
    of_quote(quote, format_args!("journal#{place}"))
}

pub fn quote_revision(quote: &QuoteId, number: u32) -> Key {
    of_quote(quote, format_args!("revision#{number:010}"))
}

/// Without an id, the prefix of all the quote's mail.
pub fn quote_mail(quote: &QuoteId, mail: Option<&JobId>) -> Key {
    of_quote(quote, format_args!("mail#{}", mail.map_or("", Id::as_str)))
}

pub fn transaction(location: &LocationId, id: &TransactionId) -> Key {
    key(format_args!("transaction#{location}#{id}"), "-")
}

pub fn verification(location: &LocationId, debit: &TransactionId) -> Key {
    key(format_args!("transaction#{location}#{debit}"), "verification")
}

pub fn account_receipt(location: &LocationId, payment: &TransactionId) -> Key {
    key(format_args!("transaction#{location}#{payment}"), "receipt")
}

pub fn contact(location: &LocationId, id: &ContactId) -> Key {
    of_contact(location, id, "-")
}

fn of_contact(location: &LocationId, id: &ContactId, sort: impl Display) -> Key {
    key(format_args!("contact#{location}#{id}"), sort)
}

/// `holder` is the id of an invoice or a payment. If it is empty, the prefix of them all.
pub fn credit_source(location: &LocationId, contact: &ContactId, holder: &str) -> Key {
    of_contact(location, contact, format_args!("credit#{holder}"))
}

/// Without an id, the prefix of them all.
pub fn note(location: &LocationId, contact: &ContactId, id: Option<&NoteId>) -> Key {
    of_contact(location, contact, format_args!("note#{}", id.map_or("", Id::as_str)))
}

/// Without an id, the prefix of all the contact's mail that is about no single invoice.
pub fn customer_mail(location: &LocationId, contact: &ContactId, mail: Option<&JobId>) -> Key {
    of_contact(location, contact, format_args!("mail#{}", mail.map_or("", Id::as_str)))
}

pub fn wallet(location: &LocationId, contact: &ContactId) -> Key {
    of_contact(location, contact, "wallet")
}

pub fn customer_reminders(location: &LocationId, contact: &ContactId) -> Key {
    of_contact(location, contact, "reminders")
}

/// Without an id, the prefix of them all.
pub fn contact_at_upgrade(location: &LocationId, id: Option<&ContactId>) -> Key {
    key(format_args!("upgrade#{location}"), format_args!("contact#{}", id.map_or("", Id::as_str)))
}

pub fn attempt(id: &AttemptId) -> Key {
    key(format_args!("attempt#{id}"), "-")
}

pub fn sandbox_session(id: &AttemptId) -> Key {
    key(format_args!("attempt#{id}"), "sandbox")
}

pub fn setup(location: &LocationId, id: &SetupId) -> Key {
    key(format_args!("setup#{location}#{id}"), "-")
}

pub fn sandbox_setup(id: &SetupId) -> Key {
    key(format_args!("setup#{id}"), "sandbox")
}

/// A customer's link or session, by the hash of its token.
pub fn customer_token(hash: &str) -> Key {
    key(format_args!("customerpass#{hash}"), "-")
}

pub fn bank_entry(location: &LocationId, id: &BankEntryId) -> Key {
    key(format_args!("bankentry#{location}#{id}"), "-")
}

pub fn upload(location: &LocationId, id: &FileId) -> Key {
    key(format_args!("upload#{location}#{id}"), "-")
}

pub fn payload(location: &LocationId, delivery: &JobId) -> Key {
    key(format_args!("payload#{location}#{delivery}"), "-")
}

pub fn counter(location: &LocationId, space: &str, series: &str) -> Key {
    key(format_args!("counter#{location}#{space}#{}", hashed(series)), "-")
}

/// `hash` is of the route and the caller's key.
pub fn answer(location: &LocationId, hash: &str) -> Key {
    key(format_args!("answer#{location}#{hash}"), "-")
}

/// A sign-in link or a session, by the hash of its token.
pub fn session_token(hash: &str) -> Key {
    key(format_args!("pass#{hash}"), "-")
}

/// Counts the sign-in requests for an address or from a client.
pub fn sign_ins(subject: &str) -> Key {
    key(format_args!("signins#{}", hashed(subject)), "-")
}

/// The id follows from the key itself.
pub fn door_key(id: &DoorKeyId) -> Key {
    key(format_args!("doorkey#{id}"), "-")
}
