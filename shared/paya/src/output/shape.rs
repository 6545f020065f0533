//! A resource's columns, and the JSON and schema that follow from them.

use axum::http::StatusCode;
use serde_json::{Map, Value, json};
use shared::Urls;
use shared::query::{Cell, Getter};
use web::Json;
use web::output::json_response;

use super::link;
use crate::Answer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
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

impl ColumnKind {
    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Money)
    }

    pub(crate) fn is_date(self) -> bool {
        matches!(self, Self::Day | Self::Time)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ColumnType {
    pub kind: ColumnKind,
    nullable: bool,
}

impl ColumnType {
    pub const fn or_null(self) -> Self {
        Self { nullable: true, ..self }
    }
}

pub mod kinds {
    use super::{ColumnKind, ColumnType};

    const fn of(kind: ColumnKind) -> ColumnType {
        ColumnType { kind, nullable: false }
    }

    pub const KEY: ColumnType = of(ColumnKind::Key);
    pub const TEXT: ColumnType = of(ColumnKind::Text);
    pub const INTEGER: ColumnType = of(ColumnKind::Integer);
    pub const FLAG: ColumnType = of(ColumnKind::Flag);
    pub const BOOL: ColumnType = of(ColumnKind::Bool);
    pub const MONEY: ColumnType = of(ColumnKind::Money);
    pub const DATE: ColumnType = of(ColumnKind::Day);
    pub const TIME: ColumnType = of(ColumnKind::Time);
    pub const OPTIONAL_KEY: ColumnType = KEY.or_null();
    pub const OPTIONAL_TEXT: ColumnType = TEXT.or_null();
}

pub struct Column<T> {
    pub name: &'static str,
    pub of: ColumnType,
    pub get: Getter<T>,
}

/// Each line is `"name": TYPE => value;`, where the value is computed from the record.
#[macro_export]
macro_rules! columns {
    (|$record:ident| $($name:literal: $type:expr => $value:expr;)*) => {
        &[$($crate::output::Column {
            name: $name,
            of: $type,
            get: |$record| {
                let _ = $record;
                web::output::ToCell::cell($value)
            },
        }),*]
    };
}

/// A member that its handler adds, or puts in place of a column.
pub enum Extra {
    Always(&'static str, fn() -> Value),
    Sometimes(&'static str, fn() -> Value),
    /// A related record or null, added by `expand`.
    One(&'static str, &'static dyn AnyShape),
    Many(&'static str, &'static dyn AnyShape),
}

impl Extra {
    fn name(&self) -> &'static str {
        match self {
            Self::Always(name, _)
            | Self::Sometimes(name, _)
            | Self::One(name, _)
            | Self::Many(name, _) => name,
        }
    }

    fn schema(&self) -> Value {
        let doc = "On expand.";
        match self {
            Self::Always(_, schema) | Self::Sometimes(_, schema) => schema(),
            Self::One(_, shape) => {
                json!({"anyOf": [shape.reference(), {"type": "null"}], "description": doc})
            }
            Self::Many(_, shape) => {
                json!({"type": "array", "items": shape.reference(), "description": doc})
            }
        }
    }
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
        if let Some(address) = self.address
            && let Some(Json::Text(id)) = json.get("id")
        {
            let own_link = link(urls.at(format_args!("{address}{id}")));
            json.set("_links", Json::object([("self", own_link)]));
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

fn to_json(kind: ColumnKind, cell: Cell<'_>) -> Json {
    match (kind, cell) {
        (_, Cell::Null) => Json::Null,
        (_, Cell::Text(text)) => Json::Text(text.into_owned()),
        (_, Cell::Day(day)) => Json::text(day),
        (_, Cell::Time(at)) => Json::number(at.as_second()),
        (ColumnKind::Money, Cell::Number(amount)) => Json::text(amount),
        (ColumnKind::Bool, Cell::Number(flag)) => Json::Bool(!flag.is_zero()),
        (_, Cell::Number(number)) => Json::number(number),
    }
}

/// A shape, whatever its record's type.
pub trait AnyShape: Sync {
    fn root(&self) -> &'static str;
    fn plural(&self) -> &'static str;
    fn kinds(&self) -> Vec<(&'static str, ColumnKind)>;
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

impl<T> AnyShape for Shape<T> {
    fn root(&self) -> &'static str {
        self.root
    }

    fn plural(&self) -> &'static str {
        self.plural
    }

    fn kinds(&self) -> Vec<(&'static str, ColumnKind)> {
        self.columns.iter().map(|column| (column.name, column.of.kind)).collect()
    }

    fn extras(&self) -> &'static [Extra] {
        self.extras
    }

    fn schema(&self) -> Value {
        let mut properties: Map<String, Value> = self
            .columns
            .iter()
            .map(|column| (column.name.into(), column_schema(column.of)))
            .collect();
        let mut required: Vec<String> = properties.keys().cloned().collect();
        if self.address.is_some() {
            properties.insert("_links".into(), json!({"$ref": "#/components/schemas/links"}));
        }
        for extra in self.extras {
            let replaced_column = properties.insert(extra.name().into(), extra.schema());
            if replaced_column.is_none() && matches!(extra, Extra::Always(..)) {
                required.push(extra.name().into());
            }
        }
        json!({"type": "object", "required": required, "properties": properties})
    }
}

fn column_schema(of: ColumnType) -> Value {
    let mut schema = match of.kind {
        ColumnKind::Key | ColumnKind::Text => json!({"type": "string"}),
        ColumnKind::Integer => json!({"type": "integer"}),
        ColumnKind::Flag => json!({"type": "integer", "minimum": 0, "maximum": 1}),
        ColumnKind::Bool => json!({"type": "boolean"}),
        ColumnKind::Money => {
            json!({"type": "string", "format": "decimal", "pattern": "^-?[0-9]+(\\.[0-9]+)?$"})
        }
        ColumnKind::Day => json!({"type": "string", "format": "date"}),
        ColumnKind::Time => json!({"type": "integer", "format": "unix-time"}),
    };
    if of.nullable {
        schema["type"] = json!([schema["type"], "null"]);
    }
    schema
}
