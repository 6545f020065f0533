//! Paya's `/v2` wire format: credentials, request fields, the shapes of records, filters and paging,
//! errors, `Idempotency-Key`, and the OpenAPI document.

mod error;
mod field_errors;
pub mod fields;
mod idempotency;
pub mod openapi;
pub mod output;
pub mod records;
mod refusals;
mod request;
mod routes;
mod write;

pub use self::error::ApiError;
pub use self::field_errors::{FieldErrors, FinishWith};
pub use self::refusals::NameFields;
pub use self::request::ApiRequest;
pub use self::routes::{ApiRoutes, Op, Reads, Writes};
pub use self::write::WriteHandler;

/// What a `/v2` handler returns.
pub type Answer = Result<axum::response::Response, ApiError>;
