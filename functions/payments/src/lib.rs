//! `/v2/transactions`, `/v2/bankentries`, and the address that Stripe sends its webhooks to.

mod bank_entries;
mod fields;
mod stripe;
mod transactions;

use axum::http::Method;
use web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page(Method::POST, "/stripe/{id}", stripe::receive)
        .merge(transactions::routes())
        .merge(bank_entries::routes())
}
