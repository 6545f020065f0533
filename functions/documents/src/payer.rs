//! The documents behind a pay link, or a quote's link.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use paya::ApiError;
use shared::documents::{Document, DocumentBody};
use shared::domain::invoice::Invoice;
use shared::invoices::credit_notes::find_credit_note;
use shared::invoices::public_invoice;
use shared::payments::find_transaction;
use shared::quotes::{PublicQuote, public_quote};
use shared::{Error, Missing, Result};
use ui::page::notice;
use web::PublicRequest;

use crate::{pdf_response, xml_response};

const NOT_FOUND: Error = Error::NotFound(Missing::Document);

pub async fn invoice(request: PublicRequest) -> Response {
    let content_of = async |invoice| Ok(DocumentBody::Invoice(invoice));
    serve(&request, content_of).await.unwrap_or_else(error_page)
}

pub async fn quote(request: PublicRequest) -> Response {
    let pdf = async {
        let PublicQuote { quote, location } =
            public_quote(&request.app, &request.id("id")?).await?;
        let content = DocumentBody::Quote(quote.into());
        let document = Document::gather(&request.app, &request.urls, location, content).await?;
        pdf_response(&request.app, document).await
    };
    pdf.await.unwrap_or_else(error_page)
}

pub async fn credit_note(request: PublicRequest) -> Response {
    let content_of = async |invoice: Box<Invoice>| {
        let id = request.id("document")?;
        let note = find_credit_note(&request.app, &invoice.location, &id).await?;
        if note.invoice != invoice.id {
            return Err(NOT_FOUND);
        }
        Ok(DocumentBody::CreditNote(invoice, note.into()))
    };
    serve(&request, content_of).await.unwrap_or_else(error_page)
}

pub async fn receipt(request: PublicRequest) -> Response {
    let content_of = async |invoice: Box<Invoice>| {
        let id = request.id("document")?;
        let payment = find_transaction(&request.app, &invoice.location, &id).await?.value;
        let pays_this_invoice = payment.is_on(&invoice.id);
        if !pays_this_invoice || !payment.is_received() {
            return Err(NOT_FOUND);
        }
        Ok(DocumentBody::Receipt(invoice, payment.into()))
    };
    serve(&request, content_of).await.unwrap_or_else(error_page)
}

/// Answers with a document of the invoice that the path names, in the format that the path ends with.
async fn serve(
    request: &PublicRequest,
    content_of: impl AsyncFnOnce(Box<Invoice>) -> Result<DocumentBody>,
) -> Result<Response> {
    let found = public_invoice(&request.app, &request.id("id")?).await?;
    let content = content_of(found.invoice.value.into()).await?;
    let document = Document::gather(&request.app, &request.urls, found.location, content).await?;
    if !request.path.ends_with(".xml") {
        return pdf_response(&request.app, document).await;
    }
    Ok(xml_response(&document).unwrap_or_else(|needs| {
        let heading = "This cannot be an e-invoice yet";
        notice(StatusCode::UNPROCESSABLE_ENTITY, heading, &needs.join(" "))
    }))
}

pub fn error_page(error: Error) -> Response {
    match ApiError::from(error) {
        ApiError::Status(status @ StatusCode::NOT_FOUND, _) => {
            notice(status, "Document not found", "Check that the whole link was copied.")
        }
        ApiError::Status(status, message) => notice(status, "Something went wrong", &message),
        invalid @ ApiError::Invalid(_) => invalid.into_response(),
    }
}
