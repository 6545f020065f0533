//! PDFs and e-invoices: for whoever holds an invoice's link, for the portal, the API and the dashboard.

mod merchant;
mod payer;
mod portal;

use std::sync::Arc;

use axum::http::Method;
use axum::response::Response;
use paya::records::reports::STATEMENT_OF;
use paya::{ApiRoutes, Op};
use shared::App;
use shared::documents::{Document, typeset};
use web::Routes;
use web::output::{Disposition, download};

const PDF: &str = "application/pdf";
const XML: &str = "application/xml; charset=utf-8";
const REVISION: &[(&str, &str)] = &[(
    "revision",
    "From 1: the invoice as that revision was issued, without what has happened since.",
)];

pub fn routes() -> Routes {
    payer_routes().merge(api_routes()).merge(dashboard_routes()).not_found_page(ui::page::not_found)
}

fn payer_routes() -> Routes {
    let credit_note_pdf = "/quickinvoice/{id}/documents/{document}/creditnote.pdf";
    let credit_note_xml = "/quickinvoice/{id}/documents/{document}/creditnote.xml";
    Routes::default()
        .page(Method::GET, "/quickinvoice/{id}/invoice.pdf", payer::invoice)
        .page(Method::GET, "/quickinvoice/{id}/invoice.xml", payer::invoice)
        .page(Method::GET, "/quote/{id}/quote.pdf", payer::quote)
        .page(Method::GET, credit_note_pdf, payer::credit_note)
        .page(Method::GET, credit_note_xml, payer::credit_note)
        .page(Method::GET, "/quickinvoice/{id}/documents/{document}/receipt.pdf", payer::receipt)
        .page(Method::GET, "/portal/{location}/documents/statement.pdf", portal::statement)
        .page(Method::GET, "/portal/{location}/documents/{payment}/receipt.pdf", portal::receipt)
}

fn api_routes() -> Routes {
    let invoice = Op::get("/v2/quickinvoices/{id}/pdf", "An invoice's PDF, also a draft's");
    let e_invoice =
        Op::get("/v2/quickinvoices/{id}/xml", "An invoice's e-invoice, or what it needs");
    let quote = Op::get("/v2/quotes/{id}/pdf", "A quote's PDF, also a draft's")
        .options(&[("revision", "From 1. By default the latest.")]);
    let receipt = Op::get("/v2/transactions/{id}/pdf", "A payment's receipt");
    let statement = Op::get("/v2/reports/statement.pdf", "A customer's statement");
    Routes::default()
        .api(invoice.options(REVISION).downloads(PDF), merchant::invoice)
        .api(e_invoice.options(REVISION).downloads("application/xml"), merchant::e_invoice)
        .api(quote.downloads(PDF), merchant::quote)
        .api(receipt.downloads(PDF), merchant::receipt)
        .api(statement.options(STATEMENT_OF).downloads(PDF), merchant::statement)
}

fn dashboard_routes() -> Routes {
    Routes::default()
        .page(Method::GET, "/dashboard/documents/statement.pdf", merchant::from_dashboard)
        .page(Method::GET, "/dashboard/documents/{id}/invoice.pdf", merchant::from_dashboard)
        .page(Method::GET, "/dashboard/documents/{id}/preview.pdf", merchant::from_dashboard)
        .page(Method::GET, "/dashboard/documents/{id}/quote.pdf", merchant::from_dashboard)
        .page(Method::GET, "/dashboard/documents/{id}/receipt.pdf", merchant::from_dashboard)
}

async fn pdf_response(app: &App, document: Document) -> shared::Result<Response> {
    let name = document.file_name("pdf");
    let file = typeset(app, Arc::new(pdf::Typst), document).await?;
    Ok(download(Disposition::Inline, &name, PDF, file))
}

/// The error has a sentence for each thing that the document lacks to be an e-invoice.
fn xml_response(document: &Document) -> Result<Response, Vec<&'static str>> {
    let name = document.file_name("xml");
    let file = render::ubl::write(document)?;
    Ok(download(Disposition::Attachment, &name, XML, file))
}
