//! What the HTTP functions have in common: credentials, lenient input, errors, lists, the `/v2`
//! shapes, the description of the routes, and the frame of a page.

mod call;
mod error;
pub mod input;
mod json;
pub mod lambda;
pub mod openapi;
pub mod output;
pub mod page;
mod routes;
mod site;
pub mod v2;

pub use self::call::{Call, Params, Visit};
pub use self::error::{ApiError, Errors};
pub use self::json::Json;
pub use self::routes::{Op, Routes};
pub use self::site::{Host, Site};

/// What a `/v2` handler returns.
pub type Answer = Result<axum::response::Response, ApiError>;
