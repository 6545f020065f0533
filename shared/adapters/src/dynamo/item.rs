//! How an item is laid out in DynamoDB's attributes.

use std::collections::HashMap;
use std::str::FromStr;

use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::types::{AttributeValue, ConditionCheck, Delete, Put, TransactWriteItem};
use shared::ports::{Due, Expect, Item, Key, Write};
use shared::{Error, Result};

pub const PARTITION: &str = "pk";
pub const SORT: &str = "sk";
const KIND: &str = "kind";
const FORMAT: &str = "format";
const VERSION: &str = "version";
const DATA: &str = "data";
pub const EXPIRES: &str = "expires";
pub const DUE_SHARD: &str = "due_shard";
pub const DUE_AT: &str = "due_at";

type Attributes = HashMap<String, AttributeValue>;

pub fn number(value: impl ToString) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

pub fn key_attributes(key: &Key) -> Attributes {
    let pairs = [(PARTITION, &key.partition), (SORT, &key.sort)];
    pairs.into_iter().map(|(name, value)| (name.into(), AttributeValue::S(value.clone()))).collect()
}

/// The key in the `Keys` of a record of the table's stream.
pub fn stream_key(keys: &serde_json::Value) -> Option<Key> {
    key_of(|name| keys[name]["S"].as_str().map(String::from))
}

fn key_of(mut text: impl FnMut(&str) -> Option<String>) -> Option<Key> {
    Some(Key { partition: text(PARTITION)?, sort: text(SORT)? })
}

fn attributes(item: Item) -> Attributes {
    let mut attributes = key_attributes(&item.key);
    let mut set = |name: &str, value| attributes.insert(name.into(), value);
    set(KIND, AttributeValue::S(item.kind));
    set(FORMAT, number(item.format));
    set(VERSION, number(item.version));
    set(DATA, AttributeValue::S(item.data));
    if let Some(expires) = item.expires {
        set(EXPIRES, number(expires));
    }
    if let Some(due) = item.due {
        set(DUE_SHARD, AttributeValue::S(due.shard));
        set(DUE_AT, number(due.at));
    }
    attributes
}

fn take_text(attributes: &mut Attributes, name: &str) -> Option<String> {
    match attributes.remove(name)? {
        AttributeValue::S(text) => Some(text),
        _ => None,
    }
}

fn get_number<T: FromStr>(attributes: &Attributes, name: &str) -> Option<T> {
    attributes.get(name)?.as_n().ok()?.parse().ok()
}

fn foreign_item() -> Error {
    Error::Fault("the table holds an item that duebook did not write".into())
}

pub fn read(found: Attributes) -> Result<Item> {
    item_of(found).ok_or_else(foreign_item)
}

fn item_of(mut found: Attributes) -> Option<Item> {
    let due_shard = take_text(&mut found, DUE_SHARD);
    let due_at = get_number(&found, DUE_AT);
    Some(Item {
        key: key_of(|name| take_text(&mut found, name))?,
        kind: take_text(&mut found, KIND)?,
        format: get_number(&found, FORMAT)?,
        version: get_number(&found, VERSION)?,
        data: take_text(&mut found, DATA)?,
        expires: get_number(&found, EXPIRES),
        due: due_shard.zip(due_at).map(|(shard, at)| Due { shard, at }),
    })
}

pub fn read_key(mut found: Attributes) -> Result<Key> {
    key_of(|name| take_text(&mut found, name)).ok_or_else(foreign_item)
}

pub fn read_due(mut found: Attributes) -> Result<(Key, i64)> {
    key_of(|name| take_text(&mut found, name))
        .zip(get_number(&found, DUE_AT))
        .ok_or_else(foreign_item)
}

/// The three kinds of action have the same setters, but share no trait.
macro_rules! conditional {
    ($builder:expr, $table:expr, $expect:expr) => {{
        let builder = $builder.table_name($table);
        match $expect {
            Expect::Anything => builder,
            Expect::Absent => builder
                .condition_expression("attribute_not_exists(#p)")
                .expression_attribute_names("#p", PARTITION),
            Expect::Version(version) => builder
                .condition_expression("#v = :v")
                .expression_attribute_names("#v", VERSION)
                .expression_attribute_values(":v", number(version)),
        }
        .build()?
    }};
}

pub fn action(table: &str, write: Write) -> Result<TransactWriteItem, BuildError> {
    let action = TransactWriteItem::builder();
    let action = match write {
        Write::Put(item, expect) => {
            let put = Put::builder().set_item(Some(attributes(item)));
            action.put(conditional!(put, table, expect))
        }
        Write::Delete(key, expect) => {
            let delete = Delete::builder().set_key(Some(key_attributes(&key)));
            action.delete(conditional!(delete, table, expect))
        }
        Write::Check(key, expect) => {
            let check = ConditionCheck::builder().set_key(Some(key_attributes(&key)));
            action.condition_check(conditional!(check, table, expect))
        }
    };
    Ok(action.build())
}
