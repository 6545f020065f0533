//! The documents about a customer's whole account, which need their session in the portal.

use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use shared::documents::{Document, DocumentBody, receipt_of};
use shared::domain::ids::LocationId;
use shared::portal::{Visitor, authenticate, own_payment, own_statement};
use shared::{Error, Missing, Result};
use ui::portal::{session_token, statement_period};
use web::PublicRequest;

use crate::payer::error_page;
use crate::pdf_response;

pub async fn statement(request: PublicRequest, headers: HeaderMap) -> Response {
    let pdf = async {
        let visitor = visitor(&request, &headers).await?;
        let today = visitor.location.zone.day(request.app.now());
        let period = statement_period(request.query.get("from"), request.query.get("to"), today);
        let Some((from, to)) = period else {
            let page = format!("{}/statement", request.urls.portal(&visitor.location.id));
            return Ok(Redirect::to(&page).into_response());
        };
        let statement = own_statement(&request.app, &visitor, from, to).await?;
        let content = DocumentBody::Statement(statement.into());
        pdf_response(&request.app, gather(&request, &visitor, content).await?).await
    };
    pdf.await.unwrap_or_else(|error| refusal(&request, error))
}

pub async fn receipt(request: PublicRequest, headers: HeaderMap) -> Response {
    let pdf = async {
        let visitor = visitor(&request, &headers).await?;
        let payment = own_payment(&request.app, &visitor, &request.id("payment")?).await?;
        let content = receipt_of(&request.app, &payment.location, &payment.id).await?;
        let document = gather(&request, &visitor, content).await?;
        if !is_made_out_to(&document.content, &visitor) {
            return Err(Error::NotFound(Missing::Document));
        }
        pdf_response(&request.app, document).await
    };
    pdf.await.unwrap_or_else(|error| refusal(&request, error))
}

/// A receipt never changes. So that of a payment which was first booked to another customer names them.
fn is_made_out_to(receipt: &DocumentBody, visitor: &Visitor) -> bool {
    match receipt {
        DocumentBody::Receipt(invoice, _) => invoice.is_billed_to(&visitor.contact),
        DocumentBody::AccountReceipt(receipt) => {
            visitor.contact.ids().any(|id| Some(id) == receipt.payment.notes.contact.as_ref())
        }
        _ => false,
    }
}

async fn visitor(request: &PublicRequest, headers: &HeaderMap) -> Result<Visitor> {
    let session = session_token(headers).ok_or(Error::Unauthenticated)?;
    authenticate(&request.app, &request.id("location")?, session).await
}

async fn gather(
    request: &PublicRequest,
    visitor: &Visitor,
    content: DocumentBody,
) -> Result<Document> {
    Document::gather(&request.app, &request.urls, visitor.location.clone(), content).await
}

fn refusal(request: &PublicRequest, error: Error) -> Response {
    match (error, request.id::<LocationId>("location")) {
        (Error::Unauthenticated, Ok(location)) => {
            Redirect::to(&request.urls.portal(&location)).into_response()
        }
        (_, Err(error)) | (error, _) => error_page(error),
    }
}
