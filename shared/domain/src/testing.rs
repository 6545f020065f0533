//! Values that the unit tests share.

use jiff::Timestamp;
use proptest::test_runner::{Config, RngSeed};
use rust_decimal::Decimal;

use crate::audit::{Actor, Audit, Stamps};
use crate::calendar::Zone;
use crate::email::Email;
use crate::ids::Id;
use crate::location::{DEFAULT_REMINDER_TIME, Location};
use crate::money::Currency;

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2031), failure_persistence: None, ..Config::default() }
}

pub fn dec(text: &str) -> Decimal {
    Decimal::from_str_exact(text).unwrap()
}

pub fn currency(code: &str) -> Currency {
    Currency::from_code(code).unwrap()
}

pub fn at(text: &str) -> Timestamp {
    text.parse().unwrap()
}

pub fn on(text: &str) -> Audit {
    Audit { at: at(text), by: Actor::System }
}

pub fn id<T: Id>(number: u8) -> T {
    T::from_bytes([number; 12])
}

pub fn location() -> Location {
    Location {
        id: id(1),
        name: "Shop".into(),
        email: Email::parse("merchant@example.com").unwrap(),
        reply_to: None,
        zone: Zone::named("America/New_York").unwrap(),
        currency: Currency::USD,
        test: true,
        card_product: id(2),
        bank_product: id(3),
        pinned_developer: None,
        address: Default::default(),
        phone: None,
        own_key: None,
        account_number: None,
        brand: Default::default(),
        reminder_time: DEFAULT_REMINDER_TIME,
        default_reminders: Default::default(),
        default_allow_partial: true,
        payment_instructions: None,
        bank_accounts: Vec::new(),
        file_storage: None,
        stripe: None,
        numbering: Default::default(),
        documents: Default::default(),
        closing: Default::default(),
        customers: Default::default(),
        at_upgrade: None,
        stamps: Stamps::new(&on("2031-01-01T00:00Z")),
    }
}
