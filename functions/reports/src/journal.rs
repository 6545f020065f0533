//! `/v2/reports/journal`.

use paya::output::rows_as_json;
use paya::records::journal::JOURNAL;
use paya::records::reports::{PERIOD, period};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op};
use shared::exports::{ExportFormat, chart_of_accounts, journal_download, journal_rows};
use shared::reports;
use web::Routes;
use web::output::send_file;

pub fn routes() -> Routes {
    let op = Op::get("/v2/reports/journal", "The period's entries, with a row for each posting");
    Routes::default().api(op.options(PERIOD).exports_books(&JOURNAL), journal)
}

async fn journal(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let period = period(&request, &request.who)?;
    if let Some(format) = wanted_file(&request)? {
        let file = journal_download(&request.app, location, period, format).await?;
        return Ok(send_file(&request, location, file).await?);
    }
    let chart = chart_of_accounts(&request.app, &location.id).await?;
    let entries = reports::journal(&request.app, location, period).await?;
    rows_as_json(&request, &JOURNAL, journal_rows(entries, chart.into()), None)
}

/// What `_format` asks for, if not JSON.
fn wanted_file(request: &ApiRequest) -> Result<Option<ExportFormat>, ApiError> {
    let name = request.query.get("_format").unwrap_or("json");
    if name.eq_ignore_ascii_case("json") {
        return Ok(None);
    }
    let formats = ExportFormat::ON_REQUEST;
    if let Some(format) = formats.into_iter().find(|known| name.eq_ignore_ascii_case(known.name()))
    {
        return Ok(Some(format));
    }
    let names = formats.map(ExportFormat::name).join(", ");
    Err(ApiError::invalid("_format", format!("must be one of json, {names}")))
}
