//! Lenient input. A body of any encoding becomes one tree, and a table of fields reads it. The same
//! table describes the request in the OpenAPI document.

mod body;
mod form;
pub mod readers;

use serde_json::Value;
use shared::Given;

pub use self::body::{Body, decode, read_limited, read_whole};
pub use self::form::{FilePart, urlencoded};
use crate::{ApiError, Errors, Json};

/// Reads one kind of value.
pub trait Reader {
    type Value;
    /// The error completes a sentence that starts with the field's name.
    fn read(&self, json: &Json) -> Result<Self::Value, String>;
    fn schema(&self) -> Value;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Create,
    Update,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// On create. An update may leave it out, but not clear it.
    Required,
    /// In every request.
    Always,
    /// An update ignores it, so that a fetched record can be sent back.
    CreateOnly,
    UpdateOnly,
}

pub struct Described {
    pub root: &'static str,
    pub fields: &'static [Field],
}

pub struct Field {
    pub name: &'static str,
    pub doc: &'static str,
    pub rules: &'static [Rule],
    pub schema: fn() -> Value,
}

impl Mode {
    pub fn reads(self, rules: &[Rule]) -> bool {
        !rules.contains(if self == Self::Create { &Rule::UpdateOnly } else { &Rule::CreateOnly })
    }

    pub fn requires(self, rules: &[Rule]) -> bool {
        rules.contains(&Rule::Always) || (self == Self::Create && rules.contains(&Rule::Required))
    }
}

/// Null and blank text are the same: absent on create, and clearing on update.
pub fn read_field<R: Reader>(
    fields: &Json,
    name: &str,
    reader: &R,
    rules: &[Rule],
    mode: Mode,
    errors: &mut Errors,
) -> Given<R::Value> {
    let name = name.trim_start_matches("r#");
    let mut values = fields.members().iter().filter(|(key, _)| key == name).map(|(_, value)| value);
    let value = values.next();
    let blank = |json: &Json| {
        *json == Json::Null || matches!(json, Json::Text(text) if text.trim().is_empty())
    };
    let problem = match value {
        _ if !mode.reads(rules) => return Given::Absent,
        Some(first) if values.any(|other| other != first) => {
            "is given twice, with different values".into()
        }
        Some(json) if !blank(json) => match reader.read(json) {
            Ok(value) => return Given::Is(value),
            Err(problem) => problem,
        },
        _ if mode.requires(rules) || (value.is_some() && rules.contains(&Rule::Required)) => {
            "cannot be blank".into()
        }
        Some(_) if mode == Mode::Update => return Given::Null,
        _ => return Given::Absent,
    };
    errors.about(name, problem);
    Given::Absent
}

/// Takes the value out of a required field, once the request's errors have been answered.
pub trait Required<T> {
    fn required(&self, name: &str) -> Result<T, ApiError>;
}

impl<T: Clone> Required<T> for Given<T> {
    fn required(&self, name: &str) -> Result<T, ApiError> {
        self.value().ok_or_else(|| ApiError::invalid(name, "cannot be blank"))
    }
}

/// Declares the fields under one root. Each line is `name: Type = reader, Rule…;`. Unknown fields
/// are ignored.
#[macro_export]
macro_rules! input {
    ($vis:vis struct $name:ident in $root:literal {
        $($(#[doc = $doc:literal])* $field:ident: $type:ty = $reader:expr $(, $rule:ident)*;)*
    }) => {
        #[allow(dead_code, reason = "some fields are checked and then dropped")]
        #[allow(non_snake_case, reason = "the names are the vendor's")]
        $vis struct $name {
            $(pub $field: shared::Given<$type>,)*
        }

        #[allow(dead_code, reason = "a door without a description or a root uses only `within`")]
        impl $name {
            pub const DESCRIBED: &$crate::input::Described = &$crate::input::Described {
                root: $root,
                fields: &[$($crate::input::Field {
                    name: stringify!($field),
                    doc: concat!($($doc),*),
                    rules: &[$($crate::input::Rule::$rule),*],
                    schema: || $crate::input::Reader::schema(&$reader),
                }),*],
            };

            /// A field that is wrong is absent, and named in the errors.
            pub fn read(body: &$crate::input::Body, mode: $crate::input::Mode) -> Result<(Self, $crate::Errors), $crate::ApiError> {
                let mut errors = $crate::Errors::default();
                let fields = body.root($root, &mut errors)?;
                Ok((Self::within(fields, mode, &mut errors), errors))
            }

            /// Reads an object that has no root around it.
            pub fn within(fields: &$crate::Json, mode: $crate::input::Mode, errors: &mut $crate::Errors) -> Self {
                Self {$(
                    $field: $crate::input::read_field(fields, stringify!($field), &$reader, &[$($crate::input::Rule::$rule),*], mode, errors),
                )*}
            }
        }
    };
}
