//! Writing mail, and handing it over.

use std::sync::Arc;

use async_trait::async_trait;
use bytes::Bytes;
use domain::autopay::{ChargeNotice, Consent, PlannedCharge};
use domain::credit_note::CreditNote;
use domain::customer_statement::{Debt, Statement};
use domain::email::Email;
use domain::ids::{ContactId, InvoiceId, JobId, LocationId};
use domain::invoice::Invoice;
use domain::language::Language;
use domain::location::Location;
use domain::quote::Quote;
use domain::receipt::AccountReceipt;
use domain::template::{MailKind, Part};
use domain::transaction::Transaction;
use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::{Result, Urls};

/// Everything that one mail can say.
pub struct Letter {
    pub kind: MailKind,
    pub location: Arc<Location>,
    pub language: Language,
    pub invoice: Option<Invoice>,
    /// Of a reminder for a schedule: the date of the part that it is about.
    pub part_due: Option<Date>,
    /// Or a refund.
    pub payment: Option<Transaction>,
    pub about: Option<About>,
    pub autopay: Option<AutopayNote>,
    /// Where the customer can ask for the link to their portal.
    pub portal_url: Option<String>,
    pub contact_name: Option<String>,
    /// The merchant's personal words.
    pub message: Option<String>,
    /// Set for a mail that others get a copy of, and for those copies.
    pub addressees: Option<Addressees>,
    pub subject_template: String,
    pub body_template: String,
    pub at: Timestamp,
    pub urls: Urls,
}

impl Letter {
    pub fn today(&self) -> Date {
        self.location.zone.day(self.at)
    }

    pub fn quote(&self) -> Option<&Quote> {
        match &self.about {
            Some(About::Quote(quote)) => Some(quote),
            _ => None,
        }
    }
}

/// What a mail says of its customer's automatic payment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AutopayNote {
    /// Their latest, which may have ended.
    pub consent: Consent,
    pub stop_url: String,
    /// The next of the mail's invoice.
    pub charge: Option<PlannedCharge>,
    /// What is stored of that, if the mail goes to the customer themselves.
    pub notice: Option<ChargeNotice>,
    /// That charge follows a decline.
    pub is_retry: bool,
}

/// What the headers say. Each of them is sent the mail by itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Addressees {
    pub to: Email,
    pub copies: Vec<Email>,
}

/// What a mail is about, beyond an invoice and a payment.
pub enum About {
    CreditNote(Box<CreditNote>),
    Quote(Box<Quote>),
    Statement(Box<Statement>),
    Receipt(Box<AccountReceipt>),
    /// All that a customer is reminded of, in each currency.
    Debts(Vec<Debt>),
    /// The link that signs its reader in.
    SignIn(String),
    /// The link that opens a customer's portal, or on which they turn automatic payment on.
    CustomerLink(String),
    /// The page on which a payer must confirm their bank account.
    Verification(String),
    /// Why the gateway would not start a payment, in its own words.
    GatewayRefusal(String),
    Invitation(Invitation),
    /// One that has been switched off.
    Webhook {
        server: String,
        reason: &'static str,
    },
}

/// A sign-in mail that its reader did not ask for, and that has words of its own.
pub struct Invitation {
    pub link: String,
    /// The user signs in already, with another address.
    pub replaces_address: bool,
}

impl Invitation {
    pub fn template(&self, part: Part) -> &'static str {
        let name = if self.replaces_address { "new_address" } else { "invitation" };
        let part = if part == Part::Subject { "subject" } else { "body" };
        Language::English.text(&format!("merchant.{name}.{part}"))
    }
}

#[derive(Clone, Debug)]
pub struct Wording {
    pub subject: String,
    pub text: String,
    pub html: String,
}

pub struct Attachment {
    pub name: String,
    pub bytes: Bytes,
}

pub trait Renderer: Send + Sync {
    fn word(&self, letter: &Letter) -> Result<Wording>;
    /// The whole message, with headers, as SES and SMTP take it.
    fn assemble(
        &self,
        mail: &Mail,
        letter: &Letter,
        attachments: Vec<Attachment>,
    ) -> Result<Vec<u8>>;
}

pub struct Mail {
    /// The id of the job that sends it, so it is the same on a retry.
    pub id: JobId,
    pub location: LocationId,
    pub invoice: Option<InvoiceId>,
    /// Set for mail to a customer that is about no single invoice.
    pub contact: Option<ContactId>,
    pub kind: MailKind,
    pub from: Email,
    pub to: Email,
    pub wording: Wording,
    /// Names and sizes.
    pub attachments: Vec<(String, usize)>,
}

impl Mail {
    /// The names under which a mail service repeats its location, id and kind in reports.
    pub const LOCATION_TAG: &str = "location";
    pub const ID_TAG: &str = "mail";
    pub const KIND_TAG: &str = "kind";
}

#[derive(Debug, thiserror::Error)]
pub enum MailError {
    /// The account is sending too fast or has used its quota.
    #[error("{0}")]
    Throttled(String),
    /// The same message would be refused again. The text is for the merchant.
    #[error("{0}")]
    Rejected(String),
    #[error("{0}")]
    Failed(String),
}

#[async_trait]
pub trait Mailer: Send + Sync {
    /// Tries once, and returns the mail service's id for the message.
    async fn send(&self, mail: &Mail, message: Vec<u8>) -> Result<String, MailError>;
}
