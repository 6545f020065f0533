//! What the tests, the simulation and the checks in other languages share.

pub mod fake_stripe;
pub mod runtime;
