//! The mail that duebook sends, its templates and its log.

mod attachments;
mod customer_link;
mod customer_reminder;
mod feedback;
mod letter;
mod log;
mod orders;
mod pace;
mod pause;
mod preview;
mod send;
mod sign_in;
mod templates;
mod webhook_notice;

pub(crate) use self::customer_link::send_customer_link;
pub(crate) use self::customer_reminder::CustomerReminders;
pub use self::feedback::{Feedback, record_feedback};
pub(crate) use self::log::{CustomerMail, InvoiceMail, QuoteMail, quote_mail};
pub use self::log::{MailEntry, MailOutcome, customer_mail, invoice_mail, troubled_mail};
pub(crate) use self::orders::{remind, send_ordered};
pub(crate) use self::pace::MailPace;
pub(crate) use self::pause::LocationReputation;
pub use self::pause::{paused_locations, resume_mail};
pub use self::preview::{PreviewMail, preview, preview_quote};
pub(crate) use self::sign_in::send_sign_in;
pub use self::templates::{
    ReminderStep, TemplateEdit, Templates, find_templates, save_reminder_steps, save_settings,
};
pub(crate) use self::webhook_notice::send_webhook_notice;
