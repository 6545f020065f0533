//! A new quote, and each command on one, as a request.

use serde_json::{Value, json};

use crate::http::{Request, dollars, installments};
use crate::model::Door;
use crate::model::quote::{Answerer, Command, Offer, Quote};

fn offer_fields(Offer { line, valid_until }: &Offer) -> Value {
    let line = json!({"description": line.description, "unit_price": dollars(line.price)});
    json!({"lines": [line], "valid_until": valid_until})
}

/// The model has no reminders of quotes.
pub(super) fn create(quote: &Quote, location: &str, operation: usize) -> Request {
    let mut fields = offer_fields(&quote.view.offer);
    fields["location_id"] = json!(location);
    fields["title"] = json!(quote.title);
    fields["email"] = json!(quote.customer);
    fields["installments"] = installments(&quote.plan);
    fields["days_until_due"] = json!(quote.days_until_due);
    fields["reminder_days_before"] = json!(0);
    fields["send_email"] = json!(1);
    Request::post("/v2/quotes", json!({"quote": fields})).with_idempotency_key(operation)
}

/// A customer whose answer is lost accepts again. Declining again could meet a revision, and be
/// refused although the first was taken.
pub(super) fn command(command: &Command, id: &str, key: String) -> Request {
    let act = |action: &str, body: Value| {
        Request::post(format!("/v2/quotes/{id}/{action}"), body).with_idempotency_key(&key)
    };
    let on_page = |action: &str, revision: u64| {
        let form = json!({"name": "Ada Lovelace", "revision": revision});
        Request::post(format!("/quote/{id}/{action}"), form).through(Door::PayPage)
    };
    let answer = json!({"answer": {"name": "Ada Lovelace"}});
    match command {
        Command::Send => act("send", json!({})),
        Command::Expire => act("expire", json!({})),
        Command::Revise(offer) => {
            Request::put(format!("/v2/quotes/{id}"), json!({"quote": offer_fields(offer)}))
        }
        Command::Accept(Answerer::Staff) => act("accept", answer),
        Command::Decline(Answerer::Staff) => act("decline", answer),
        Command::Accept(Answerer::Customer { revision }) => {
            on_page("accept", *revision).repeatable()
        }
        Command::Decline(Answerer::Customer { revision }) => on_page("decline", *revision),
    }
}
