//! A resource's columns, and the JSON and schema that follow from them.

use axum::http::StatusCode;
use serde_json::{Map, Value, json};
use shared::Urls;
use shared::listing::{Cell, Getter};

use super::json_response;
use crate::{Answer, Json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Text that a filter matches whole: an id, a code or one of a few words.
    Key,
    /// Text that a filter matches in part.
    Text,
    Integer,
    /// 1 or 0.
    Flag,
    /// `true` or `false`.
    Bool,
    /// A decimal string.
    Money,
    Day,
    /// Unix seconds.
    Time,
}

#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub kind: Kind,
    nullable: bool,
}

impl Type {
    pub const fn or_null(self) -> Self {
        Self { nullable: true, ..self }
    }
}

pub mod kinds {
    use super::{Kind, Type};

    const fn of(kind: Kind) -> Type {
        Type { kind, nullable: false }
    }

    pub const KEY: Type = of(Kind::Key);
    pub const TEXT: Type = of(Kind::Text);
    pub const INTEGER: Type = of(Kind::Integer);
    pub const FLAG: Type = of(Kind::Flag);
    pub const BOOL: Type = of(Kind::Bool);
    pub const MONEY: Type = of(Kind::Money);
    pub const DATE: Type = of(Kind::Day);
    pub const TIME: Type = of(Kind::Time);
    pub const OPTIONAL_KEY: Type = KEY.or_null();
    pub const OPTIONAL_TEXT: Type = TEXT.or_null();
}

pub struct Column<T> {
    pub name: &'static str,
    pub of: Type,
    pub get: Getter<T>,
}

/// Each line is `"name": TYPE = value;`, where the value is computed from the record.
#[macro_export]
macro_rules! columns {
    (|$it:ident| $($name:literal: $type:expr => $value:expr;)*) => {
        &[$($crate::output::Column {
            name: $name,
            of: $type,
            get: |$it| {
                let _ = $it;
                $crate::output::ToCell::cell($value)
            },
        }),*]
    };
}

/// A member that its handler adds, or puts in place of a column.
pub enum Extra {
    Always(&'static str, fn() -> Value),
    Sometimes(&'static str, fn() -> Value),
    /// A related record or null, added by `expand`.
    One(&'static str, &'static dyn Described),
    Many(&'static str, &'static dyn Described),
}

pub struct Shape<T: 'static> {
    pub root: &'static str,
    pub plural: &'static str,
    /// The record's own address is this followed by its id. Without it, a record has no link.
    pub address: Option<&'static str>,
    pub columns: &'static [Column<T>],
    pub extras: &'static [Extra],
}

impl<T> Shape<T> {
    pub fn column(&self, name: &str) -> Option<&Column<T>> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn json(&self, record: &T, urls: &Urls) -> Json {
        let member =
            |column: &Column<T>| (column.name, to_json(column.of.kind, (column.get)(record)));
        let mut json = Json::object(self.columns.iter().map(member));
        if let (Some(address), Some(Json::Text(id))) = (self.address, json.get("id")) {
            let link = Json::link(urls.at(format_args!("{address}{id}")));
            json.set("_links", Json::object([("self", link)]));
        }
        json
    }

    pub fn all<'a>(&self, records: impl IntoIterator<Item = &'a T>, urls: &Urls) -> Vec<Json> {
        records.into_iter().map(|record| self.json(record, urls)).collect()
    }

    pub fn ok(&self, record: Json) -> Answer {
        self.answer(StatusCode::OK, record)
    }

    pub fn created(&self, record: Json) -> Answer {
        self.answer(StatusCode::CREATED, record)
    }

    fn answer(&self, status: StatusCode, record: Json) -> Answer {
        Ok(json_response(status, Json::object([(self.root, record)]).to_string()))
    }
}

fn to_json(kind: Kind, cell: Cell<'_>) -> Json {
    match (kind, cell) {
        (_, Cell::Null) => Json::Null,
        (_, Cell::Text(text)) => Json::Text(text.into_owned()),
        (_, Cell::Day(day)) => Json::text(day),
        (_, Cell::Time(at)) => Json::number(at.as_second()),
        (Kind::Money, Cell::Number(amount)) => Json::text(amount),
        (Kind::Bool, Cell::Number(flag)) => Json::Bool(!flag.is_zero()),
        (_, Cell::Number(number)) => Json::number(number),
    }
}

/// A shape, whatever its record's type.
pub trait Described: Sync {
    fn root(&self) -> &'static str;
    fn plural(&self) -> &'static str;
    fn kinds(&self) -> Vec<(&'static str, Kind)>;
    fn extras(&self) -> &'static [Extra];
    fn schema(&self) -> Value;

    fn inline_list(&self) -> Value {
        json!({"type": "array", "items": self.schema()})
    }

    fn inline_or_null(&self) -> Value {
        json!({"anyOf": [self.schema(), {"type": "null"}]})
    }

    fn reference(&self) -> Value {
        json!({"$ref": format!("#/components/schemas/{}", self.root())})
    }
}

impl<T> Described for Shape<T> {
    fn root(&self) -> &'static str {
        self.root
    }

    fn plural(&self) -> &'static str {
        self.plural
    }

    fn kinds(&self) -> Vec<(&'static str, Kind)> {
        self.columns.iter().map(|column| (column.name, column.of.kind)).collect()
    }

    fn extras(&self) -> &'static [Extra] {
        self.extras
    }

    fn schema(&self) -> Value {
        let mut properties: Map<String, Value> =
            self.columns.iter().map(|it| (it.name.into(), column_schema(it.of))).collect();
        let mut required: Vec<String> = properties.keys().cloned().collect();
        if self.address.is_some() {
            properties.insert("_links".into(), json!({"$ref": "#/components/schemas/links"}));
        }
        for extra in self.extras {
            let (&name, schema) = match extra {
                Extra::Always(name, schema) | Extra::Sometimes(name, schema) => (name, schema()),
                Extra::One(name, shape) => (
                    name,
                    json!({"anyOf": [shape.reference(), {"type": "null"}], "description": "On expand."}),
                ),
                Extra::Many(name, shape) => (
                    name,
                    json!({"type": "array", "items": shape.reference(), "description": "On expand."}),
                ),
            };
            if properties.insert(name.into(), schema).is_none()
                && matches!(extra, Extra::Always(..))
            {
                required.push(name.into());
            }
        }
        json!({"type": "object", "required": required, "properties": properties})
    }
}

fn column_schema(of: Type) -> Value {
    let mut schema = match of.kind {
        Kind::Key | Kind::Text => json!({"type": "string"}),
        Kind::Integer => json!({"type": "integer"}),
        Kind::Flag => json!({"type": "integer", "minimum": 0, "maximum": 1}),
        Kind::Bool => json!({"type": "boolean"}),
        Kind::Money => {
            json!({"type": "string", "format": "decimal", "pattern": "^-?[0-9]+(\\.[0-9]+)?$"})
        }
        Kind::Day => json!({"type": "string", "format": "date"}),
        Kind::Time => json!({"type": "integer", "format": "unix-time"}),
    };
    if of.nullable {
        schema["type"] = json!([schema["type"], "null"]);
    }
    schema
}
