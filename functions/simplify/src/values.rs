//! Simplify's kinds of value: milliseconds, minor units, and references.

use jiff::Timestamp;
use shared::domain::ids::Id;
use shared::domain::money::Money;
use shared::{Error, Missing};
use web::Json;
use web::input::Reader;
use web::input::readers::{Custom, Whole};

/// The start of the year 3000.
const LAST_MILLISECOND: i64 = 32_503_680_000_000;
pub const MOST_MINOR_UNITS: i64 = 999_999_999_999;

pub const INSTANT: Custom<Timestamp> = Custom(instant, "UTC milliseconds");

/// An id, or the record that an SDK sends back in its place.
pub const REFERENCE: Custom<String> = Custom(reference, "an id");

fn instant(json: &Json) -> Option<Timestamp> {
    let milliseconds = Whole(0, LAST_MILLISECOND).read(json).ok()?;
    Timestamp::from_millisecond(milliseconds).ok()
}

fn reference(json: &Json) -> Option<String> {
    let id = json.get("id").unwrap_or(json).as_str()?.trim();
    (id.len() <= 255).then(|| id.to_owned())
}

pub fn millis(at: Timestamp) -> Json {
    Json::number(at.as_millisecond())
}

pub fn minor_units(money: Money) -> Json {
    Json::number(money.0)
}

/// An ill-formed id is answered like an unknown one.
pub fn parse_id<T: Id>(text: &str) -> Result<T, Error> {
    T::parse(text).ok_or(Error::NotFound(Missing::Record))
}

/// The Python SDK adds an `object_id` at every level.
pub fn without_object_ids(json: Json) -> Json {
    match json {
        Json::Object(members) => {
            let kept = members.into_iter().filter(|(name, _)| name != "object_id");
            Json::object(kept.map(|(name, value)| (name, without_object_ids(value))))
        }
        Json::List(items) => items.into_iter().map(without_object_ids).collect(),
        other => other,
    }
}
