//! A merchant's location, users, contacts, tags and blocked addresses.

pub mod blacklist;
pub mod contacts;
pub mod locations;
pub mod tags;
pub mod users;
