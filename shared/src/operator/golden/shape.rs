//! The shape of a stored kind: the names of all fields and variants that it can be read with.
//!
//! A derived `Deserialize` tells its deserializer these names. [`Tracer`] is a deserializer that
//! notes them, and makes up a value for each field, so that reading goes on into it.

use std::any::type_name;
use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

use domain::calendar::Zone;
use domain::invoice::InvoiceEvent;
use domain::money::Currency;
use domain::quote::QuoteEvent;
use jiff::Timestamp;
use jiff::civil::{Date, Time};
use rust_decimal::Decimal;
use serde::de::value::StrDeserializer;
use serde::de::{
    DeserializeOwned, DeserializeSeed, EnumAccess, Error as _, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};
use serde::{Deserialize, Deserializer, forward_to_deserialize_any};
use serde_json::{Error, Value, json};

use crate::hooks::WebhookEvent;
use crate::imported_rows::ImportedAs;
use crate::operator::kinds::AnyHolder;
use crate::queue::QueueTask;
use crate::snapshots::SnapshotTask;
use crate::tasks::Task;

type Names = &'static [&'static str];

#[derive(Default)]
pub struct Shape {
    /// The fields of the struct, or the variants of the enum, at each path.
    names: BTreeMap<String, BTreeSet<&'static str>>,
    /// How often each enum was read. Every read takes its next variant.
    reads: BTreeMap<(String, Names), usize>,
}

impl Shape {
    /// Adds the shape of `T`, as found at that path.
    pub fn add<T: DeserializeOwned>(&mut self, path: &str) {
        loop {
            let tracer = Tracer { shape: self, path: path.into(), rust_type: type_name::<T>() };
            if let Err(error) = T::deserialize(tracer) {
                panic!("cannot trace {}: {error}", type_name::<T>());
            }
            if self.reads.iter().all(|((_, variants), reads)| *reads >= variants.len()) {
                return;
            }
        }
    }

    pub fn names_at(&self, path: &str) -> BTreeSet<&'static str> {
        self.names[path].clone()
    }

    /// A line for each struct and enum. It has no Rust names and no order of declaration, since
    /// neither is stored.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (path, names) in &self.names {
            let names: Vec<&str> = names.iter().copied().collect();
            text += &format!("{path}: {}\n", names.join(" "));
        }
        text
    }

    fn note(&mut self, path: &str, names: Names) {
        self.names.entry(path.into()).or_default().extend(names);
    }

    fn next_variant(&mut self, path: &str, variants: Names) -> &'static str {
        let reads = self.reads.entry((path.into(), variants)).or_default();
        let variant = variants[*reads % variants.len()];
        *reads += 1;
        variant
    }
}

/// A value for each type that accepts only some text, or that does not say what it expects.
fn sample(rust_type: &str) -> Option<Value> {
    let samples = [
        (type_name::<AnyHolder>(), json!("")),
        (type_name::<Currency>(), json!("USD/2")),
        (type_name::<Date>(), json!("2031-05-20")),
        (type_name::<Decimal>(), json!("1")),
        (type_name::<IpAddr>(), json!("127.0.0.1")),
        (type_name::<Task>(), json!({"fold": ""})),
        (type_name::<Time>(), json!("09:00:00")),
        (type_name::<Timestamp>(), json!("2031-05-20T09:00:00Z")),
        (type_name::<Value>(), Value::Null),
        (type_name::<WebhookEvent>(), json!("paid")),
        (type_name::<Zone>(), json!("UTC")),
    ];
    samples.into_iter().find(|(name, _)| *name == rust_type).map(|(_, value)| value)
}

struct Tracer<'a> {
    shape: &'a mut Shape,
    path: String,
    /// The type that is being read, without an `Option` around it.
    rust_type: &'static str,
}

impl Tracer<'_> {
    /// Reads a part of the value, whose path ends with `step`.
    fn read_part<'de, S: DeserializeSeed<'de>>(
        &mut self,
        step: &str,
        seed: S,
    ) -> Result<S::Value, Error> {
        let path = format!("{}{step}", self.path);
        seed.deserialize(Tracer { shape: self.shape, path, rust_type: type_name::<S::Value>() })
    }

    fn again(&mut self) -> Tracer<'_> {
        Tracer { shape: self.shape, path: self.path.clone(), rust_type: self.rust_type }
    }

    /// A type that reads its whole JSON first, and then tries one alternative after the other, hides
    /// these from the deserializer. They are traced by themselves.
    fn trace_alternatives(&mut self) -> Result<(), Error> {
        if self.rust_type == type_name::<Task>() {
            // This is the derived function, which reads only the task's own variants.
            Task::deserialize(self.again())?;
            SnapshotTask::deserialize(self.again())?;
            QueueTask::deserialize(self.again())?;
        }
        if self.rust_type == type_name::<WebhookEvent>() {
            InvoiceEvent::deserialize(self.again())?;
            QuoteEvent::deserialize(self.again())?;
        }
        if self.rust_type == type_name::<AnyHolder>() {
            ImportedAs::deserialize(self.again())?;
        }
        Ok(())
    }
}

macro_rules! read_as_number {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            visitor.visit_u8(1)
        }
    )*};
}

impl<'de> Deserializer<'de> for Tracer<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        let Some(value) = sample(self.rust_type) else {
            return Err(Error::custom(format!(
                "{} at {} does not say what it reads. Add it to `sample` in {}, and to \
                `trace_alternatives` if it has fields or variants",
                self.rust_type,
                self.path,
                file!(),
            )));
        };
        self.trace_alternatives()?;
        value.deserialize_any(visitor)
    }

    forward_to_deserialize_any! { f32 f64 char bytes byte_buf unit unit_struct identifier ignored_any }

    read_as_number! {
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_bool(true)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let value = sample(self.rust_type).unwrap_or(json!(""));
        value.deserialize_str(visitor).map_err(|error| {
            Error::custom(format!("{error}. Add {} to `sample` in {}", self.rust_type, file!()))
        })
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let inner = self.rust_type.split_once('<').and_then(|(_, rest)| rest.strip_suffix('>'));
        visitor.visit_some(Tracer { rust_type: inner.unwrap_or(self.rust_type), ..self })
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(Elements { tracer: self, steps: vec!["[]".to_owned()].into_iter() })
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let steps: Vec<String> = (0..length).map(|place| format!("[{place}]")).collect();
        visitor.visit_seq(Elements { tracer: self, steps: steps.into_iter() })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_map(OneEntry { tracer: self, is_read: false })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.shape.note(&self.path, fields);
        visitor.visit_map(Fields { tracer: self, unread: fields })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.shape.note(&self.path, variants);
        let name = self.shape.next_variant(&self.path, variants);
        let path = format!("{}.{name}", self.path);
        visitor.visit_enum(Variant { tracer: Tracer { path, ..self }, name })
    }
}

struct Elements<'a> {
    tracer: Tracer<'a>,
    steps: std::vec::IntoIter<String>,
}

impl<'de> SeqAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.steps.next().map(|step| self.tracer.read_part(&step, seed)).transpose()
    }
}

struct OneEntry<'a> {
    tracer: Tracer<'a>,
    is_read: bool,
}

impl<'de> MapAccess<'de> for OneEntry<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        (!self.is_read).then(|| self.tracer.read_part("{key}", seed)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.is_read = true;
        self.tracer.read_part("{}", seed)
    }
}

struct Fields<'a> {
    tracer: Tracer<'a>,
    unread: Names,
}

impl<'de> MapAccess<'de> for Fields<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.unread.first().map(|name| seed.deserialize(StrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let name = self.unread[0];
        self.unread = &self.unread[1..];
        self.tracer.read_part(&format!(".{name}"), seed)
    }
}

struct Variant<'a> {
    tracer: Tracer<'a>,
    name: &'static str,
}

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((seed.deserialize(StrDeserializer::<Error>::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value, Error> {
        self.tracer.read_part("", seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        self.tracer.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Error> {
        self.tracer.deserialize_struct(self.name, fields, visitor)
    }
}

#[cfg(test)]
#[allow(dead_code, reason = "these types are only traced")]
mod tests {
    use super::*;

    #[derive(Deserialize)]
    struct Order {
        #[serde(default, rename = "rows")]
        lines: Vec<Option<Line>>,
        by_day: BTreeMap<Date, (Currency, Size)>,
    }

    #[derive(Deserialize)]
    enum Line {
        Blank,
        Goods { size: Option<Size> },
    }

    #[derive(Deserialize)]
    enum Size {
        Small,
        Large,
        Custom { width: u8 },
    }

    #[test]
    fn names_are_found_inside_options_lists_maps_tuples_and_every_variant() {
        let mut shape = Shape::default();
        shape.add::<Order>("order");
        let expected = [
            "order: by_day rows",
            "order.by_day{}[1]: Custom Large Small",
            "order.by_day{}[1].Custom: width",
            "order.rows[]: Blank Goods",
            "order.rows[].Goods: size",
            "order.rows[].Goods.size: Custom Large Small",
            "order.rows[].Goods.size.Custom: width",
        ];
        assert_eq!(shape.text().lines().collect::<Vec<_>>(), expected);
    }

    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Line(Line),
    }

    #[test]
    #[should_panic(expected = "does not say what it reads")]
    fn a_type_that_hides_its_names_is_not_passed_over() {
        Shape::default().add::<Vec<Untagged>>("lines");
    }
}
