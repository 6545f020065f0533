//! The fields that `/v2` takes. The dashboard's forms use the same names, and so the same checks.

pub mod contact;
pub mod gateway;
pub mod invoice;
mod item_list;
pub mod lines;
pub mod location;
pub mod recurring;
pub mod settings;
pub mod user;
pub mod webhook;
