//! The records of `/v2` as Paya spells them. The API and the postbacks share them.

pub mod bank_account;
pub mod bank_entry;
pub mod contact;
pub mod credit_note;
mod expand;
mod installments;
pub mod invoice;
pub mod items;
pub mod journal;
pub mod location;
pub mod quote;
pub mod recurring;
pub mod reports;
pub mod saved_item;
pub mod settings;
pub mod small;
pub mod transaction;
pub mod user;

use shared::Given;
use shared::domain::contact::ContactRef;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, LocationId};
use shared::domain::location::Location;
use web::{Errors, Json};

pub use self::expand::Expander;

/// A body's `location_id` must be the caller's own. Another's looks like an unknown one.
pub fn check_location(given: &Given<LocationId>, own: &LocationId, errors: &mut Errors) {
    if given.get().is_some_and(|id| id != own) {
        errors.about("location_id", "is invalid: it is not this user's location");
    }
}

/// `contact_api_id` wins: no answer holds it, so it is never just a record sent back.
pub fn contact_ref(id: &Given<ContactId>, key: &Given<String>) -> Given<ContactRef> {
    match (id, key) {
        (_, Given::Is(key)) => Given::Is(ContactRef::Key(key.clone())),
        _ => id.map(|id| ContactRef::Id(id.clone())),
    }
}

/// Paya's switch for files. The other doors and the dashboard have none.
pub fn require_storage(location: &Location) -> shared::Result<()> {
    let off = shared::Error::Forbidden("File storage is not enabled for this location.");
    location.file_storage.as_ref().map(drop).ok_or(off)
}

fn addresses(emails: &[Email]) -> Json {
    emails.iter().map(Json::text).collect()
}

fn addresses_schema() -> serde_json::Value {
    serde_json::json!({"type": "array", "items": {"type": "string"}})
}
