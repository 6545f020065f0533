//! PDFs and e-invoices: for whoever holds an invoice's link, for the API, and for the dashboard.

mod merchant;
mod payer;

use std::sync::Arc;

use axum::http::Method;
use shared::documents::{Document, typeset};
use web::output::download;
use web::v2::reports::STATEMENT_OF;
use web::{Answer, Op, Routes, Visit};

const PDF: &str = "application/pdf";
const XML: &str = "application/xml; charset=utf-8";

pub fn routes() -> Routes {
    Routes::default()
        .page(Method::GET, "/quickinvoice/{id}/invoice.pdf", payer::invoice)
        .page(Method::GET, "/quickinvoice/{id}/invoice.xml", payer::invoice)
        .page(
            Method::GET,
            "/quickinvoice/{id}/documents/{document}/creditnote.pdf",
            payer::credit_note,
        )
        .page(
            Method::GET,
            "/quickinvoice/{id}/documents/{document}/creditnote.xml",
            payer::credit_note,
        )
        .page(Method::GET, "/quickinvoice/{id}/documents/{document}/receipt.pdf", payer::receipt)
        .api(
            Op::get("/v2/quickinvoices/{id}/pdf", "An invoice's PDF, also a draft's")
                .downloads(PDF),
            merchant::invoice,
        )
        .api(
            Op::get("/v2/quickinvoices/{id}/xml", "An invoice's e-invoice, or what it needs")
                .downloads("application/xml"),
            merchant::e_invoice,
        )
        .api(
            Op::get("/v2/reports/statement.pdf", "A customer's statement")
                .options(STATEMENT_OF)
                .downloads(PDF),
            merchant::statement,
        )
        .page(Method::GET, "/dashboard/documents/statement.pdf", merchant::from_dashboard)
        .page(Method::GET, "/dashboard/documents/{id}/invoice.pdf", merchant::from_dashboard)
}

async fn pdf(visit: &Visit, document: Document) -> Answer {
    let name = document.file_name("pdf");
    download("inline", &name, PDF, typeset(&visit.app, Arc::new(pdf::Typst), document).await?)
}

/// Or what it needs.
fn xml(document: &Document) -> Result<Answer, Vec<&'static str>> {
    Ok(download(
        "attachment",
        &document.file_name("xml"),
        XML,
        render::ubl::write(document)?.into(),
    ))
}
