//! What a stored record is, and how it becomes an item.

use std::ops::Deref;

use domain::contact::Contact;
use domain::credit_note::CreditNote;
use domain::ids::{Id, LocationId};
use domain::invoice::{Invoice, Summary};
use domain::location::Location;
use domain::recurring::Recurring;
use domain::transaction::Transaction;
use domain::user::User;
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::keys;
use crate::ports::{Due, Item, Key};
use crate::{Error, Result};

pub trait Record: Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: &'static str;
    /// The format in which this release writes it. It reads every format up to this one.
    const FORMAT: u32 = 1;
    /// Whether it is read through [`super::Store::cached`].
    const CACHED: bool = false;

    fn key(&self) -> Key;

    fn expires(&self) -> Option<Timestamp> {
        None
    }

    fn due(&self) -> Option<Due> {
        None
    }
}

/// A record as it was read, with the version that a commit can be made conditional on.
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

impl<T: Record> Stored<T> {
    pub fn decode(item: &Item) -> Result<Self> {
        Ok(Self { value: Self::parse(item.format, &item.data)?, version: item.version })
    }

    pub(crate) fn parse(format: u32, data: &str) -> Result<T> {
        let (kind, known) = (T::KIND, T::FORMAT);
        if format > known {
            return Err(Error::Fault(format!(
                "a {kind} is stored in format {format}, and this release reads up to {known}: upgrade duebook"
            )));
        }
        serde_json::from_str(data)
            .map_err(|error| Error::fault(&format!("reading a stored {kind}"), error))
    }
}

pub(crate) fn encode<T: Record>(record: &T, version: u64) -> Item {
    Item {
        key: record.key(),
        kind: T::KIND.to_owned(),
        format: T::FORMAT,
        version,
        data: serde_json::to_string(record)
            .expect("records have only text keys, so they serialise"),
        expires: record.expires().map(Timestamp::as_second),
        due: record.due(),
    }
}

/// Something that a location has a list of.
pub trait Listed: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Names the list's partition and is the kind of its items.
    const LIST: &'static str;

    fn location(&self) -> &LocationId;
    fn id(&self) -> &str;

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

/// An entry of a list. It is always written whole.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Row<T>(pub T);

impl<T> Deref for Row<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Listed> Record for Row<T> {
    const KIND: &'static str = T::LIST;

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
    ($type:ty, $kind:literal, |$it:pat_param| $key:expr $(, $($more:tt)*)?) => {
        impl $crate::store::Record for $type {
            const KIND: &'static str = $kind;

            fn key(&self) -> $crate::ports::Key {
                let $it = self;
                $key
            }

            $($($more)*)?
        }
    };
}
pub(crate) use record;

record!(Location, "location", |it| keys::location(&it.id), const CACHED: bool = true;);
record!(User, "user", |it| keys::user(&it.id), const CACHED: bool = true;);
record!(Invoice, "invoice", |it| keys::invoice(&it.id));
record!(Transaction, "transaction", |it| keys::transaction(&it.location, &it.id));
record!(Contact, "contact", |it| keys::contact(&it.location, &it.id));
record!(domain::attempt::Attempt, "attempt", |it| keys::attempt(&it.id));

listed!(
    Summary,
    "invoices",
    fn is_deleted(&self) -> bool {
        self.deleted
    }
);
listed!(
    Contact,
    "contacts",
    fn is_deleted(&self) -> bool {
        self.deleted
    }
);
listed!(
    User,
    "users",
    fn is_deleted(&self) -> bool {
        self.deleted
    }
);
listed!(Transaction, "transactions");
listed!(CreditNote, "credit_notes");
listed!(
    Recurring,
    "recurring",
    fn is_deleted(&self) -> bool {
        self.deleted
    }
);

/// Never stored as a row: a caller's list of locations is their own one.
impl Listed for Location {
    const LIST: &'static str = "locations";

    fn location(&self) -> &LocationId {
        &self.id
    }

    fn id(&self) -> &str {
        self.id.as_str()
    }
}
