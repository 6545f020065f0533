//! A merchant's location, users, contacts, tags and blocked addresses.

pub mod aliases;
pub mod blacklist;
pub mod contacts;
pub mod door_keys;
pub mod issuers;
pub mod locations;
pub mod sign_in;
pub mod tags;
pub mod tax_rates;
pub mod users;
