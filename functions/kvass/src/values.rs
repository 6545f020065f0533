//! `$oid`, `$date`, and the fields that every record has.

use jiff::Timestamp;
use shared::domain::audit::Stamps;
use shared::domain::ids::{Id, LocationId};
use shared::domain::money::Amount;
use shared::{Error, Missing};
use web::input::readers::{Custom, parse_day};
use web::{Json, object};

/// A timestamp below this is in seconds, and one from it on in milliseconds.
const MILLISECONDS_FROM: i64 = 100_000_000_000;
const START_OF_YEAR_3000: i64 = 32_503_680_000;

pub const INSTANT: Custom<Timestamp> =
    Custom(instant, "a timestamp in seconds or milliseconds, an RFC 3339 time, or a $date");

/// An id, its `$oid`, or the expanded record.
pub const REFERENCE: Custom<String> = Custom(reference, "an id");

fn instant(json: &Json) -> Option<Timestamp> {
    let wrapped = json.get("$date");
    let text = wrapped.unwrap_or(json).as_str()?.trim();
    let whole_part = text.split('.').next()?;
    let at = match whole_part.parse::<i64>() {
        Ok(number) if number < MILLISECONDS_FROM && wrapped.is_none() => {
            Timestamp::from_second(number).ok()?
        }
        Ok(number) => Timestamp::from_millisecond(number).ok()?,
        Err(_) if parse_day(text).is_some() => format!("{text}T12:00Z").parse().ok()?,
        Err(_) => text.parse().or_else(|_| format!("{text}Z").parse()).ok()?,
    };
    (0..START_OF_YEAR_3000).contains(&at.as_second()).then_some(at)
}

fn reference(json: &Json) -> Option<String> {
    let json = json.get("_id").unwrap_or(json);
    let id = json.get("$oid").unwrap_or(json).as_str()?.trim();
    (id.len() <= 255).then(|| id.to_owned())
}

/// An ill-formed id is answered like an unknown one.
pub fn parse_id<T: Id>(text: &str) -> Result<T, Error> {
    T::parse(text).ok_or(Error::NotFound(Missing::Record))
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

/// KVASS leaves out the fields that are not set.
pub fn without_nulls(fields: &Json) -> Json {
    Json::object(fields.members().iter().filter(|(_, value)| *value != Json::Null).cloned())
}

/// The fields that every record has.
pub struct RecordHeader<'a> {
    pub id: &'a str,
    pub location: &'a LocationId,
    pub created: Timestamp,
    pub modified: Timestamp,
    pub deleted: bool,
}

impl<'a> RecordHeader<'a> {
    pub fn new(id: &'a impl Id, location: &'a LocationId, stamps: &Stamps) -> Self {
        Self {
            id: id.as_str(),
            location,
            created: stamps.created.at,
            modified: stamps.modified.at,
            deleted: false,
        }
    }

    pub fn deleted(self, deleted: bool) -> Self {
        Self { deleted, ..self }
    }

    /// The whole record.
    pub fn with(&self, fields: &Json) -> Json {
        let header = object! {
            "_id": oid(self.id),
            "company": oid(self.location),
            "created": date(self.created),
            "modified": date(self.modified),
            "active": !self.deleted,
            "deleted": self.deleted,
        };
        without_nulls(&Json::Object([header.members(), fields.members()].concat()))
    }
}
