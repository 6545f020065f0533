//! What the HTTP functions have in common: credentials, lenient input, errors, lists, the `/v2`
//! shapes, the description of the routes, and the frame of a page.

mod call;
mod door;
mod error;
pub mod input;
mod json;
pub mod keyed;
pub mod lambda;
pub mod openapi;
pub mod output;
pub mod page;
mod routes;
pub mod session;
mod site;
pub mod summary;
pub mod v2;

pub use self::call::{Call, Params, Visit, authorization, basic};
pub use self::door::{Knock, door_answer, json_object};
pub use self::error::{ApiError, Errors};
pub use self::json::Json;
pub use self::routes::{Op, Routes};
pub use self::site::{Host, Site};

/// What a `/v2` handler returns.
pub type Answer = Result<axum::response::Response, ApiError>;
