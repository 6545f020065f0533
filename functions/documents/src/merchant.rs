//! The documents that need a key or a session.

use axum::http::{HeaderMap, Uri};
use paya::records::reports::statement_request;
use paya::{Answer, ApiError, ApiRequest};
use shared::accounts::sign_in::authenticate_session;
use shared::documents::{Document, DocumentBody, receipt_of};
use shared::invoices::find_invoice;
use shared::invoices::revisions::invoice_as_issued;
use shared::previews::kept_preview;
use shared::quotes::{find_quote, quote_as_issued};
use shared::{Error, reports};
use ui::session;
use web::input::readers::Whole;
use web::{AuthedRequest, Errors, PublicRequest};

use crate::{pdf_response, xml_response};

const AS_ISSUED: &str = "The invoice has its seller and its buyer as they were when it was issued. \
    After changing the location or the contact, refresh the invoice.";

pub async fn invoice(request: ApiRequest) -> Answer {
    invoice_pdf(&request).await
}

pub async fn e_invoice(request: ApiRequest) -> Answer {
    let document = invoice_document(&request).await?;
    xml_response(&document).map_err(|needs| {
        let mut errors = Errors::default();
        for need in needs {
            errors.add("quickinvoice", need);
        }
        if matches!(&document.content, DocumentBody::Invoice(invoice) if invoice.was_issued()) {
            errors.add("revision", AS_ISSUED);
        }
        ApiError::Invalid(errors.into())
    })
}

pub async fn quote(request: ApiRequest) -> Answer {
    quote_pdf(&request).await
}

pub async fn statement(request: ApiRequest) -> Answer {
    statement_pdf(&request).await
}

pub async fn receipt(request: ApiRequest) -> Answer {
    receipt_pdf(&request).await
}

/// A statement, a receipt, an invoice, a quote or the editor's preview, as the path says.
pub async fn from_dashboard(request: PublicRequest, headers: HeaderMap, uri: Uri) -> Answer {
    let token = session::token(&headers).unwrap_or_default();
    let caller = match authenticate_session(&request.app, token).await {
        Err(Error::Unauthenticated) => {
            return Ok(session::ask_to_sign_in(&request.urls, &headers, Some(&uri)));
        }
        other => other?,
    };
    let request = AuthedRequest::of(request, caller)?;
    if request.variable("id").is_empty() {
        statement_pdf(&request).await
    } else if request.path.ends_with("preview.pdf") {
        preview_pdf(&request).await
    } else if request.path.ends_with("quote.pdf") {
        quote_pdf(&request).await
    } else if request.path.ends_with("receipt.pdf") {
        receipt_pdf(&request).await
    } else {
        invoice_pdf(&request).await
    }
}

async fn preview_pdf(request: &AuthedRequest) -> Answer {
    let location = request.who.location.clone();
    let document = kept_preview(&request.app, &request.urls, location, &request.id("id")?).await?;
    Ok(pdf_response(&request.app, document).await?)
}

async fn quote_pdf(request: &AuthedRequest) -> Answer {
    let mut quote = find_quote(&request.app, request.location(), &request.id("id")?).await?.value;
    if let Some(number) = wanted_revision(request)? {
        quote = quote_as_issued(&request.app, quote, number).await?;
    }
    let document = gather(request, DocumentBody::Quote(quote.into())).await?;
    Ok(pdf_response(&request.app, document).await?)
}

fn wanted_revision(request: &AuthedRequest) -> Result<Option<u32>, ApiError> {
    let mut errors = Errors::default();
    let revision = request.parameter("revision", &Whole(1, u32::MAX), &mut errors);
    errors.finish()?;
    Ok(revision)
}

async fn receipt_pdf(request: &AuthedRequest) -> Answer {
    let content = receipt_of(&request.app, request.location(), &request.id("id")?).await?;
    Ok(pdf_response(&request.app, gather(request, content).await?).await?)
}

async fn invoice_pdf(request: &AuthedRequest) -> Answer {
    let document = invoice_document(request).await?;
    Ok(pdf_response(&request.app, document).await?)
}

async fn statement_pdf(request: &AuthedRequest) -> Answer {
    let wanted = statement_request(request, &request.who)?;
    let statement = reports::statement(&request.app, &request.who.location, &wanted).await?;
    let document = gather(request, DocumentBody::Statement(statement.into())).await?;
    Ok(pdf_response(&request.app, document).await?)
}

async fn invoice_document(request: &AuthedRequest) -> Result<Document, ApiError> {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let content = match wanted_revision(request)? {
        Some(number) => {
            DocumentBody::Revision(invoice_as_issued(&request.app, &invoice, number).await?.into())
        }
        None => DocumentBody::Invoice(invoice.value.into()),
    };
    Ok(gather(request, content).await?)
}

async fn gather(request: &AuthedRequest, content: DocumentBody) -> shared::Result<Document> {
    Document::gather(&request.app, &request.urls, request.who.location.clone(), content).await
}
