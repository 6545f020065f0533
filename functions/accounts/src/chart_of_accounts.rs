//! `/v2/chartofaccounts/{id}`: what the exports call the journal's accounts and taxes.

use paya::fields::chart_of_accounts::ChartFields;
use paya::records::journal::{CHART, chart_json};
use paya::{Answer, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::access::Owner;
use shared::exports::{chart_of_accounts, edit_chart_of_accounts};
use shared::{Error, Tx};
use web::Routes;
use web::input::{Body, Mode};

pub fn routes() -> Routes {
    let path = "/v2/chartofaccounts/{id}";
    let read_op = Op::get(path, "Read a location's account names, codes and tax types");
    let update_op = Op::put(path, "Update the chart of accounts. Null restores a default");
    Routes::default()
        .api(read_op.answers(&CHART), read)
        .write(update_op.for_owners().takes(ChartFields::TABLE).answers(&CHART), update)
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    let chart = chart_of_accounts(&request.app, request.location()).await?;
    CHART.ok(chart_json(chart, &request.who.location, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = ChartFields::read(body, Mode::Update)?;
    let before = chart_of_accounts(tx, request.location()).await?;
    let patch = fields.patch(before.own_tax_types());
    errors.finish_with(async { before.edit(&patch).map_err(Error::from) }).await?;
    let chart = edit_chart_of_accounts(tx, &request.who, &patch).await?;
    CHART.ok(chart_json(chart, &request.who.location, &request.urls))
}
