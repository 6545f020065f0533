//! What a merchant does with invoices.

mod attachments;
mod create;
pub mod credit_notes;
mod edit;
mod expiry;
mod lifecycle;
pub(crate) mod numbers;
mod overdue;
mod patch;
mod read;
pub mod revisions;
mod save;
mod upgrade;
pub mod views;

pub use self::attachments::{attach_file, detach_file, download_url};
pub(crate) use self::create::add_invoice;
pub use self::create::{CreateInvoice, copy_invoice, create_invoice};
pub use self::edit::{EditInvoice, edit_invoice};
pub(crate) use self::expiry::EndsAttempts;
pub use self::lifecycle::{
    delete_invoice, issue_and_send, issue_if_draft, issue_invoice, remind_invoice, resend_invoice,
    void_invoice, write_off_invoice,
};
pub(crate) use self::overdue::pass_due_date;
pub(crate) use self::patch::apply_patch;
pub use self::read::{PublicInvoice, find_invoice, invoices_by_id, invoices_on, public_invoice};
pub(crate) use self::read::{contact_of_invoice, load_invoice};
pub use self::revisions::refresh_invoice;
pub(crate) use self::save::{Journal, journals, save_change};
pub(crate) use self::upgrade::{ask_for_books, build_books, with_book};
pub(crate) use crate::accounts::closings::location_for_entries;
