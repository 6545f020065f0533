//! `/v2/reports`.

use axum::response::{IntoResponse, Redirect};
use shared::access::Staff;
use shared::reports;
use web::output::{no_content, report};
use web::v2::reports::{
    AGEING, AS_OF, CUSTOMER_AGEING, PAYMENTS, PERIOD, STATEMENT, STATEMENT_OF, TAX, as_of, period,
    statement_request, statement_rows,
};
use web::{Answer, Call, Op, Routes};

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

async fn ageing(call: Call) -> Answer {
    let rows = reports::ageing(&call.app, call.location(), as_of(&call, &call.who)?).await?;
    report(&call, &call.who.location, &AGEING, &rows).await
}

async fn ageing_by_customer(call: Call) -> Answer {
    let rows =
        reports::ageing_by_customer(&call.app, call.location(), as_of(&call, &call.who)?).await?;
    report(&call, &call.who.location, &CUSTOMER_AGEING, &rows).await
}

async fn payments(call: Call) -> Answer {
    let (location, (from, to)) = (&call.who.location, period(&call, &call.who)?);
    report(&call, location, &PAYMENTS, &reports::payments(&call.app, location, from, to).await?)
        .await
}

async fn tax(call: Call) -> Answer {
    let (location, (from, to)) = (&call.who.location, period(&call, &call.who)?);
    report(&call, location, &TAX, &reports::tax(&call.app, &location.id, from, to).await?).await
}

async fn statement(call: Call, uri: axum::http::Uri) -> Answer {
    if call.query.get("_format") == Some("pdf") {
        let query = uri.query().unwrap_or_default();
        return Ok(Redirect::to(&call.urls.at(format_args!("/v2/reports/statement.pdf?{query}")))
            .into_response());
    }
    let statement =
        reports::statement(&call.app, &call.who.location, &statement_request(&call, &call.who)?)
            .await?;
    report(&call, &call.who.location, &STATEMENT, &statement_rows(&statement)).await
}

async fn send_statement(call: Call<Staff>) -> Answer {
    reports::send_statement(&call.app, &call.who, &statement_request(&call, &call.who)?).await?;
    no_content()
}
