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
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "quick_invoice_id": KEY => &it.invoice;
        "number": TEXT => &it.number;
        "issue_date": DATE => it.issued;
        "amount": MONEY => it.currency.of(it.total);
        "currency": KEY => it.currency.code();
        "reason": OPTIONAL_TEXT => &it.reason;
        "created_ts": TIME => it.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => it.stamps.created.by.user();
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
