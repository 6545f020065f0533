//! Who did something, and when.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::ids::UserId;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Actor {
    User(UserId),
    Payer,
    System,
}

impl Actor {
    pub fn user(&self) -> Option<&UserId> {
        match self {
            Self::User(id) => Some(id),
            Self::Payer | Self::System => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Occasion {
    pub at: Timestamp,
    pub by: Actor,
}

/// When a record was made and last changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamps {
    pub created: Occasion,
    pub modified: Occasion,
}

impl Stamps {
    pub fn new(occasion: &Occasion) -> Self {
        Self { created: occasion.clone(), modified: occasion.clone() }
    }

    /// A payer's or the system's change moves the time, and leaves the last user named.
    pub fn touch(&mut self, occasion: &Occasion) {
        self.modified.at = occasion.at;
        if occasion.by.user().is_some() {
            self.modified.by = occasion.by.clone();
        }
    }
}
