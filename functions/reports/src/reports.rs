//! `/v2/reports`.

use axum::http::StatusCode;
use axum::http::Uri;
use axum::response::{IntoResponse, Redirect};
use paya::output::kinds::*;
use paya::output::{Shape, report};
use paya::records::reports::{
    AGEING, AS_OF, CUSTOMER_AGEING, PAYMENT_LIST, PAYMENTS, PERIOD, RECEIVABLES, STATEMENT,
    STATEMENT_OF, as_of, period, statement_request, statement_rows,
};
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Staff;
use shared::customers;
use shared::{Tx, reports};
use web::Routes;
use web::output::no_content;

pub fn routes() -> Routes {
    let ageing_op =
        Op::get("/v2/reports/aging", "What was owed at the end of a day, by days past due");
    let customers_op = Op::get("/v2/reports/aging/customers", "The same for each customer");
    let payments_op = Op::get("/v2/reports/payments", "Payments and refunds by day and method");
    let list_op = Op::get("/v2/reports/payments/list", "Each payment, refund and reversal");
    let receivables_op = Op::get("/v2/reports/receivables", "From opening to closing receivables");
    let statement_op = Op::get("/v2/reports/statement", "A customer's statement");
    let send_op = Op::post("/v2/reports/statement/send", "Mail a statement to its customer");
    let send_all_op =
        Op::post("/v2/reports/statements/send", "Mail a statement to each customer who owes");
    Routes::default()
        .api(ageing_op.options(AS_OF).reports(&AGEING), ageing)
        .api(customers_op.options(AS_OF).reports(&CUSTOMER_AGEING), ageing_by_customer)
        .api(payments_op.options(PERIOD).reports(&PAYMENTS), payments)
        .api(list_op.options(PERIOD).reports(&PAYMENT_LIST), payment_list)
        .api(receivables_op.options(PERIOD).reports(&RECEIVABLES), receivables)
        .api(statement_op.options(STATEMENT_OF).reports(&STATEMENT), statement)
        .write(send_op.options(STATEMENT_OF), send_statement)
        .write(send_all_op.options(PERIOD).accepts(&STATEMENTS), send_statements)
}

async fn ageing(request: ApiRequest) -> Answer {
    let day = as_of(&request, &request.who)?;
    let rows = reports::ageing(&request.app, &request.who.location, day).await?;
    report(&request, &request.who.location, &AGEING, &rows).await
}

async fn ageing_by_customer(request: ApiRequest) -> Answer {
    let day = as_of(&request, &request.who)?;
    let rows = reports::ageing_by_customer(&request.app, &request.who.location, day).await?;
    report(&request, &request.who.location, &CUSTOMER_AGEING, &rows).await
}

async fn payments(request: ApiRequest) -> Answer {
    let period = period(&request, &request.who)?;
    let rows = reports::payments(&request.app, &request.who.location, period).await?;
    report(&request, &request.who.location, &PAYMENTS, &rows).await
}

async fn payment_list(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let lines =
        reports::payment_list(&request.app, location, period(&request, &request.who)?).await?;
    report(&request, location, &PAYMENT_LIST, &lines).await
}

async fn receivables(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let rows =
        reports::receivables(&request.app, location, period(&request, &request.who)?).await?;
    report(&request, location, &RECEIVABLES, &rows).await
}

async fn statement(request: ApiRequest, uri: Uri) -> Answer {
    if request.query.get("_format") == Some("pdf") {
        let query = uri.query().unwrap_or_default();
        let url = request.urls.at(format_args!("/v2/reports/statement.pdf?{query}"));
        return Ok(Redirect::to(&url).into_response());
    }
    let wanted = statement_request(&request, &request.who)?;
    let statement = reports::statement(&request.app, &request.who.location, &wanted).await?;
    report(&request, &request.who.location, &STATEMENT, &statement_rows(&statement, &request.urls))
        .await
}

async fn send_statement(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let wanted = statement_request(request, &request.who)?;
    reports::send_statement(tx, &request.who, &wanted).await?;
    Ok(no_content())
}

static STATEMENTS: Shape<usize> = Shape {
    root: "statements",
    plural: "statements",
    address: None,
    columns: columns! { |count|
        "count": INTEGER => *count;
    },
    extras: &[],
};

async fn send_statements(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let count =
        customers::send_statements(tx, &request.who, period(request, &request.who)?).await?;
    let answer = STATEMENTS.ok(STATEMENTS.json(&count, &request.urls))?;
    Ok((StatusCode::ACCEPTED, answer).into_response())
}
