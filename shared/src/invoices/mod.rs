//! What a merchant does with invoices.

mod create;
pub mod credit_notes;
mod edit;
mod form;
pub mod history;
mod lifecycle;
pub(crate) mod numbers;
mod read;
mod save;
pub mod views;

pub(crate) use self::create::stage_new;
pub use self::create::{CreateInvoice, check_new_invoice, copy_invoice, create_invoice};
pub use self::edit::{check_edit, edit_invoice};
pub use self::form::InvoiceForm;
pub use self::lifecycle::{
    delete_invoice, deliver_invoice, issue_invoice, remind_invoice, resend_invoice, void_invoice,
    write_off_invoice,
};
pub use self::read::{
    PublicInvoice, Related, find_invoice, invoices_by_id, invoices_on, public_invoice,
};
pub use self::save::Journal;
pub(crate) use self::save::{commit_change, journals, stage};
