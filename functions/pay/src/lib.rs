//! What a payer sees: the pay page, an invoice's files, a quote's page, the pages of automatic
//! payment, the portal, and the sandbox gateway's page.

mod assets;
mod autopay;
mod checkout;
mod error_page;
mod form;
mod frame;
mod invoice;
mod landing;
mod link;
mod portal;
mod quote;
mod saving;

use axum::http::Method;
use web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .not_found_page(ui::page::not_found)
        .page(Method::GET, "/", landing::show)
        .page(Method::GET, "/health", async || "ok\n")
        .page(Method::GET, "/quickinvoice", invoice::show)
        .page(Method::POST, "/quickinvoice/{id}/pay", invoice::pay)
        .page(Method::GET, "/quickinvoice/{id}/pay", invoice::back_to_page)
        .page(Method::GET, "/quickinvoice/{id}/files/{file_id}", assets::file)
        .page(Method::GET, "/quote/{id}", quote::show)
        .page(Method::POST, "/quote/{id}/accept", quote::accept)
        .page(Method::GET, "/quote/{id}/accept", quote::back_to_page)
        .page(Method::POST, "/quote/{id}/decline", quote::decline)
        .page(Method::GET, "/quote/{id}/decline", quote::back_to_page)
        .page(Method::GET, "/autopay/{location}/start/{token}", autopay::show)
        .page(Method::POST, "/autopay/{location}/start/{token}", autopay::start)
        .page(Method::GET, "/autopay/{location}/done/{setup}", autopay::done)
        .page(Method::GET, "/autopay/{location}/stop/{contact}/{key}", autopay::ask_to_stop)
        .page(Method::POST, "/autopay/{location}/stop/{contact}/{key}", autopay::stop)
        .page(Method::GET, "/logos/{id}", assets::logo)
        .page(Method::GET, "/testgateway/{id}", checkout::show)
        .page(Method::POST, "/testgateway/{id}", checkout::submit)
        .merge(portal::routes())
}
