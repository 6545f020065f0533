//! What a merchant does with invoices.

mod create;
mod edit;
mod form;
mod read;
mod save;
pub mod views;

pub use self::create::{CreateInvoice, check_new_invoice, create_invoice};
pub use self::edit::{check_edit, delete_invoice, edit_invoice, resend_invoice};
pub use self::form::InvoiceForm;
pub use self::read::{PublicInvoice, find_invoice, invoices_by_id, list_invoices, public_invoice};
pub use self::save::Journal;
pub(crate) use self::save::{commit_change, stage};
