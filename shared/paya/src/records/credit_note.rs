//! A credit note.

use serde_json::json;
use shared::Urls;
use shared::domain::credit_note::CreditNote;
use web::Json;

use super::items::{self, Priced};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static CREDIT_NOTE: Shape<CreditNote> = Shape {
    root: "creditnote",
    plural: "creditnotes",
    address: Some("/v2/creditnotes/"),
    columns: columns! { |note|
        "id": KEY => &note.id;
        "location_id": KEY => &note.location;
        "quick_invoice_id": KEY => &note.invoice;
        "number": TEXT => &note.number;
        "issue_date": DATE => note.issued;
        "amount": MONEY => note.currency.of(note.total);
        "currency": KEY => note.currency.code();
        "reason": OPTIONAL_TEXT => &note.reason;
        "created_ts": TIME => note.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => note.stamps.created.by.user();
    },
    extras: &[
        items::LINES,
        items::ADJUSTMENTS,
        items::TOTALS,
        Extra::Always("pdf_url", || json!({"type": "string"})),
        Extra::Always("xml_url", || json!({"type": "string"})),
    ],
};

pub fn json(note: &CreditNote, urls: &Urls) -> Json {
    let mut json = CREDIT_NOTE.json(note, urls);
    Priced::new(&note.items, note.currency).add_to(&mut json);
    json.set("pdf_url", urls.credit_note_document(&note.invoice, &note.id, "pdf"));
    json.set("xml_url", urls.credit_note_document(&note.invoice, &note.id, "xml"));
    json
}
