//! `/v2/transactions`, and the address that Stripe sends its webhooks to.

mod fields;
mod stripe;
mod transactions;

use axum::http::Method;
use web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page(Method::POST, "/stripe/{id}", stripe::receive)
        .merge(transactions::routes())
}
