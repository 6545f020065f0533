//! The calls of Stripe's API that duebook makes. For tests in another process, `/pay/{session}` plays
//! the payer, who types the test `number` if it is a setup. `/switch-on-ideal` plays the merchant, and
//! `/requests` lists what was asked.

use std::collections::BTreeMap;

use axum::http::{HeaderMap, Method, Uri};
use serde_json::{Value, json};

use super::{Books, KEY, LIVE_KEY, RESTRICTED_KEY, Trouble};

pub type Form = BTreeMap<String, String>;
/// The status and the body.
pub type Answer = (u16, Value);
/// Far below what is asked for, so that paging is exercised.
const PAGE: usize = 25;
const EVENTS_KEPT_SECONDS: i64 = 30 * 86_400;

fn refusal(status: u16, kind: &str, code: &str) -> Answer {
    (status, json!({"error": {"type": kind, "code": code, "message": code.replace('_', " ")}}))
}

fn invalid(status: u16, code: &str) -> Answer {
    refusal(status, "invalid_request_error", code)
}

pub fn explained(status: u16, code: &str, message: &str) -> Answer {
    let code = Some(code).filter(|code| !code.is_empty());
    (status, json!({"error": {"type": "invalid_request_error", "code": code, "message": message}}))
}

/// The object that this parameter, or the path, names does not exist.
pub fn missing(status: u16, param: &str) -> Answer {
    let (status, mut body) = invalid(status, "resource_missing");
    body["error"]["param"] = param.into();
    (status, body)
}

pub fn answer(
    books: &mut Books,
    method: &Method,
    uri: &Uri,
    headers: &HeaderMap,
    body: &[u8],
) -> Answer {
    let header = |name: &str| headers.get(name).and_then(|value| value.to_str().ok());
    let Some(path) = uri.path().strip_prefix("/v1/") else {
        let body = match uri.path() {
            "/requests" => json!(books.requests),
            "/switch-on-ideal" => {
                books.account.types.push("ideal");
                Value::Null
            }
            page => match uri.query().and_then(|query| query.strip_prefix("number=")) {
                Some(number) => json!(books.save_number(page, number)),
                None => json!(books.pay(page)),
            },
        };
        return (200, body);
    };
    let encoded =
        if method == Method::GET { uri.query().unwrap_or_default().as_bytes() } else { body };
    let form: Form = form_urlencoded::parse(encoded).into_owned().collect();
    let call = format!("{method} {path}");
    books.requests.push(json!({"call": call, "form": form, "version": header("stripe-version")}));
    let secret_key = header("authorization").and_then(|value| value.strip_prefix("Bearer "));
    let secret_key = secret_key.filter(|_| !books.account.has_revoked_keys);
    let Some(secret_key @ (KEY | LIVE_KEY | RESTRICTED_KEY)) = secret_key else {
        return invalid(401, "no_such_key");
    };
    if secret_key == RESTRICTED_KEY
        && let Some(refused) = books.account.refuse_restricted_key(method.as_str(), path, &form)
    {
        return refused;
    }
    let trouble = books.saboteur.as_mut().and_then(|see| see(&call));
    match trouble {
        Some(Trouble::Down) => return refusal(500, "api_error", "down"),
        Some(Trouble::DownForGood) => return refusal(500, "api_error", "failed_for_good"),
        Some(Trouble::LostAnswer) | None => {}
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

fn perform(books: &mut Books, method: &str, path: &str, form: &Form) -> Answer {
    let field = |name: &str| form.get(name).map(String::as_str);
    let number =
        |name: &str| field(name).and_then(|text| text.parse::<i64>().ok()).unwrap_or_default();
    let is_recent = |object: &Value| object["created"].as_i64() >= Some(number("created[gte]"));
    let is_wanted = |object: &Value| {
        let payment = field("payment_intent");
        is_recent(object) && payment.is_none_or(|payment| object["payment_intent"] == payment)
    };
    let id = match (method, &*Vec::from_iter(path.split('/'))) {
        ("GET", ["account"]) => return (200, books.account.details()),
        ("GET", ["refunds"]) => return list(books, "re_", form, is_wanted),
        ("GET", ["disputes"]) => return list(books, "dp_", form, is_wanted),
        ("GET", ["payment_intents"]) => return list(books, "pi_", form, is_wanted),
        ("GET", ["charges"]) => return list(books, "ch_", form, is_wanted),
        ("GET", ["balance_transactions"]) => return list(books, "txn_", form, is_recent),
        ("GET", ["events"]) => {
            let is_named = |event: &Value| {
                form.iter().any(|(name, kind)| name.starts_with("types[") && event["type"] == *kind)
            };
            let oldest = books.now() - EVENTS_KEPT_SECONDS;
            let is_kept = |event: &Value| event["created"].as_i64() >= Some(oldest);
            return list(books, "evt_", form, |event| {
                is_named(event) && is_recent(event) && is_kept(event)
            });
        }
        ("GET", ["webhook_endpoints"]) => return list(books, "we_", form, |_| true),
        ("POST", ["webhook_endpoints"]) => return books.create_endpoint(form),
        ("DELETE", ["webhook_endpoints", id]) => {
            let was_there = books.delete_endpoint(id);
            let deleted = (200, json!({"id": id, "deleted": true}));
            return if was_there { deleted } else { invalid(404, "resource_missing") };
        }
        ("GET", ["checkout", "sessions", id])
        | ("GET", ["payment_intents" | "payment_methods" | "setup_intents" | "mandates", id])
        | ("POST", ["customers", id]) => id.to_string(),
        ("POST", ["customers" | "payment_intents" | "payment_methods", ..]) => {
            match change_saved(books, path, form) {
                Ok(id) => id,
                Err(refused) => return refused,
            }
        }
        ("POST", ["checkout", "sessions"]) => {
            if let Some(refused) = books.account.refuse_session(form) {
                return refused;
            }
            if let Err(refused) = books.check_named(form, "customer") {
                return refused;
            }
            let excluded = form.iter().filter(|(name, _)| name.starts_with("excluded_payment_"));
            let amount = number("line_items[0][price_data][unit_amount]");
            let session = json!({
                "status": "open",
                "mode": field("mode"),
                "customer": field("customer"),
                "excluded": Vec::from_iter(excluded.map(|(_, kind)| kind)),
                "payment_status": "unpaid",
                "amount_total": amount * number("line_items[0][quantity]"),
                "currency": field("line_items[0][price_data][currency]"),
                "method": field("allowed_payment_method_types[0]"),
                "client_reference_id": field("client_reference_id"),
                "success_url": field("success_url"),
                "intent_metadata": {
                    "attempt": field("payment_intent_data[metadata][attempt]"),
                    "setup": field("setup_intent_data[metadata][setup]"),
                },
            });
            books.add("cs_", session)
        }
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
    match books.get(&id) {
        Value::Null => invalid(404, "resource_missing"),
        object => (200, expanded(books, object.clone(), form)),
    }
}

/// Returns the id of the object to answer with.
fn change_saved(books: &mut Books, path: &str, form: &Form) -> Result<String, Answer> {
    match *Vec::from_iter(path.split('/')) {
        ["customers"] => books.create_customer(form),
        ["payment_intents"] => books.create_intent(form),
        ["payment_intents", id, "confirm"] => books.confirm_intent(id, form),
        ["payment_intents", id, "cancel"] => books.cancel_intent(id, form),
        ["payment_methods", id, "detach"] => match books.detach(id) || books.get(id).is_null() {
            true => Ok(id.into()),
            false => Err(explained(400, "", "The payment method is not attached to a customer.")),
        },
        _ => Err(invalid(400, "not_possible")),
    }
}

/// The paths that the request asks to expand.
pub fn expansions(form: &Form) -> impl Iterator<Item = &str> {
    form.iter().filter(|(name, _)| name.starts_with("expand[")).map(|(_, path)| path.as_str())
}

fn expanded(books: &Books, mut object: Value, form: &Form) -> Value {
    for path in expansions(form) {
        expand(books, &mut object, &Vec::from_iter(path.split('.')));
    }
    object
}

/// Puts each object in the place of its id, all along the path.
fn expand(books: &Books, value: &mut Value, path: &[&str]) {
    if let Some(id) = value.as_str() {
        // A charge is kept inside its payment.
        *value = match id.strip_prefix("ch_of_") {
            Some(payment) => books.get(payment)["latest_charge"].clone(),
            None => books.get(id).clone(),
        };
    }
    if let Some(items) = value.as_array_mut() {
        items.iter_mut().for_each(|item| expand(books, item, path));
    } else if let [name, rest @ ..] = path
        && let Some(member) = value.get_mut(*name)
    {
        expand(books, member, rest);
    }
}

/// Newest first.
fn list(books: &Books, prefix: &'static str, form: &Form, keep: impl Fn(&Value) -> bool) -> Answer {
    let is_older = |object: &Value| {
        form.get("starting_after").is_none_or(|last| object["id"].as_str() < Some(last))
    };
    let found: Vec<&Value> =
        books.all(prefix).filter(|object| keep(object) && is_older(object)).collect();
    let page = Vec::from_iter(found.iter().rev().take(PAGE));
    (200, expanded(books, json!({"data": page, "has_more": found.len() > PAGE}), form))
}
