//! The documents behind a pay link.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::documents::{Content, Document};
use shared::domain::invoice::Invoice;
use shared::invoices::credit_notes::find_credit_note;
use shared::invoices::public_invoice;
use shared::payments::find_transaction;
use shared::{Error, Result};
use web::page::notice;
use web::{ApiError, Visit};

const NOT_FOUND: Error = Error::NotFound("Document");

pub async fn invoice(visit: Visit) -> Response {
    serve(&visit, async |invoice| Ok(Content::Invoice(invoice))).await
}

pub async fn credit_note(visit: Visit) -> Response {
    serve(&visit, async |invoice: Box<Invoice>| {
        let note = find_credit_note(&visit.app, &invoice.location, &visit.id("document")?).await?;
        if note.invoice == invoice.id {
            Ok(Content::CreditNote(invoice, note.into()))
        } else {
            Err(NOT_FOUND)
        }
    })
    .await
}

pub async fn receipt(visit: Visit) -> Response {
    serve(&visit, async |invoice: Box<Invoice>| {
        let payment =
            find_transaction(&visit.app, &invoice.location, &visit.id("document")?).await?.value;
        let is_its_own = payment.is_received() && payment.invoice.as_ref() == Some(&invoice.id);
        if is_its_own { Ok(Content::Receipt(invoice, payment.into())) } else { Err(NOT_FOUND) }
    })
    .await
}

async fn serve(
    visit: &Visit,
    content: impl AsyncFnOnce(Box<Invoice>) -> Result<Content>,
) -> Response {
    let gather = async {
        let found = public_invoice(&visit.app, &visit.id("id")?).await?;
        let content = content(found.invoice.value.into()).await?;
        Document::gather(&visit.app, &visit.urls, found.location, content).await
    };
    let answer = match gather.await {
        Ok(document) if visit.path.ends_with(".xml") => {
            crate::xml(&document).unwrap_or_else(|needs| {
                Ok(notice(
                    StatusCode::UNPROCESSABLE_ENTITY,
                    "This cannot be an e-invoice yet",
                    &needs.join(" "),
                ))
            })
        }
        Ok(document) => crate::pdf(visit, document).await,
        Err(error) => Err(error.into()),
    };
    match answer {
        Err(ApiError::Status(StatusCode::NOT_FOUND, _)) => notice(
            StatusCode::NOT_FOUND,
            "Document not found",
            "Check that the whole link was copied.",
        ),
        Err(ApiError::Status(status, message)) => notice(status, "Something went wrong", &message),
        other => other.into_response(),
    }
}
