//! `/v2/reports`.

use axum::response::{IntoResponse, Redirect};
use paya::output::report;
use paya::records::reports::{
    AGEING, AS_OF, CUSTOMER_AGEING, PAYMENTS, PERIOD, STATEMENT, STATEMENT_OF, TAX, as_of, period,
    statement_request, statement_rows,
};
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Staff;
use shared::reports;
use web::Routes;
use web::output::no_content;

pub fn routes() -> Routes {
    Routes::default()
        .api(
            Op::get("/v2/reports/aging", "What was owed at the end of a day, by days past due")
                .options(AS_OF)
                .reports(&AGEING),
            ageing,
        )
        .api(
            Op::get("/v2/reports/aging/customers", "The same for each customer")
                .options(AS_OF)
                .reports(&CUSTOMER_AGEING),
            ageing_by_customer,
        )
        .api(
            Op::get("/v2/reports/payments", "Payments and refunds by day and method")
                .options(PERIOD)
                .reports(&PAYMENTS),
            payments,
        )
        .api(
            Op::get("/v2/reports/tax", "Tax by rate, less credit notes")
                .options(PERIOD)
                .reports(&TAX),
            tax,
        )
        .api(
            Op::get("/v2/reports/statement", "A customer's statement")
                .options(STATEMENT_OF)
                .reports(&STATEMENT),
            statement,
        )
        .api(
            Op::post("/v2/reports/statement/send", "Mail a statement to its customer")
                .options(STATEMENT_OF),
            send_statement,
        )
}

async fn ageing(request: ApiRequest) -> Answer {
    let rows =
        reports::ageing(&request.app, request.location(), as_of(&request, &request.who)?).await?;
    report(&request, &request.who.location, &AGEING, &rows).await
}

async fn ageing_by_customer(request: ApiRequest) -> Answer {
    let rows = reports::ageing_by_customer(
        &request.app,
        request.location(),
        as_of(&request, &request.who)?,
    )
    .await?;
    report(&request, &request.who.location, &CUSTOMER_AGEING, &rows).await
}

async fn payments(request: ApiRequest) -> Answer {
    let (location, (from, to)) = (&request.who.location, period(&request, &request.who)?);
    report(
        &request,
        location,
        &PAYMENTS,
        &reports::payments(&request.app, location, from, to).await?,
    )
    .await
}

async fn tax(request: ApiRequest) -> Answer {
    let (location, (from, to)) = (&request.who.location, period(&request, &request.who)?);
    report(&request, location, &TAX, &reports::tax(&request.app, &location.id, from, to).await?)
        .await
}

async fn statement(request: ApiRequest, uri: axum::http::Uri) -> Answer {
    if request.query.get("_format") == Some("pdf") {
        let query = uri.query().unwrap_or_default();
        return Ok(Redirect::to(
            &request.urls.at(format_args!("/v2/reports/statement.pdf?{query}")),
        )
        .into_response());
    }
    let statement = reports::statement(
        &request.app,
        &request.who.location,
        &statement_request(&request, &request.who)?,
    )
    .await?;
    report(&request, &request.who.location, &STATEMENT, &statement_rows(&statement)).await
}

async fn send_statement(request: ApiRequest<Staff>) -> Answer {
    reports::send_statement(
        &request.app,
        &request.who,
        &statement_request(&request, &request.who)?,
    )
    .await?;
    Ok(no_content())
}
