//! Paya's `/v2` wire format: credentials, request fields, the shapes of records, filters and paging,
//! errors, `Idempotency-Key`, and the OpenAPI document.

mod error;
pub mod fields;
mod idempotency;
pub mod openapi;
pub mod output;
pub mod records;
mod request;
mod routes;

pub use self::error::{ApiError, FinishWith};
pub use self::request::ApiRequest;
pub use self::routes::{ApiRoutes, Op};

/// What a `/v2` handler returns.
pub type Answer = Result<axum::response::Response, ApiError>;
