//! Files that a spreadsheet or an accounting program takes.

pub mod csv;
