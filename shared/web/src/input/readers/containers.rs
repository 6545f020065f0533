//! Readers of arrays and objects.

use serde_json::{Value, json};
use shared::domain::limits;

use super::Text;
use crate::Json;
use crate::input::{FieldTable, Mode, Reader};

/// An array, or PHP's `{"0": …, "1": …}`, or one value alone. With the most items.
pub struct List<R>(pub R, pub usize);

impl<R: Reader> Reader for List<R> {
    type Value = Vec<R::Value>;

    fn read(&self, json: &Json) -> Result<Self::Value, String> {
        let Self(reader, most) = self;
        let items = match json.items() {
            Some(items) => items,
            None if matches!(json, Json::Object(_)) => return Err("must be an array".into()),
            None => vec![json],
        };
        if items.len() > *most {
            return Err(format!("may hold at most {most} items"));
        }
        let mut values = Vec::with_capacity(items.len());
        for (number, item) in (1..).zip(items) {
            match reader.read(item) {
                Ok(value) => values.push(value),
                Err(problem) => return Err(format!("has a wrong item: number {number} {problem}")),
            }
        }
        Ok(values)
    }

    fn schema(&self) -> Value {
        json!({"type": "array", "items": self.0.schema(), "maxItems": self.1})
    }
}

/// An object with these fields, which its own table reads afterwards.
pub struct Object(pub &'static FieldTable);

impl Reader for Object {
    type Value = Json;

    fn read(&self, json: &Json) -> Result<Json, String> {
        match json {
            Json::Object(_) => Ok(json.clone()),
            _ => Err("must be an object".into()),
        }
    }

    fn schema(&self) -> Value {
        self.0.schema(Mode::Create)
    }
}

/// The items of an array, or those of text with commas between them.
pub struct Separated<R>(pub R, pub usize);

impl<R: Reader> Reader for Separated<R> {
    type Value = Vec<R::Value>;

    fn read(&self, json: &Json) -> Result<Self::Value, String> {
        let list = List(&self.0, self.1);
        let Json::Text(text) = json else { return list.read(json) };
        let parts = text.split(',').filter(|part| !part.trim().is_empty());
        list.read(&parts.map(Json::text).collect())
    }

    fn schema(&self) -> Value {
        List(&self.0, self.1).schema()
    }
}

impl<R: Reader> Reader for &R {
    type Value = R::Value;

    fn read(&self, json: &Json) -> Result<R::Value, String> {
        R::read(self, json)
    }

    fn schema(&self) -> Value {
        R::schema(self)
    }
}

/// A tag's title, or the tag itself as an expanded record has it.
pub struct TagTitle;

impl Reader for TagTitle {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        Text(1, 64).read(json.get("title").unwrap_or(json))
    }

    fn schema(&self) -> Value {
        Text(1, 64).schema()
    }
}

pub const TAGS: List<TagTitle> = List(TagTitle, limits::TAGS_PER_RECORD);
