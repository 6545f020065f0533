//! The calls of Stripe's API that duebook makes. `/pay/{session}` plays the payer, and `/requests`
//! lists what was asked.

use std::collections::BTreeMap;

use axum::http::{HeaderMap, Method, Uri};
use serde_json::{Value, json};

use super::{Books, KEY, Trouble};

type Form = BTreeMap<String, String>;
/// Far below what is asked for, so that paging is exercised.
const PAGE: usize = 25;

fn refusal(status: u16, kind: &str, code: &str) -> (u16, Value) {
    (status, json!({"error": {"type": kind, "code": code, "message": code.replace('_', " ")}}))
}

fn invalid(status: u16, code: &str) -> (u16, Value) {
    refusal(status, "invalid_request_error", code)
}

pub fn answer(
    books: &mut Books,
    method: &Method,
    uri: &Uri,
    headers: &HeaderMap,
    body: &[u8],
) -> (u16, Value) {
    let header = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
    let Some(path) = uri.path().strip_prefix("/v1/") else {
        let body = match uri.path() {
            "/requests" => json!(books.requests),
            page => json!(books.pay(page)),
        };
        return (200, body);
    };
    let encoded =
        if method == Method::GET { uri.query().unwrap_or_default().as_bytes() } else { body };
    let form: Form = form_urlencoded::parse(encoded).into_owned().collect();
    let call = format!("{method} {path}");
    books.requests.push(json!({"call": call, "form": form, "version": header("stripe-version")}));
    if header("authorization") != Some(&format!("Bearer {KEY}")) {
        return invalid(401, "no_such_key");
    }
    let trouble = books.saboteur.as_mut().and_then(|see| see(&call));
    if matches!(trouble, Some(Trouble::Down)) {
        return refusal(500, "api_error", "down");
    }
    let key = header("idempotency-key");
    let request = format!("{call} {form:?}");
    let answer = match key.and_then(|key| books.answered.get(key)) {
        Some((first, answer)) if *first == request => answer.clone(),
        Some(_) => refusal(400, "idempotency_error", "other_parameters"),
        None => {
            let answer = perform(books, method.as_str(), path, &form);
            books.answered.extend(key.map(|key| (key.into(), (request, answer.clone()))));
            answer
        }
    };
    if trouble.is_some() { (504, Value::Null) } else { answer }
}

fn perform(books: &mut Books, method: &str, path: &str, form: &Form) -> (u16, Value) {
    let field = |name: &str| form.get(name).map(String::as_str);
    let number =
        |name: &str| field(name).and_then(|text| text.parse::<i64>().ok()).unwrap_or_default();
    let of_payment = |object: &Value| object["payment_intent"].as_str() == field("payment_intent");
    let id = match (method, &*Vec::from_iter(path.split('/'))) {
        ("GET", ["account"]) => return (200, json!({"id": "acct_fake"})),
        ("GET", ["refunds"]) => return list(books, "re_", form, of_payment),
        ("GET", ["disputes"]) => return list(books, "dp_", form, of_payment),
        ("GET", ["events"]) => {
            let is_named = |event: &Value| {
                form.iter().any(|(name, kind)| name.starts_with("types[") && event["type"] == *kind)
            };
            return list(books, "evt_", form, |event| {
                is_named(event) && event["created"].as_i64() >= Some(number("created[gte]"))
            });
        }
        ("GET", ["checkout", "sessions", id] | ["payment_intents", id]) => id.to_string(),
        ("POST", ["checkout", "sessions"]) => match number("line_items[0][price_data][unit_amount]")
        {
            ..50 => return invalid(400, "amount_too_small"),
            amount => books.add(
                "cs_",
                json!({
                    "status": "open",
                    "payment_status": "unpaid",
                    "amount_total": amount * number("line_items[0][quantity]"),
                    "currency": field("line_items[0][price_data][currency]"),
                    "method": field("allowed_payment_method_types[0]"),
                    "client_reference_id": field("client_reference_id"),
                    "success_url": field("success_url"),
                    "intent_metadata": {"attempt": field("payment_intent_data[metadata][attempt]")},
                }),
            ),
        },
        ("POST", ["checkout", "sessions", id, "expire"]) if books.expire(id) => id.to_string(),
        ("POST", ["refunds"]) => {
            let payment = field("payment_intent").unwrap_or_default();
            let amount = number("amount");
            let own_id = field("metadata[refund]");
            match books.refund(payment, amount, own_id) {
                Ok(id) => id,
                Err(code) => {
                    let asked =
                        json!({"payment_intent": payment, "amount": amount, "refund": own_id});
                    books.refused_refunds.push(asked);
                    return invalid(400, code);
                }
            }
        }
        _ => return invalid(400, "not_possible"),
    };
    let mut object = books.get(&id).clone();
    if field("expand[0]") == Some("payment_intent.latest_charge")
        && let Some(intent) = object["payment_intent"].as_str()
    {
        object["payment_intent"] = books.get(intent).clone();
    }
    if object.is_null() { invalid(404, "resource_missing") } else { (200, object) }
}

/// Newest first.
fn list(
    books: &Books,
    prefix: &'static str,
    form: &Form,
    keep: impl Fn(&Value) -> bool,
) -> (u16, Value) {
    let is_older = |object: &Value| {
        form.get("starting_after").is_none_or(|last| object["id"].as_str() < Some(last))
    };
    let found: Vec<&Value> =
        books.all(prefix).filter(|object| keep(object) && is_older(object)).collect();
    let page = Vec::from_iter(found.iter().rev().take(PAGE));
    (200, json!({"data": page, "has_more": found.len() > PAGE}))
}
