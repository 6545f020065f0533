//! What a long run must have exercised, by the names under which it is counted.

use std::collections::BTreeMap;

use crate::plan::Part;
use crate::{accounts, autopay};

pub const SCHEDULED_AT_CREATION: &str = "schedules: made with their invoice";
pub const SCHEDULED_ON_BALANCE: &str = "schedules: agreed after a payment";
pub const PART_PAID_ON_PAGE: &str = "schedules: a part by itself, with part payments off";
pub const PART_REOPENED: &str = "schedules: money that went back opened a part";
pub const PARTS_RESIZED: &str = "schedules: an edit or a credit note changed the parts";
pub const PART_REMINDED: &str = "schedules: reminders of a part";
pub const PAID_PART_SPARED: &str = "schedules: reminders left out for a paid part";
pub const AGED_IN_SEVERAL_BUCKETS: &str = "schedules: aged in several buckets";

const ON_SCHEDULES: [&str; 8] = [
    SCHEDULED_AT_CREATION,
    SCHEDULED_ON_BALANCE,
    PART_PAID_ON_PAGE,
    PART_REOPENED,
    PARTS_RESIZED,
    PART_REMINDED,
    PAID_PART_SPARED,
    AGED_IN_SEVERAL_BUCKETS,
];

pub const ACCEPTED_IN_MANY_TABS: &str = "quotes: ten accepts at once";
pub const ACCEPTED_BESIDE_REVISION: &str = "quotes: accepts that raced a revision";
pub const ACCEPTED_FROM_OLD_TAB: &str = "quotes: accepts refused after a revision";
pub const ACCEPTED_TOO_LATE: &str = "quotes: accepts refused after the end";

const ON_QUOTES: [&str; 6] = [
    "quotes: revise: accepted",
    "quotes: decline: accepted",
    ACCEPTED_IN_MANY_TABS,
    ACCEPTED_BESIDE_REVISION,
    ACCEPTED_FROM_OLD_TAB,
    ACCEPTED_TOO_LATE,
];

pub fn missing_kinds(counts: &BTreeMap<String, usize>, only: Option<Part>) -> Vec<&'static str> {
    let required = [
        (Part::Accounts, &accounts::REQUIRED_KINDS[..]),
        (Part::Schedules, &ON_SCHEDULES[..]),
        (Part::Quotes, &ON_QUOTES[..]),
        (Part::Autopay, autopay::REQUIRED_KINDS),
    ];
    let is_in_run = |part: Part| only.map_or(part != Part::Autopay, |only| only == part);
    let in_run = required.into_iter().filter(|(part, _)| is_in_run(*part));
    let kinds = in_run.flat_map(|(_, kinds)| kinds.iter().copied());
    kinds.filter(|kind| !counts.contains_key(*kind)).collect()
}
