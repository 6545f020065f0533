//! The product as its clients reach it: through the routers, in this process.

mod client;
mod doors;
mod read;
mod request;

pub use self::client::{Caller, Reply, Response};
pub use self::doors::{NewInvoice, Target, dollars, installments, new_series};
pub use self::read::{cents, invoice_view, lifecycle, rows, text};
pub use self::request::Request;
