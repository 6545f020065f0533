//! The records of `/v2` as Paya spells them. The API and the postbacks share them.

pub mod contact;
mod expand;
pub mod invoice;
pub mod location;
pub mod settings;
pub mod small;
pub mod transaction;
pub mod user;

use shared::Given;
use shared::accounts::contacts::ContactRef;
use shared::domain::ids::{ContactId, LocationId};

pub use self::expand::Expander;
use crate::Errors;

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
