//! What a stored record is, how it becomes an item, and how an older one is brought up to date.

use std::ops::Deref;

use domain::ids::LocationId;
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{keys, packed};
use crate::ports::{Due, Item, Key};
use crate::{Error, Result};

/// Turns a record's JSON of one format into that of the next. Once released, one never changes.
pub type Upgrade = fn(&mut Value);

/// The upgrade for a format that only added something, which an older release must not touch.
pub fn same_shape(_: &mut Value) {}

pub trait Record: Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: &'static str;
    /// From format 1 to 2, from 2 to 3, and so on.
    const UPGRADES: &'static [Upgrade] = &[];
    /// The format in which this release writes it. It reads every format up to this one.
    const FORMAT: u32 = Self::UPGRADES.len() as u32 + 1;
    /// Whether it may be read from the cache.
    const CACHED: bool = false;
    /// Whether it is compressed when it would not fit into an item otherwise.
    const MAY_BE_PACKED: bool = false;

    fn key(&self) -> Key;

    /// When the table may drop it.
    fn expires(&self) -> Option<Timestamp> {
        None
    }

    /// Its place in the index of due jobs.
    fn due(&self) -> Option<Due> {
        None
    }

    fn parse(format: u32, data: &str) -> Result<Self> {
        let unreadable = |error| Error::fault(&format!("reading a stored {}", Self::KIND), error);
        let unpacked = if Self::MAY_BE_PACKED { packed::unpack_record(data)? } else { None };
        let data = unpacked.as_deref().unwrap_or(data);
        if format == Self::FORMAT {
            return serde_json::from_str(data).map_err(unreadable);
        }
        let upgraded = upgrade(Self::KIND, Self::UPGRADES, format, data)?;
        serde_json::from_value(upgraded).map_err(unreadable)
    }
}

fn upgrade(kind: &str, upgrades: &[Upgrade], format: u32, data: &str) -> Result<Value> {
    let already_made = (format as usize).checked_sub(1);
    let Some(still_to_make) = already_made.and_then(|made| upgrades.get(made..)) else {
        let newest = upgrades.len() + 1;
        return Err(Error::Fault(format!(
            "a {kind} is stored in format {format}, and this release reads up to {newest}: \
            upgrade duebook"
        )));
    };
    let mut json: Value = serde_json::from_str(data)
        .map_err(|error| Error::fault(&format!("reading a stored {kind}"), error))?;
    if !json.is_object() {
        return Err(Error::Fault(format!("a stored {kind} is not a JSON object")));
    }
    for upgrade in still_to_make {
        upgrade(&mut json);
    }
    Ok(json)
}

/// A record as it was read, with its version. The version rises with every write.
#[derive(Clone, Debug)]
pub struct Stored<T> {
    pub value: T,
    pub version: u64,
}

impl<T> Deref for Stored<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Stored<T> {
    pub(crate) fn decode(item: &Item) -> Result<Self>
    where
        T: Record,
    {
        Ok(Self { value: T::parse(item.format, &item.data)?, version: item.version })
    }
}

pub(crate) fn encode<T: Record>(record: &T, version: u64) -> Item {
    let json =
        serde_json::to_string(record).expect("records have only text keys, so they serialise");
    Item {
        key: record.key(),
        kind: T::KIND.to_owned(),
        format: T::FORMAT,
        version,
        data: if T::MAY_BE_PACKED { packed::pack_if_large(json) } else { json },
        expires: record.expires().map(Timestamp::as_second),
        due: record.due(),
    }
}

/// Something that a location has a list of.
pub trait Listed: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Names the list's partition, and is the kind of its items.
    const LIST: &'static str;
    /// From format 1 to 2, from 2 to 3, and so on.
    const ROW_UPGRADES: &'static [Upgrade] = &[];
    /// Whether its rows are only copies of records, and are folded into snapshots.
    const IS_FOLDED: bool = false;
    /// See [`Record::MAY_BE_PACKED`].
    const MAY_BE_PACKED: bool = false;

    fn location(&self) -> &LocationId;
    fn id(&self) -> &str;

    /// The groups in which it can be found without a pass over the whole list, each as a hash.
    fn groups(&self) -> Vec<u64> {
        Vec::new()
    }

    /// A deleted record stays in its list as a tombstone.
    fn is_deleted(&self) -> bool {
        false
    }

    fn expires(&self) -> Option<Timestamp> {
        None
    }

    fn due(&self) -> Option<Due> {
        None
    }
}

/// An entry of a list, as a record. It is always written whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Row<T>(pub T);

impl<T: Listed> Record for Row<T> {
    const KIND: &'static str = T::LIST;
    const UPGRADES: &'static [Upgrade] = T::ROW_UPGRADES;
    const MAY_BE_PACKED: bool = T::MAY_BE_PACKED;

    fn key(&self) -> Key {
        keys::row::<T>(self.0.location(), self.0.id())
    }

    fn expires(&self) -> Option<Timestamp> {
        self.0.expires()
    }

    fn due(&self) -> Option<Due> {
        self.0.due()
    }
}

/// Implements [`Listed`] for a type with `id` and `location` fields.
macro_rules! listed {
    ($type:ty, $list:literal $(, $($more:tt)*)?) => {
        impl $crate::store::Listed for $type {
            const LIST: &'static str = $list;

            fn location(&self) -> &domain::ids::LocationId {
                &self.location
            }

            fn id(&self) -> &str {
                domain::ids::Id::as_str(&self.id)
            }

            $($($more)*)?
        }
    };
}
pub(crate) use listed;

/// Implements [`Record`], given the kind and how the key follows from the value.
macro_rules! record {
    ($type:ty, $kind:literal, |$record:pat_param| $key:expr $(, $($more:tt)*)?) => {
        impl $crate::store::Record for $type {
            const KIND: &'static str = $kind;

            fn key(&self) -> $crate::ports::Key {
                let $record = self;
                $key
            }

            $($($more)*)?
        }
    };
}
pub(crate) use record;
