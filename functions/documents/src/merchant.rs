//! The documents that need a key or a session.

use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect};
use shared::Error;
use shared::accounts::sign_in::authenticate_session;
use shared::documents::{Content, Document};
use shared::invoices::find_invoice;
use web::v2::reports::statement_request;
use web::{Answer, ApiError, Call, Errors, Visit, session};

async fn gather(call: &Call, content: Content) -> shared::Result<Document> {
    Document::gather(&call.app, &call.urls, call.who.location.clone(), content).await
}

async fn own_invoice(call: &Call) -> shared::Result<Document> {
    let invoice = find_invoice(&call.app, call.location(), &call.id("id")?).await?;
    gather(call, Content::Invoice(invoice.value.into())).await
}

pub async fn invoice(call: Call) -> Answer {
    crate::pdf(&call, own_invoice(&call).await?).await
}

pub async fn e_invoice(call: Call) -> Answer {
    crate::xml(&own_invoice(&call).await?).unwrap_or_else(|needs| {
        let mut errors = Errors::default();
        needs.into_iter().for_each(|need| errors.add("quickinvoice", need));
        Err(ApiError::Invalid(errors))
    })
}

pub async fn statement(call: Call) -> Answer {
    let statement = shared::reports::statement(
        &call.app,
        &call.who.location,
        &statement_request(&call, &call.who)?,
    )
    .await?;
    crate::pdf(&call, gather(&call, Content::Statement(statement.into())).await?).await
}

pub async fn from_dashboard(visit: Visit, headers: HeaderMap) -> Answer {
    let call = match authenticate_session(&visit.app, session::token(&headers).unwrap_or_default())
        .await
    {
        Err(Error::Unauthenticated) => {
            return Ok(Redirect::to(&visit.urls.at("/dashboard/sign-in")).into_response());
        }
        caller => Call::of(visit, caller?)?,
    };
    if call.variable("id").is_empty() { statement(call).await } else { invoice(call).await }
}
