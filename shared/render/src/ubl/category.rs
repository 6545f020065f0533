//! The tax category codes of EN 16931 that have rules of their own.

pub const STANDARD: &str = "S";
pub const REVERSE_CHARGE: &str = "AE";
pub const INTRA_EU: &str = "K";
pub const EXPORT: &str = "G";
pub const OUTSIDE_SCOPE: &str = "O";
pub const SPLIT_PAYMENT: &str = "B";
