//! JSON that keeps a number's digits and an object's order, in and out. `19.99` is never a float.

use std::fmt;

use rust_decimal::Decimal;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde::ser::{Error as _, Serializer};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::domain::{amount_text, limits};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Json {
    #[default]
    Null,
    Bool(bool),
    Number(String),
    Text(String),
    List(Vec<Json>),
    /// A repeated name is kept, so that a reader can refuse it.
    Object(Vec<(String, Json)>),
}

#[derive(Debug, thiserror::Error)]
pub enum JsonError {
    #[error("is nested more than {max} levels deep", max = limits::BODY_DEPTH)]
    TooDeep,
    #[error("is not valid JSON: {0}")]
    Malformed(#[from] serde_json::Error),
}

impl Json {
    pub fn parse(text: &str) -> Result<Self, JsonError> {
        if depth(text) > limits::BODY_DEPTH {
            return Err(JsonError::TooDeep);
        }
        Ok(Self::from_raw(serde_json::from_str(text)?)?)
    }

    fn from_raw(raw: &RawValue) -> serde_json::Result<Self> {
        let text = raw.get();
        Ok(match text.as_bytes().first() {
            Some(b'{') => {
                let Members(members) = serde_json::from_str(text)?;
                let members =
                    members.into_iter().map(|(name, raw)| Ok((name, Self::from_raw(raw)?)));
                Self::Object(members.collect::<serde_json::Result<_>>()?)
            }
            Some(b'[') => {
                let items: Vec<&RawValue> = serde_json::from_str(text)?;
                Self::List(items.into_iter().map(Self::from_raw).collect::<Result<_, _>>()?)
            }
            Some(b'"') => Self::Text(serde_json::from_str(text)?),
            Some(b't' | b'f') => Self::Bool(text == "true"),
            Some(b'n') => Self::Null,
            _ => Self::Number(text.to_owned()),
        })
    }

    pub fn object<N: Into<String>>(members: impl IntoIterator<Item = (N, Json)>) -> Self {
        Self::Object(members.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    pub fn number(value: impl ToString) -> Self {
        Self::Number(value.to_string())
    }

    pub fn text(value: impl ToString) -> Self {
        Self::Text(value.to_string())
    }

    pub fn members(&self) -> &[(String, Json)] {
        match self {
            Self::Object(members) => members,
            _ => &[],
        }
    }

    pub fn get(&self, name: &str) -> Option<&Json> {
        self.values_of(name).next()
    }

    /// Every member with this name. There are several if the name is repeated.
    pub fn values_of(&self, name: &str) -> impl Iterator<Item = &Json> {
        self.members().iter().filter(move |(key, _)| key == name).map(|(_, value)| value)
    }

    /// The characters of a string or a number.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Number(text) => Some(text),
            _ => None,
        }
    }

    /// An array's items, or those of PHP's `{"0": …, "1": …}`.
    pub fn items(&self) -> Option<Vec<&Json>> {
        match self {
            Self::List(items) => Some(items.iter().collect()),
            Self::Object(members)
                if members.iter().all(|(key, _)| key.parse::<usize>().is_ok()) =>
            {
                Some(members.iter().map(|(_, item)| item).collect())
            }
            _ => None,
        }
    }

    /// The members that differ from what the record answers now. So a record that is sent back as it
    /// came changes nothing, whatever its door cannot express or would refuse as input.
    pub fn without_echo(&self, current: &Self) -> Self {
        let Self::Object(members) = self else { return self.clone() };
        let is_echo = |name: &str| {
            let Some(stored) = current.get(name) else { return false };
            self.values_of(name).all(|sent| sent.means(stored))
        };
        Self::Object(members.iter().filter(|(name, _)| !is_echo(name)).cloned().collect())
    }

    /// Whether the two are equal but for what clients and forms change in passing: a number's
    /// spelling, line ends, blank for null, a map for an array, and the order of members.
    pub fn means(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(text), Self::Null) => text.trim().is_empty(),
            (Self::Text(own), Self::Text(text)) => {
                own.replace("\r\n", "\n") == text.replace("\r\n", "\n")
            }
            (Self::Number(_), _) | (_, Self::Number(_)) => {
                self.decimal().is_some_and(|number| other.decimal() == Some(number))
            }
            (_, Self::List(items)) => {
                let Some(own_items) = self.items() else { return false };
                own_items.len() == items.len()
                    && own_items.iter().zip(items).all(|(own, item)| own.means(item))
            }
            (Self::Object(own_members), Self::Object(members)) => {
                let has_same = |name, value| self.get(name).is_some_and(|own| own.means(value));
                own_members.len() == members.len()
                    && members.iter().all(|(name, value)| has_same(name, value))
            }
            _ => self == other,
        }
    }

    fn decimal(&self) -> Option<Decimal> {
        self.as_str().and_then(amount_text::plain)
    }

    pub fn remove(&mut self, name: &str) {
        if let Self::Object(members) = self {
            members.retain(|(key, _)| key != name);
        }
    }

    /// Replaces an object's member in its place, or adds it at the end.
    pub fn set(&mut self, name: &str, value: impl Into<Json>) {
        let Self::Object(members) = self else { return };
        match members.iter_mut().find(|(key, _)| key == name) {
            Some((_, old)) => *old = value.into(),
            None => members.push((name.to_owned(), value.into())),
        }
    }
}

/// The deepest nesting, found without recursion.
fn depth(text: &str) -> usize {
    let mut level = 0_usize;
    let mut deepest = 0;
    let mut in_string = false;
    let mut escaped = false;
    for byte in text.bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' if in_string => escaped = true,
            b'"' => in_string = !in_string,
            b'{' | b'[' if !in_string => level += 1,
            b'}' | b']' if !in_string => level = level.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(level);
    }
    deepest
}

struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Number(digits) => serde_json::from_str::<&RawValue>(digits)
                .map_err(S::Error::custom)?
                .serialize(serializer),
            Self::Text(text) => serializer.serialize_str(text),
            Self::List(items) => serializer.collect_seq(items),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, value)))
            }
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl From<&String> for Json {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<bool> for Json {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl From<&Option<String>> for Json {
    fn from(text: &Option<String>) -> Self {
        text.clone().into()
    }
}

impl From<String> for Json {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl FromIterator<Json> for Json {
    fn from_iter<I: IntoIterator<Item = Json>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}

/// An object whose values are anything that converts into [`Json`].
#[macro_export]
macro_rules! object {
    ($($name:literal: $value:expr),* $(,)?) => {
        $crate::Json::Object(vec![$(($name.into(), $crate::Json::from($value))),*])
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_order_and_repeats_survive() {
        let text =
            r#"{"z":10.50,"a":[1e2,"4.35",null,true],"z":{"\"[":-0.1000000000000000000001}}"#;
        assert_eq!(Json::parse(text).unwrap().to_string(), text);
    }

    #[test]
    fn depth_is_limited_but_brackets_in_text_do_not_count() {
        let nested = |levels| "[".repeat(levels) + &"]".repeat(levels);
        assert!(Json::parse(&nested(32)).is_ok());
        assert!(matches!(Json::parse(&nested(33)), Err(JsonError::TooDeep)));
        assert!(Json::parse(&format!(r#""\\\"{}""#, "[".repeat(99))).is_ok());
    }
}
