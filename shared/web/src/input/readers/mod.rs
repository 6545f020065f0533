//! The kinds of value that a field can hold. Each takes the forms that clients really send.

mod choices;
mod containers;
mod numbers;
mod parsed;
mod text;

pub use shared::domain::amount_text::RawAmount;

pub use self::choices::*;
pub use self::containers::*;
pub use self::numbers::*;
pub use self::parsed::*;
pub use self::text::*;
use crate::Json;

/// Text or a number's digits, trimmed.
fn scalar(json: &Json) -> Option<&str> {
    json.as_str().map(str::trim)
}
