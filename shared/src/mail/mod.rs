//! The mail that duebook sends, its templates and its log.

mod feedback;
mod letter;
mod log;
mod pause;
mod preview;
mod send;
mod templates;

use domain::email::Email;
use domain::ids::{InvoiceId, TransactionId};
use domain::template::MailKind;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::feedback::{Feedback, record_feedback};
pub use self::log::{MailEntry, MailOutcome, list_mail};
pub use self::pause::{paused_locations, resume_mail};
pub use self::preview::preview;
pub(crate) use self::send::{remind, send_ordered};
pub use self::templates::{TemplateEdit, Templates, find_templates, save_settings};

/// A mail to send, other than a reminder.
#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailOrder {
    pub kind: MailKind,
    pub invoice: Option<InvoiceId>,
    pub payment: Option<TransactionId>,
    /// None means the address that the invoice has when the mail is sent.
    pub to: Option<Email>,
}
