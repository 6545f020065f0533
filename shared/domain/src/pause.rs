//! A reason not to chase an invoice or a customer. It stops reminders and late fees, and changes no
//! figure.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::{Given, is_default};

#[skip_serializing_none]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pause {
    /// The day by which the customer has promised to pay.
    pub until: Option<Date>,
    #[serde(skip_serializing_if = "is_default")]
    pub is_disputed: bool,
}

impl Pause {
    pub fn holds_on(self, day: Date) -> bool {
        self.is_disputed || self.until.is_some_and(|until| day <= until)
    }

    /// Holds whenever either does.
    pub fn or(self, other: Self) -> Self {
        Self {
            until: self.until.max(other.until),
            is_disputed: self.is_disputed || other.is_disputed,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PausePatch {
    pub until: Given<Date>,
    pub is_disputed: Given<bool>,
}

impl PausePatch {
    pub fn apply(&self, pause: &mut Pause) {
        self.until.set(&mut pause.until);
        self.is_disputed.set_or_reset(&mut pause.is_disputed);
    }
}
