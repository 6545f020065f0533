//! Reports. They run over the lists' summaries, and never add currencies together.

mod ageing;
mod payments;
mod statement;
mod tax;

use domain::refusal::Refusal;
use jiff::civil::Date;

pub use self::ageing::{AgeingRow, ageing, ageing_by_customer};
pub use self::payments::{PaymentsRow, payments};
pub use self::statement::{send_statement, statement};
pub use self::tax::{TaxRow, tax};
use crate::Result;

fn check_period(from: Date, to: Date) -> Result<()> {
    if from <= to { Ok(()) } else { Err(Refusal::Period.into()) }
}
