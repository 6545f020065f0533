//! `/v2/reports/items`.

use paya::output::report;
use paya::records::reports::{PERIOD, period};
use paya::records::saved_item::ITEM_SALES;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::reports::sales_by_item;
use web::Routes;

pub fn routes() -> Routes {
    let op = Op::get(
        "/v2/reports/items",
        "Net sales by saved item, and a row without a code for all else",
    );
    Routes::default().api(op.options(PERIOD).reports(&ITEM_SALES), items)
}

async fn items(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let rows = sales_by_item(&request.app, location, period(&request, &request.who)?).await?;
    report(&request, location, &ITEM_SALES, &rows).await
}
