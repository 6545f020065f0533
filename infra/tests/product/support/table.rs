use std::path::Path;

use duebook::embedded::{EmbeddedDynamo, TABLE};

use super::{Value, json, text};

/// A data folder's table through DynamoDB's own protocol, past the store and the interceptor.
pub struct Table(EmbeddedDynamo);

/// An item's attributes, as DynamoDB sends them.
#[derive(Clone, Debug, PartialEq)]
pub struct Item(pub Value);

impl Table {
    pub fn open(folder: &Path) -> Self {
        Self(EmbeddedDynamo::open(&folder.join("table.sqlite"), None).unwrap())
    }

    /// DynamoDB's status and body.
    pub fn answer(&self, operation: &str, request: &str) -> (u16, String) {
        self.0.answer(operation, request.as_bytes())
    }

    fn call(&self, operation: &str, request: &Value) -> Value {
        let (status, answer) = self.answer(operation, &request.to_string());
        assert_eq!(status, 200, "{answer}");
        serde_json::from_str(&answer).unwrap()
    }

    pub fn items(&self) -> Vec<Item> {
        let mut items = Vec::new();
        let mut request = json!({"TableName": TABLE});
        loop {
            let page = self.call("Scan", &request);
            items.extend(page["Items"].as_array().unwrap().iter().cloned().map(Item));
            if page["LastEvaluatedKey"].is_null() {
                return items;
            }
            request["ExclusiveStartKey"] = page["LastEvaluatedKey"].clone();
        }
    }

    pub fn of_kind(&self, kind: &str) -> Vec<Item> {
        self.items().into_iter().filter(|item| item.0["kind"]["S"] == kind).collect()
    }

    pub fn put(&self, item: &Item) {
        let put = json!({"Put": {"TableName": TABLE, "Item": item.0}});
        self.call("TransactWriteItems", &json!({"TransactItems": [put]}));
    }
}

impl Item {
    /// The record, as JSON text.
    pub fn data(&self) -> String {
        text(&self.0["data"]["S"])
    }

    pub fn record(&self) -> Value {
        serde_json::from_str(&self.data()).unwrap()
    }

    /// With other text in place of some of the record's.
    #[track_caller]
    pub fn replacing(&self, old: &str, new: &str) -> Self {
        assert!(self.data().contains(old), "{old} is not in {}", self.data());
        let mut item = self.clone();
        item.0["data"]["S"] = self.data().replace(old, new).into();
        item
    }
}
