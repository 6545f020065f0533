//! The labelled values that mail and PDFs both show.

use serde::Serialize;

#[derive(Serialize)]
pub struct Fact {
    pub label: &'static str,
    pub value: String,
}

#[derive(Serialize)]
pub struct Link {
    pub label: &'static str,
    pub url: String,
}
