//! `/v2/quickinvoices/{id}/history`.

use paya::output::kinds::*;
use paya::output::{Extra, ListRequest, Shape};
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::domain::occasion::Actor;
use shared::invoices::find_invoice;
use shared::invoices::history::{Happened, history};
use web::{Json, Routes};

pub fn routes() -> Routes {
    let op = Op::get(
        "/v2/quickinvoices/{id}/history",
        "List an invoice's changes, mail, views and payments",
    );
    Routes::default().api(op.lists(&HISTORY_ITEM), list)
}

static HISTORY_ITEM: Shape<Happened> = Shape {
    root: "historyentry",
    plural: "history",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "quick_invoice_id": KEY => &it.invoice;
        "sequence": INTEGER => it.place;
        "kind": KEY => it.kind;
        "description": TEXT => &it.text;
        "amount": MONEY.or_null() => it.amount;
        "transaction_id": OPTIONAL_KEY => &it.transaction;
        "actor": KEY => match it.occasion.by {
            Actor::User(_) => "user",
            Actor::Payer => "payer",
            Actor::System => "system",
        };
        "created_user_id": OPTIONAL_KEY => it.occasion.by.user();
        "created_ts": TIME => it.occasion.at;
    },
    extras: &[Extra::Always(
        "changes",
        || json!({"type": "array", "items": {"type": "object"}, "description": "Of an edit: field, from and to, as they are stored."}),
    )],
};

async fn list(request: ApiRequest) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let mut listing = ListRequest::parse(&request, &HISTORY_ITEM)?;
    listing.query.sort(
        |it| web::output::ToCell::cell(it.place),
        request.query.get("sort") != Some("created_ts"),
    );
    let page = listing.query.run(history(&request.app, &invoice).await?);
    let row = |it: &Happened| {
        let mut json = HISTORY_ITEM.json(it, &request.urls);
        json.set("changes", Json::parse(&json!(it.changes).to_string()).unwrap_or_default());
        json
    };
    listing.answer_with(&page, async { Ok(page.rows.iter().map(|it| row(it)).collect()) }).await
}
