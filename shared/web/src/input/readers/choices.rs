//! Readers of one value out of a few.

use serde_json::{Value, json};

use super::scalar;
use crate::Json;
use crate::input::Reader;

/// 1 or 0, `true` or `false`, as a value or as text.
pub struct Flag;

impl Reader for Flag {
    type Value = bool;

    fn read(&self, json: &Json) -> Result<bool, String> {
        if let Json::Bool(flag) = json {
            return Ok(*flag);
        }
        match scalar(json).map(str::to_ascii_lowercase).as_deref() {
            Some("1" | "1.0" | "true") => Ok(true),
            Some("0" | "0.0" | "false") => Ok(false),
            _ => Err("must be either 1 or 0".into()),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "integer", "enum": [0, 1]})
    }
}

/// One of these words, with what to say after listing them.
pub struct Word(pub &'static [&'static str], pub &'static str);

impl Reader for Word {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let Self(words, advice) = *self;
        match scalar(json).map(str::to_ascii_lowercase) {
            Some(word) if words.contains(&word.as_str()) => Ok(word),
            _ => Err(format!("must be {}{advice}", words.join(" or "))),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "enum": self.0})
    }
}

/// A field that is refused whatever it holds. Its value is never kept or repeated.
pub struct AlwaysRefused(pub &'static str);

impl Reader for AlwaysRefused {
    type Value = ();

    fn read(&self, _: &Json) -> Result<(), String> {
        Err(self.0.into())
    }

    fn schema(&self) -> Value {
        json!({"type": "null"})
    }
}

/// One of these values, each known by the name that the function gives it.
pub struct OneOf<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: Copy> OneOf<T> {
    fn names(&self) -> Vec<&'static str> {
        self.0.iter().copied().map(self.1).collect()
    }
}

impl<T: Copy> Reader for OneOf<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        let Self(values, name_of) = *self;
        let is_named =
            |value: &T| scalar(json).is_some_and(|text| text.eq_ignore_ascii_case(name_of(*value)));
        let found = values.iter().copied().find(is_named);
        found.ok_or_else(|| format!("must be one of {}", self.names().join(", ")))
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "enum": self.names()})
    }
}
