//! What a merchant does with invoices.

mod attachments;
mod collection;
mod create;
pub mod credit_notes;
pub(crate) mod credit_sources;
mod customer_books;
mod edit;
mod holds;
mod lifecycle;
pub(crate) mod numbers;
mod overdue;
mod patch;
mod read;
pub(crate) mod references;
pub mod revisions;
mod save;
mod send;
mod transfers;
mod trial;
mod upgrade;
pub mod views;

pub use self::attachments::{attach_file, detach_file, download_url};
pub use self::collection::{announced_charge, find_wallet};
pub(crate) use self::collection::{awaits_charge, charge_notice};
pub(crate) use self::create::add_invoice;
pub use self::create::{CreateInvoice, copy_invoice, create_invoice, invoice_defaults};
pub use self::customer_books::customer_books;
pub use self::edit::{EditInvoice, edit_invoice};
pub use self::holds::is_chasing_paused;
pub use self::lifecycle::{
    delete_invoice, issue_if_draft, issue_invoice, void_invoice, write_off_invoice,
};
pub use self::numbers::{edit_location_and_numbers, next_invoice_number};
pub(crate) use self::overdue::pass_due_date;
pub(crate) use self::patch::apply_patch;
pub use self::read::{PublicInvoice, find_invoice, invoices_by_id, invoices_on, public_invoice};
pub(crate) use self::read::{contact_of_invoice, load_invoice};
pub use self::revisions::refresh_invoice;
pub(crate) use self::save::{Journal, journals, save_change};
pub(crate) use self::send::send_when_due;
pub use self::send::{
    SendInvoice, call_off_sending, issue_and_send, remind_invoice, resend_invoice, send_invoice,
};
pub use self::transfers::matcher;
pub(crate) use self::transfers::probably_paid;
pub use self::trial::{
    find_test_invoice, is_still_a_test, remove_test_invoice, send_test_invoice,
    test_invoice_address, test_invoice_amount,
};
pub(crate) use self::upgrade::{build_books, summaries_with_books, with_book};
pub(crate) use crate::accounts::closings::location_for_entries;
