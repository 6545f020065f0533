//! What a dry run of a bank's statement answers.

use axum::http::StatusCode;
use axum::response::Response;
use paya::{Answer, ApiRequest};
use serde_json::{Value, json};
use shared::access::Staff;
use shared::bank::{Fate, Tally};
use shared::domain::bank::entry::{Entry, EntryState};
use shared::domain::limits;
use shared::exports::ExportFile;
use sheets::bank::{Format, Statement};
use web::output::{json_response, send_file};
use web::{Host, Json, object};

use crate::sent_file::faults_json;

/// A file with any error has no entries to show, since a sum of some of them would mislead.
pub fn refusal(read: &Statement) -> Response {
    json_response(StatusCode::UNPROCESSABLE_ENTITY, write(read, &[]))
}

pub async fn answer(request: &ApiRequest<Staff>, read: &Statement, fates: &[Fate]) -> Answer {
    let body = write(read, fates);
    if request.host != Host::Lambda || body.len() <= limits::ANSWER_BYTES {
        return Ok(json_response(StatusCode::OK, body));
    }
    let file = ExportFile {
        name: "entries.json".into(),
        media_type: "application/json",
        content: body.into_bytes().into(),
    };
    Ok(send_file(request, &request.who.location, file).await?)
}

/// Only one entry at a time is a tree of values.
fn write(read: &Statement, fates: &[Fate]) -> String {
    let mut body = String::from("{\"entries\":[");
    for (place, (entry, fate)) in read.entries.iter().zip(fates).enumerate() {
        if place > 0 {
            body.push(',');
        }
        body += &entry_json(entry, fate).to_string();
    }
    body.push(']');
    for (name, value) in about_file(read, fates).members() {
        body += &format!(",\"{name}\":{value}");
    }
    body + "}"
}

fn entry_json(entry: &Entry, fate: &Fate) -> Json {
    let matched = fate.invoice().map(|invoice| {
        object! {
            "quick_invoice_id": invoice.to_string(),
            "is_certain": flag(matches!(fate, Fate::Book(_))),
        }
    });
    object! {
        "date": entry.date.to_string(),
        "amount": entry.sum().decimal().to_string(),
        "currency": entry.currency.code(),
        "text": &entry.text,
        "match": matched,
        "payer": &entry.payer,
        "references": texts(&entry.references),
        "status": fate.name(),
        "is_pending": flag(entry.state == EntryState::Pending),
    }
}

fn about_file(read: &Statement, fates: &[Fate]) -> Json {
    let tally = Tally::of(&read.entries, fates);
    let sums = tally.sums.iter().map(|(currency, sums)| {
        let amount = |money| currency.of(money).decimal().to_string();
        object! {
            "currency": currency.code(),
            "money_in": amount(sums.money_in),
            "money_out": amount(sums.money_out),
            "booked": amount(sums.booked),
        }
    });
    let columns = read.columns.iter();
    let columns =
        columns.map(|(meaning, heading)| object! {"meaning": *meaning, "heading": heading});
    object! {
        "errors": faults_json(&read.errors),
        "warnings": texts(&read.warnings),
        "format": read.format.map(Format::name),
        "columns": columns.collect::<Json>(),
        "entry_count": Json::number(fates.len()),
        "booked_count": Json::number(tally.booked),
        "recorded_count": Json::number(tally.recorded),
        "waiting_count": Json::number(tally.unmatched),
        "known_count": Json::number(tally.known),
        "left_out_count": Json::number(tally.left_out),
        "sums": sums.collect::<Json>(),
    }
}

pub fn texts(all: &[String]) -> Json {
    all.iter().map(Json::from).collect()
}

fn flag(is_set: bool) -> Json {
    Json::number(u8::from(is_set))
}

pub fn schema() -> Value {
    let text = json!({"type": "string"});
    let optional_text = json!({"type": ["string", "null"]});
    let count = json!({"type": "integer"});
    let flag = json!({"type": "integer", "minimum": 0, "maximum": 1});
    let list = |items: &Value| json!({"type": "array", "items": items});
    let record = |properties: Value| {
        let required: Vec<&String> =
            properties.as_object().into_iter().flat_map(|all| all.keys()).collect();
        json!({"type": "object", "required": required, "properties": properties})
    };
    let matched = record(json!({"quick_invoice_id": text, "is_certain": flag}));
    let entry = record(json!({
        "date": {"type": "string", "format": "date"},
        "amount": {"type": "string", "description": "Money out is negative."},
        "currency": text,
        "text": text,
        "match": {"anyOf": [matched, {"type": "null"}]},
        "payer": optional_text,
        "references": list(&text),
        "status": {"type": "string", "enum": ["booked", "recorded", "waiting", "known", "left_out"]},
        "is_pending": flag,
    }));
    let error =
        json!({"row": {"type": ["integer", "null"]}, "column": optional_text, "message": text});
    let sums = json!({"currency": text, "money_in": text, "money_out": text, "booked": text});
    record(json!({
        "entries": list(&entry),
        "errors": list(&record(error)),
        "warnings": list(&text),
        "format": optional_text,
        "columns": list(&record(json!({"meaning": text, "heading": text}))),
        "entry_count": count,
        "booked_count": count,
        "recorded_count": count,
        "waiting_count": count,
        "known_count": count,
        "left_out_count": count,
        "sums": list(&record(sums)),
    }))
}
