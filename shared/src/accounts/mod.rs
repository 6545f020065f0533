//! A merchant's location, users, contacts, tags and blocked addresses.

pub mod aliases;
pub mod bank_accounts;
pub mod blacklist;
pub mod closings;
pub mod contacts;
pub(crate) mod contacts_at_upgrade;
pub mod door_keys;
pub mod invitations;
pub mod issuers;
pub(crate) mod link_counts;
pub mod locations;
pub mod saved_items;
pub mod sign_in;
pub mod tags;
pub mod tax_rates;
pub(crate) mod user_addresses;
pub mod users;
