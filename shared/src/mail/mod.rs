//! The mail that duebook sends, its templates and its log.

mod attachments;
mod feedback;
mod letter;
mod log;
mod orders;
mod pause;
mod preview;
mod send;
mod templates;

use domain::email::Email;
use domain::ids::{CreditNoteId, InvoiceId, TransactionId};
use domain::template::MailKind;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::feedback::{Feedback, record_feedback};
pub use self::log::{MailEntry, MailOutcome, list_mail, mail_since};
pub(crate) use self::orders::{remind, send_ordered, send_sign_in};
pub use self::pause::{paused_locations, resume_mail};
pub use self::preview::preview;
pub use self::templates::{TemplateEdit, Templates, find_templates, save_settings};
use crate::reports::StatementRequest;

/// A mail to send, other than a reminder of the calendar.
#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailOrder {
    pub kind: MailKind,
    pub invoice: Option<InvoiceId>,
    pub payment: Option<TransactionId>,
    /// None means the address that the invoice has when the mail is sent.
    pub to: Option<Email>,
    pub credit_note: Option<CreditNoteId>,
    pub statement: Option<StatementRequest>,
}

impl MailOrder {
    pub fn new(kind: MailKind, invoice: Option<InvoiceId>) -> Self {
        Self { kind, invoice, payment: None, to: None, credit_note: None, statement: None }
    }
}
