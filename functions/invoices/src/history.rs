//! `/v2/quickinvoices/{id}/history`.

use paya::output::kinds::*;
use paya::output::{Extra, ListRequest, Shape};
use paya::records::quote::actor;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::history::{HistoryItem, history};
use shared::invoices::find_invoice;
use web::output::ToCell;
use web::{Json, Routes};

pub fn routes() -> Routes {
    let op = Op::get(
        "/v2/quickinvoices/{id}/history",
        "List an invoice's changes, mail, views and payments",
    );
    Routes::default().api(op.lists(&HISTORY_ITEM), list)
}

static HISTORY_ITEM: Shape<HistoryItem> = Shape {
    root: "historyentry",
    plural: "history",
    address: None,
    columns: columns! { |item|
        "id": KEY => &item.id;
        "quick_invoice_id": KEY => &item.invoice;
        "sequence": INTEGER => item.place;
        "kind": KEY => item.kind;
        "description": TEXT => &item.text;
        "amount": MONEY.or_null() => item.amount;
        "transaction_id": OPTIONAL_KEY => &item.transaction;
        "actor": KEY => actor(&item.audit.by);
        "created_user_id": OPTIONAL_KEY => item.audit.by.user();
        "created_ts": TIME => item.audit.at;
    },
    extras: &[Extra::Always("changes", || {
        let description = "Of an edit: field, from and to, as they are stored.";
        json!({"type": "array", "items": {"type": "object"}, "description": description})
    })],
};

async fn list(request: ApiRequest) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let mut listing = ListRequest::parse(&request, &HISTORY_ITEM)?;
    let newest_first = request.query.get("sort") != Some("created_ts");
    listing.query.sort(|item| item.place.cell(), newest_first);
    let page = listing.query.run(history(&request.app, &invoice).await?);
    let row = |item: &HistoryItem| {
        let mut json = HISTORY_ITEM.json(item, &request.urls);
        json.set("changes", Json::parse(&json!(item.changes).to_string()).unwrap_or_default());
        json
    };
    listing.answer_each(page, row).await
}
