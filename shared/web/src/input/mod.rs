//! Lenient input. A body of any encoding becomes one tree, and a table of fields reads it. The same
//! table describes the request in the OpenAPI document.

mod body;
mod form;
pub mod readers;

use serde_json::{Map, Value, json};
use shared::Given;

pub(crate) use self::body::parse_json;
pub use self::body::{Body, decode, read_body, read_files, read_limited, read_one_file};
pub use self::form::{FilePart, urlencoded};
use crate::{Errors, InputError, Json};

const BLANK: &str = "cannot be blank";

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
    /// Required on create. An update may leave it out, but not clear it.
    Required,
    /// Required in every request.
    Always,
    /// Like `Required`, but a default may stand in for it, so the description does not demand it.
    UsuallyRequired,
    /// An update ignores it, so that a fetched record can be sent back.
    CreateOnly,
    UpdateOnly,
}

/// The fields of one kind of request, as [`input!`](crate::input!) declares them.
pub struct FieldTable {
    pub root: &'static str,
    pub fields: &'static [Field],
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub doc: &'static str,
    pub rules: &'static [Rule],
    pub schema: fn() -> Value,
}

impl FieldTable {
    /// The JSON schema of the object that holds the fields.
    pub fn schema(&self, mode: Mode) -> Value {
        let mut properties = Map::new();
        let mut required = Vec::new();
        for field in self.fields.iter().filter(|field| mode.reads(field.rules)) {
            properties.insert(field.name.to_owned(), field.schema_in(mode));
            if mode.requires(field.rules) && !field.rules.contains(&Rule::UsuallyRequired) {
                required.push(field.name);
            }
        }
        json!({"type": "object", "required": required, "properties": properties})
    }
}

impl Field {
    fn schema_in(&self, mode: Mode) -> Value {
        let mut schema = (self.schema)();
        let can_be_cleared = mode == Mode::Update && may_be_blank(self.rules);
        let can_add_null = schema["type"] != "null" && schema["enum"].is_null();
        if can_be_cleared && can_add_null {
            schema["type"] = json!([schema["type"], "null"]);
        }
        if !self.doc.is_empty() {
            schema["description"] = self.doc.trim().into();
        }
        schema
    }
}

impl Mode {
    fn reads(self, rules: &[Rule]) -> bool {
        match self {
            Self::Create => !rules.contains(&Rule::UpdateOnly),
            Self::Update => !rules.contains(&Rule::CreateOnly),
        }
    }

    fn requires(self, rules: &[Rule]) -> bool {
        match self {
            Self::Create => !may_be_blank(rules),
            Self::Update => rules.contains(&Rule::Always),
        }
    }
}

fn may_be_blank(rules: &[Rule]) -> bool {
    !rules.iter().any(|rule| matches!(rule, Rule::Required | Rule::Always | Rule::UsuallyRequired))
}

pub fn is_blank(json: &Json) -> bool {
    match json {
        Json::Null => true,
        Json::Text(text) => text.trim().is_empty(),
        _ => false,
    }
}

/// Null and blank text are the same: absent on create, and clearing on update. A field that is
/// wrong is absent, and named in the errors.
pub fn read_field<R: Reader>(
    fields: &Json,
    name: &str,
    reader: &R,
    rules: &[Rule],
    mode: Mode,
    errors: &mut Errors,
) -> Given<R::Value> {
    let name = name.trim_start_matches("r#");
    let read = find_field(fields, name, rules, mode).and_then(|found| match found {
        Given::Is(json) => reader.read(json).map(Given::Is),
        Given::Null => Ok(Given::Null),
        Given::Absent => Ok(Given::Absent),
    });
    read.unwrap_or_else(|problem| {
        errors.about(name, problem);
        Given::Absent
    })
}

/// The field's value before it is read, or the rule that it breaks.
fn find_field<'a>(
    fields: &'a Json,
    name: &str,
    rules: &[Rule],
    mode: Mode,
) -> Result<Given<&'a Json>, String> {
    if !mode.reads(rules) {
        return Ok(Given::Absent);
    }
    let mut values = fields.values_of(name);
    let Some(value) = values.next() else {
        return if mode.requires(rules) { Err(BLANK.into()) } else { Ok(Given::Absent) };
    };
    if values.any(|other| other != value) {
        return Err("is given twice, with different values".into());
    }
    if !is_blank(value) {
        return Ok(Given::Is(value));
    }
    if !may_be_blank(rules) {
        return Err(BLANK.into());
    }
    Ok(match mode {
        Mode::Create => Given::Absent,
        Mode::Update => Given::Null,
    })
}

/// Takes the value out of a required field, once the request's errors have been answered.
pub trait Required<T> {
    fn required(&self, name: &str) -> Result<T, InputError>;
}

impl<T: Clone> Required<T> for Given<T> {
    fn required(&self, name: &str) -> Result<T, InputError> {
        self.value().ok_or_else(|| InputError::invalid(name, BLANK))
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
            pub const TABLE: &$crate::input::FieldTable = &$crate::input::FieldTable {
                root: $root,
                fields: &[$($crate::input::Field {
                    name: stringify!($field),
                    doc: concat!($($doc),*),
                    rules: &[$($crate::input::Rule::$rule),*],
                    schema: || $crate::input::Reader::schema(&$reader),
                }),*],
            };

            /// A field that is wrong is absent, and named in the errors.
            pub fn read(
                body: &$crate::input::Body,
                mode: $crate::input::Mode,
            ) -> Result<(Self, $crate::Errors), $crate::InputError> {
                let mut errors = $crate::Errors::default();
                let fields = body.root($root, &mut errors)?;
                Ok((Self::within(fields, mode, &mut errors), errors))
            }

            /// Reads an object that has no root around it.
            pub fn within(
                fields: &$crate::Json,
                mode: $crate::input::Mode,
                errors: &mut $crate::Errors,
            ) -> Self {
                Self {$(
                    $field: $crate::input::read_field(
                        fields,
                        stringify!($field),
                        &$reader,
                        &[$($crate::input::Rule::$rule),*],
                        mode,
                        errors,
                    ),
                )*}
            }
        }
    };
}
