//! A transaction's `allocations`.

use shared::domain::allocation::AllocationRow;
use shared::domain::ids::InvoiceId;
use web::input::Mode;
use web::input::readers::{AmountReader, Flag, RawAmount, id};
use web::{Errors, Json, input};

use super::lines::read_rows;
use crate::FieldErrors;
use crate::field_errors::RowList;

input! {
    pub struct AllocationFields in "allocation" {
        quick_invoice_id: InvoiceId = id::<InvoiceId>(), Required;
        /// By default what the invoice owes, or what is left of the payment.
        amount: RawAmount = AmountReader;
        /// 1 gives up what the invoice still owes afterwards, such as a bank's fee.
        write_off: bool = Flag;
    }
}

/// `None`, with errors, if any is wrong.
pub fn allocation_rows(rows: &[Json], errors: &mut FieldErrors) -> Option<Vec<AllocationRow>> {
    read_rows(RowList::Allocations, rows, errors, |row: &Json, errors: &mut Errors| {
        let fields = AllocationFields::within(row, Mode::Create, errors);
        Some(AllocationRow {
            invoice: fields.quick_invoice_id.value()?,
            amount: fields.amount.value(),
            write_off: fields.write_off.value().unwrap_or(false),
        })
    })
}
