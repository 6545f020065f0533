//! The people and programs that act for a location.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::calendar::Zone;
use crate::email::Email;
use crate::ids::{LocationId, UserId};
use crate::is_default;
use crate::occasion::Stamps;

pub const KEY_RULE: &str = "8 to 64 letters, digits or signs, without spaces";

/// For a key that a merchant chooses or brings along. It has to travel in a header.
pub fn is_acceptable_key(key: &str) -> bool {
    (8..=64).contains(&key.len()) && key.bytes().all(|byte| byte.is_ascii_graphic())
}

/// Each role may do all that the ones before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    ReadOnly,
    /// Invoices, payments, contacts, tags and the blacklist.
    Staff,
    /// Also users, settings and where events are sent.
    Owner,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct User {
    pub id: UserId,
    pub location: LocationId,
    pub username: String,
    pub email: Option<Email>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub zone: Option<Zone>,
    pub role: Role,
    pub active: bool,
    pub key_hash: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    pub stamps: Stamps,
}

impl User {
    pub fn can_sign_in(&self) -> bool {
        self.active && !self.deleted
    }

    pub fn is_acting_owner(&self) -> bool {
        self.can_sign_in() && self.role == Role::Owner
    }
}
