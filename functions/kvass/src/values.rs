//! `$oid`, `$date`, and the fields that every record has.

use jiff::Timestamp;
use shared::Error;
use shared::domain::ids::{Id, LocationId};
use shared::domain::money::Amount;
use shared::domain::occasion::Stamps;
use web::input::readers::{Custom, parse_day};
use web::{Json, object};

/// A timestamp below this is in seconds, and one from it on in milliseconds.
const MILLISECONDS_FROM: i64 = 100_000_000_000;

pub const INSTANT: Custom<Timestamp> =
    Custom(instant, "a timestamp in seconds or milliseconds, an RFC 3339 time, or a $date");

/// An id, its `$oid`, or the expanded record.
pub const REFERENCE: Custom<String> = Custom(reference, "an id");

fn instant(json: &Json) -> Option<Timestamp> {
    let text = json.get("$date").unwrap_or(json).as_str()?.trim();
    let at = match text.split('.').next()?.parse::<i64>() {
        Ok(number) if number < MILLISECONDS_FROM && json.get("$date").is_none() => {
            Timestamp::from_second(number).ok()
        }
        Ok(number) => Timestamp::from_millisecond(number).ok(),
        Err(_) if parse_day(text).is_some() => format!("{text}T12:00Z").parse().ok(),
        Err(_) => text.parse().or_else(|_| format!("{text}Z").parse()).ok(),
    };
    at.filter(|at| (0..32_503_680_000).contains(&at.as_second()))
}

fn reference(json: &Json) -> Option<String> {
    let json = json.get("_id").unwrap_or(json);
    Some(json.get("$oid").unwrap_or(json).as_str()?.trim().to_owned()).filter(|id| id.len() <= 255)
}

pub fn id<T: Id>(text: &str) -> Result<T, Error> {
    T::parse(text).ok_or(Error::NotFound("Record"))
}

pub fn oid(id: impl ToString) -> Json {
    object! {"$oid": id.to_string()}
}

pub fn date(at: Timestamp) -> Json {
    object! {"$date": Json::number(at.as_millisecond())}
}

pub fn money(amount: Amount) -> Json {
    Json::number(amount.decimal())
}

/// Leaves out the fields that are not set.
pub fn present(fields: Json) -> Json {
    Json::object(fields.members().iter().filter(|(_, value)| *value != Json::Null).cloned())
}

pub fn record(
    id: impl ToString,
    location: &LocationId,
    (created, modified): (Timestamp, Timestamp),
    deleted: bool,
    fields: &Json,
) -> Json {
    let common = object! {"_id": oid(id), "company": oid(location), "created": date(created), "modified": date(modified), "active": !deleted, "deleted": deleted};
    present(Json::Object([common.members(), fields.members()].concat()))
}

pub fn times(stamps: &Stamps) -> (Timestamp, Timestamp) {
    (stamps.created.at, stamps.modified.at)
}
