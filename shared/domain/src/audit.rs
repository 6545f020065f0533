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
pub struct Audit {
    pub at: Timestamp,
    pub by: Actor,
}

/// When a record was made and last changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamps {
    pub created: Audit,
    pub modified: Audit,
}

impl Stamps {
    pub fn new(audit: &Audit) -> Self {
        Self { created: audit.clone(), modified: audit.clone() }
    }

    /// A payer's or the system's change moves the time, and leaves the last user named.
    pub fn touch(&mut self, audit: &Audit) {
        self.modified.at = audit.at;
        if audit.by.user().is_some() {
            self.modified.by = audit.by.clone();
        }
    }
}
