//! An entry of a bank's statement, and what is proposed for it.

use serde_json::{Value, json};
use shared::Urls;
use shared::domain::bank::imported::{BankEntry, Doubt};
use shared::domain::bank::matching::{Proposal, Share};
use shared::domain::ids::Id;
use shared::domain::money::Currency;
use web::{Json, object};

use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static BANK_ENTRY: Shape<BankEntry> = Shape {
    root: "bankentry",
    plural: "bankentries",
    address: Some("/v2/bankentries/"),
    columns: columns! { |stored|
        "id": KEY => stored.id.as_str();
        "location_id": KEY => &stored.location;
        "bank_statement_id": KEY => &stored.import;
        "date": DATE => stored.entry.date;
        "amount": MONEY => stored.entry.sum();
        "currency": KEY => stored.entry.currency.code();
        "text": TEXT => &stored.entry.text;
        "payer": OPTIONAL_TEXT => &stored.entry.payer;
        "payer_account": OPTIONAL_KEY => &stored.entry.payer_account;
        "account": OPTIONAL_KEY => &stored.entry.account;
        "bank_id": OPTIONAL_KEY => &stored.entry.bank_id;
        "status": KEY => stored.status.name();
        "doubt": OPTIONAL_KEY => stored.doubt.map(doubt_name);
        "is_taken_back": FLAG => stored.entry.is_taken_back();
        "is_automatic": FLAG => stored.matched().is_some_and(|matched| matched.is_automatic);
        "contact_id": OPTIONAL_KEY => stored.matched().and_then(|matched| matched.contact.as_ref());
        "quick_invoice_id": OPTIONAL_KEY => stored.matched().and_then(|matched| matched.invoices.first());
        "transaction_id": OPTIONAL_KEY => stored.matched().and_then(|matched| matched.payments.first());
        "created_ts": TIME => stored.stamps.created.at;
        "modified_ts": TIME => stored.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => stored.stamps.modified.by.user();
    },
    extras: &[
        Extra::Always("references", texts_schema),
        Extra::Always("quick_invoice_ids", texts_schema),
        Extra::Always("transaction_ids", texts_schema),
        Extra::Sometimes("proposals", proposals_schema),
    ],
};

fn doubt_name(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::MayRepeat => "may_repeat",
        Doubt::MayBeTakenBack => "may_be_taken_back",
    }
}

pub fn bank_entry_json(stored: &BankEntry, urls: &Urls) -> Json {
    let invoices = stored.matched().into_iter().flat_map(|matched| &matched.invoices);
    let payments = stored.matched().into_iter().flat_map(|matched| &matched.payments);
    let mut json = BANK_ENTRY.json(stored, urls);
    json.set("references", stored.entry.references.iter().map(Json::from).collect::<Json>());
    json.set("quick_invoice_ids", invoices.map(Json::text).collect::<Json>());
    json.set("transaction_ids", payments.map(Json::text).collect::<Json>());
    json
}

/// It can be sent back as it is, to match the entry so.
pub fn proposal_json(proposal: &Proposal, currency: Currency) -> Json {
    let share_json = |share: &Share| {
        object! {
            "quick_invoice_id": share.invoice.to_string(),
            "amount": currency.of(share.amount).decimal().to_string(),
            "remaining_balance": currency.of(share.left).decimal().to_string(),
            "is_short": Json::number(u8::from(share.is_short)),
        }
    };
    match proposal {
        Proposal::Recorded(payment) => object! {
            "basis": "recorded",
            "transaction_id": payment.id.to_string(),
            "contact_id": Json::Null,
            "allocations": Json::List(Vec::new()),
        },
        Proposal::Pay { shares, contact, basis } => object! {
            "basis": basis.name(),
            "transaction_id": Json::Null,
            "contact_id": contact.as_ref().map(Json::text),
            "allocations": shares.iter().map(share_json).collect::<Json>(),
        },
    }
}

fn texts_schema() -> Value {
    json!({"type": "array", "items": {"type": "string"}})
}

fn proposals_schema() -> Value {
    let text = json!({"type": "string"});
    let id = json!({"type": ["string", "null"]});
    let share = json!({
        "quick_invoice_id": text,
        "amount": text,
        "remaining_balance": text,
        "is_short": {"type": "integer", "description": "1 if so little remains that it may be a fee."},
    });
    let bases = ["reference", "number", "account", "name", "amount", "recorded"];
    let proposal = json!({
        "basis": {"type": "string", "enum": bases},
        "transaction_id": id,
        "contact_id": id,
        "allocations": {"type": "array", "items": {"type": "object", "properties": share}},
    });
    json!({
        "type": "array",
        "items": {"type": "object", "properties": proposal},
        "description": "When one entry is read. The likeliest is first, and each is a body for its match.",
    })
}
