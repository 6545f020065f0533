//! Simplify's kinds of value: milliseconds, minor units, and references.

use jiff::Timestamp;
use shared::Error;
use shared::domain::ids::Id;
use web::Json;
use web::input::Reader;
use web::input::readers::{Custom, Whole};

/// Up to the year 3000.
pub const INSTANT: Custom<Timestamp> = Custom(
    |json| Timestamp::from_millisecond(Whole(0, 32_503_680_000_000).read(json).ok()?).ok(),
    "UTC milliseconds",
);

pub const MINOR_UNITS: Whole<i64> = Whole(0, 999_999_999_999);

/// An id, or the record that an SDK sends back in its place.
pub const REFERENCE: Custom<String> = Custom(
    |json| {
        Some(json.get("id").unwrap_or(json).as_str()?.trim().to_owned())
            .filter(|id| id.len() <= 255)
    },
    "an id",
);

pub fn millis(at: Timestamp) -> Json {
    Json::number(at.as_millisecond())
}

/// One that is ill-formed is as unknown as any other.
pub fn id<T: Id>(text: &str) -> Result<T, Error> {
    T::parse(text).ok_or(Error::NotFound("Record"))
}

/// Without the `object_id` that the Python SDK adds at every level.
pub fn tidied(json: Json) -> Json {
    match json {
        Json::Object(members) => Json::object(
            members
                .into_iter()
                .filter(|it| it.0 != "object_id")
                .map(|(name, value)| (name, tidied(value))),
        ),
        Json::List(items) => items.into_iter().map(tidied).collect(),
        other => other,
    }
}
