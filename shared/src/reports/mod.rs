//! Reports. Each is made from the invoices' books and the transactions, and never adds currencies
//! together. Each has a tally that takes one invoice at a time, which `verify` uses too.

mod ageing;
mod fixed_documents;
mod items;
mod journal;
mod payments;
mod receivables;
mod seal;
mod sources;
mod statement;
mod statement_lines;
mod tax;
mod unapplied;

use domain::calendar::add_days;
use domain::refusal::Refusal;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

pub(crate) use self::ageing::AgeingTally;
pub use self::ageing::{AgeingRow, ageing, ageing_by_customer};
pub use self::fixed_documents::{DocumentRef, documents_of};
pub use self::items::{ItemRow, sales_by_item};
pub(crate) use self::journal::JournalTally;
pub use self::journal::{JournalEntry, JournalKind, journal};
pub use self::payments::{
    MoneyKind, PaymentLine, PaymentsRow, payment_list, payments, payments_by_means,
};
pub use self::receivables::{ReceivablesRow, receivables, receivables_by_period};
pub(crate) use self::seal::{seal_closing, seal_of};
pub use self::sources::InvoiceRef;
pub(crate) use self::sources::each_invoice;
pub(crate) use self::statement::enqueue_statement;
pub use self::statement::{send_statement, statement};
pub(crate) use self::statement_lines::Receivable;
pub(crate) use self::tax::TaxTally;
pub use self::tax::{Basis, TaxLine, TaxReport, TaxRow, TaxSum, tax, tax_by_invoice};
pub use self::unapplied::{UnappliedRow, unapplied};
use crate::Result;

/// Both days belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    pub from: Date,
    pub to: Date,
}

impl Period {
    pub fn check(self) -> Result<()> {
        if self.from <= self.to { Ok(()) } else { Err(Refusal::Period.into()) }
    }

    pub fn contains(self, day: Date) -> bool {
        (self.from..=self.to).contains(&day)
    }

    pub fn day_before(self) -> Date {
        add_days(self.from, -1)
    }
}
