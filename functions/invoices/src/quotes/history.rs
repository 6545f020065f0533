//! `/v2/quotes/{id}/history`.

use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::records::quote::actor;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::quote_history::{QuoteHistoryItem, quote_history};
use shared::quotes::find_quote;
use web::Routes;
use web::output::{ToCell, owned};

pub fn routes() -> Routes {
    let op =
        Op::get("/v2/quotes/{id}/history", "List a quote's revisions, mail, views and answers");
    Routes::default().api(op.lists(&HISTORY_ITEM), list)
}

static HISTORY_ITEM: Shape<QuoteHistoryItem> = Shape {
    root: "quotehistoryentry",
    plural: "history",
    address: None,
    columns: columns! { |item|
        "id": KEY => &item.id;
        "quote_id": KEY => &item.quote;
        "sequence": INTEGER => item.place;
        "kind": KEY => item.happened.kind();
        "description": TEXT => owned(item.happened.text());
        "revision": INTEGER.or_null() => item.happened.offered().map(|offered| offered.revision);
        "amount": MONEY.or_null() => item.happened.offered().map(|offered| offered.total());
        "name": OPTIONAL_TEXT => item.happened.answer().map(|answer| &answer.name);
        "reason": OPTIONAL_TEXT => item.happened.answer().map(|answer| &answer.reason);
        "remote_ip": OPTIONAL_KEY => item.happened.answer().and_then(|answer| answer.from).map(owned);
        "actor": KEY => actor(&item.audit.by);
        "created_user_id": OPTIONAL_KEY => item.audit.by.user();
        "created_ts": TIME => item.audit.at;
    },
    extras: &[],
};

async fn list(request: ApiRequest) -> Answer {
    let quote = find_quote(&request.app, request.location(), &request.id("id")?).await?;
    let mut listing = ListRequest::parse(&request, &HISTORY_ITEM)?;
    let newest_first = request.query.get("sort") != Some("created_ts");
    listing.query.sort(|item| item.place.cell(), newest_first);
    listing.answer(listing.query.run(quote_history(&request.app, &quote).await?)).await
}
