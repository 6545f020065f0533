//! A server, a merchant on it, and that merchant's invoices.

mod browser;
mod deployment;
mod doors;
mod final_check;
mod form;
mod http;
mod mail_service;
mod process;
mod races;
mod receiver;
mod runtime;
mod shop;
mod table;
mod traffic;
mod workbook;
mod world;

pub use reqwest::Method;
pub use serde_json::{Value, json};

pub use self::browser::Browser;
pub use self::deployment::{Deployment, add_test_merchant};
pub use self::doors::Door;
pub use self::form::Form;
pub use self::http::{Api, Reply, multipart};
pub use self::mail_service::MailService;
pub use self::process::{Process, command, succeeds};
pub use self::receiver::Receiver;
pub use self::shop::{Bill, Shop};
pub use self::table::Table;
pub use self::traffic::{cancelled, dynamo_error, is_polling};
pub use self::workbook::{workbook, workbook_with};
pub use self::world::World;

pub const GOOD_CARD: &str = "4111111111111111";
pub const UNKNOWN_ID: &str = "0123456789abcdef01234567";

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text")).to_owned()
}

/// One field of each row, as text.
pub fn column(rows: &Value, name: &str) -> Vec<String> {
    let show = |row: &Value| row[name].as_str().map_or(row[name].to_string(), String::from);
    rows.as_array().unwrap_or_else(|| panic!("{rows} is not a list")).iter().map(show).collect()
}

/// One column of an exported file, which must start with a byte-order mark.
#[track_caller]
pub fn cells(reply: &Reply, delimiter: u8, header: &str) -> Vec<String> {
    let mut file = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .from_reader(reply.bytes.strip_prefix(b"\xef\xbb\xbf").unwrap());
    let at = file.headers().unwrap().iter().position(|name| name == header).unwrap();
    file.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

pub fn merged(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

/// The record has these fields with exactly these values, and may have more.
#[track_caller]
pub fn assert_has(record: &Value, expected: Value) {
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(record.get(name), Some(value), "{name} in {record}");
    }
}

/// Waits for something that another process or task does in its own time.
pub async fn eventually<T>(what: &str, mut look: impl AsyncFnMut() -> Option<T>) -> T {
    for _ in 0..1_200 {
        if let Some(found) = look().await {
            return found;
        }
        tokio::time::sleep(std::time::Duration::from_millis(100)).await;
    }
    panic!("never saw {what}");
}

/// For property tests that are quick, and the same on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2031);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn decimal(value: &Value) -> rust_decimal::Decimal {
    value
        .as_str()
        .map_or(value.to_string(), String::from)
        .parse()
        .unwrap_or_else(|_| panic!("{value} is no number"))
}
