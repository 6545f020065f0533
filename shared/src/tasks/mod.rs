//! The kinds of job, as data. Any use case may enqueue one, and `jobs/perform.rs` says what each does.
//! `policy.rs` has its lane, its retries, and what follows when it is parked or dismissed.
//!
//! A new kind changes the stored format of jobs: see [`crate::queue::TASK_UPGRADES`].

mod expiry;
mod policy;

use domain::contact::PayersAddress;
use domain::customer_statement::{Customer, StatementRequest};
use domain::email::Email;
use domain::ids::{
    ArchiveId, AttemptId, ClosingId, ConsentId, ContactId, CreditNoteId, EndpointId, FileId,
    ImportId, InvoiceId, JobId, QuoteId, RecurringId, SetupId, TransactionId, UserId,
};
use domain::reminders::{Reminder, ReminderCursor};
use domain::template::MailKind;
use domain::transaction::Provider;
use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use serde_with::skip_serializing_none;

pub(crate) use self::expiry::{EndsAttempts, expire_attempt};
use crate::ports::{Addressees, HookEvent};
use crate::queue::{self, QueueTask};
use crate::snapshots::SnapshotTask;

/// How often Stripe is asked for the refunds and disputes whose webhooks never came.
pub(crate) const CATCH_UP_INTERVAL: SignedDuration = SignedDuration::from_hours(24);

pub(crate) type Job = queue::Job<Task>;

/// `remote = "Self"` makes serde derive plain functions, which the two impls below call.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case")]
pub enum Task {
    Mail(MailOrder),
    MailSignIn {
        user: UserId,
        asked: Timestamp,
        #[serde(default, skip_serializing_if = "domain::is_default")]
        purpose: LinkPurpose,
    },
    /// `kind` is that of a portal link, or of an invitation to pay automatically.
    MailCustomerLink {
        contact: ContactId,
        kind: MailKind,
        asked: Timestamp,
    },
    /// Tells an owner that duebook has switched this webhook off.
    MailWebhookOff {
        webhook: EndpointId,
        to: Email,
    },
    Remind {
        invoice: InvoiceId,
        cursor: ReminderCursor,
    },
    /// The reminder that was due at that instant, cut loose from its set because it failed for good.
    MissedReminder {
        invoice: InvoiceId,
        cursor: ReminderCursor,
        at: Timestamp,
    },
    WatchDueDate(InvoiceId),
    /// Orders its reminder, or marks it as expired.
    WatchQuote(QuoteId),
    /// It applies only while the invoice is to be sent on that day.
    SendLater {
        invoice: InvoiceId,
        day: Date,
    },
    /// Posts what a payment still has planned for its invoices.
    PostMoves(TransactionId),
    /// Brings the contact's invoices in step with it, or moves all it has to the one it was merged into.
    FollowContact(ContactId),
    /// It applies only while the location sends its statements on that day of the month.
    MonthlyStatements(Date),
    /// To those who owe, in the order of the customers.
    SendStatements {
        from: Date,
        to: Date,
        after: Option<Customer>,
    },
    /// Asks the gateway until the attempt has expired, or is paid and its fee is known.
    CheckAttempt(AttemptId),
    ExpireAttempt(AttemptId),
    /// The gateway has sent word of it.
    SettleAttempt(AttemptId),
    /// Asks the gateway until the method is saved, or will not be.
    CheckSetup(SetupId),
    /// The gateway has sent word of it.
    SettleSetup(SetupId),
    /// Has the gateway forget its saved method with this id.
    RemoveMethod(Provider, String),
    /// Plans the charges of a customer's open invoices, or empties the wallet of one who is gone.
    FollowWallet {
        contact: ContactId,
        after: Option<InvoiceId>,
    },
    Collect(CollectOrder),
    /// The gateway has sent word of a refund or dispute of its payment with this id.
    Reconcile(Provider, String),
    /// Asks the gateway until the refund or void has succeeded or failed.
    FollowRefund {
        payment: TransactionId,
        refund: TransactionId,
    },
    /// Its job was dismissed: the refund is booked if the gateway has made it, and fails otherwise.
    EndRefund {
        payment: TransactionId,
        refund: TransactionId,
    },
    CatchUp {
        since: Timestamp,
    },
    /// It applies only while the series is at that period.
    Recur {
        id: RecurringId,
        period: u32,
    },
    /// Its job was dismissed: the series goes on without that period's invoice.
    SkipPeriod {
        id: RecurringId,
        period: u32,
    },
    Import(ImportId),
    /// Its job was dismissed.
    StopImport(ImportId),
    /// Takes the next step of the location's oldest statement that is not done, until this one is.
    ImportStatement(ImportId),
    /// Its job was dismissed.
    StopStatement(ImportId),
    /// Deletes the object that holds a statement's entries, once it has ended or if it never began.
    DropStatement(ImportId),
    /// Stores the books of the invoices of format 1, in the order of their ids.
    BuildBooks {
        after: Option<InvoiceId>,
    },
    SealClosing(ClosingId),
    /// The archive's next step.
    Archive(ArchiveId),
    /// No step follows: it deletes the pieces, and an archive that is not done has failed.
    StopArchive(ArchiveId),
    ExpireArchive(ArchiveId),
    Deliver(DeliveryOrder),
    /// Deletes the object unless the invoice has that file.
    DropFile {
        invoice: InvoiceId,
        file: FileId,
    },
    /// Deletes the object unless it is the location's logo.
    DropLogo(FileId),
    DropStaged(FileId),
    /// Deletes the objects that hold an import's rows, once it has ended or if it never began.
    DropImport {
        id: ImportId,
        parts: usize,
    },
    #[serde(skip)]
    Snapshot(SnapshotTask),
    #[serde(skip)]
    Queue(QueueTask),
}

/// The tasks of the snapshots and the queue are stored as those modules write them, with no tag of ours.
impl Serialize for Task {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Snapshot(task) => task.serialize(serializer),
            Self::Queue(task) => task.serialize(serializer),
            own => Self::serialize(own, serializer),
        }
    }
}

/// `#[serde(untagged)]` would hide why a task cannot be read, and hide its fields from the golden tests.
impl<'de> Deserialize<'de> for Task {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Value::deserialize(deserializer)?;
        if let Ok(task) = SnapshotTask::deserialize(&json) {
            return Ok(Self::Snapshot(task));
        }
        if let Ok(task) = QueueTask::deserialize(&json) {
            return Ok(Self::Queue(task));
        }
        Self::deserialize(&json).map_err(serde::de::Error::custom)
    }
}

/// Announces and charges an invoice until it is paid. It applies only while the invoice is in that
/// round and that consent is in force.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CollectOrder {
    pub invoice: InvoiceId,
    pub round: u32,
    pub contact: ContactId,
    pub consent: ConsentId,
}

/// Why a user is mailed a link to the dashboard.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkPurpose {
    /// It was asked for with the user's confirmed address.
    #[default]
    SignIn,
    /// It was asked for with this address, which it confirms.
    FirstSignIn(Email),
    /// The user was given this address, which it confirms.
    Invitation(Email),
}

/// A mail to send, other than a reminder of the calendar.
#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailOrder {
    pub kind: MailKind,
    pub invoice: Option<InvoiceId>,
    pub payment: Option<TransactionId>,
    /// None means the address that the invoice or the statement has when the mail is sent.
    pub to: Option<Email>,
    /// `to` was this contact's address, and the mail goes to the one that they have when it is sent.
    pub follows: Option<ContactId>,
    pub credit_note: Option<CreditNoteId>,
    pub statement: Option<StatementRequest>,
    /// Of mail that is about a customer, and no invoice or payment of theirs.
    pub contact: Option<ContactId>,
    /// Of a reminder for one invoice: its days from the due date.
    pub step: Option<i16>,
    /// That due date, which tells the parts of a schedule apart.
    pub due: Option<Date>,
    pub quote: Option<QuoteId>,
    /// The merchant's personal words, or in mail to the merchant the customer's.
    pub message: Option<String>,
    /// Makes it a copy of the mail that went to these.
    pub copy_of: Option<Addressees>,
}

impl MailOrder {
    pub(crate) fn new(kind: MailKind, invoice: Option<InvoiceId>) -> Self {
        Self {
            kind,
            invoice,
            payment: None,
            to: None,
            follows: None,
            credit_note: None,
            statement: None,
            contact: None,
            step: None,
            due: None,
            quote: None,
            message: None,
            copy_of: None,
        }
    }

    pub(crate) fn reminder(invoice: InvoiceId, Reminder { due, step }: Reminder) -> Self {
        Self {
            step: Some(step),
            due: Some(due),
            ..Self::new(MailKind::reminder(step), Some(invoice))
        }
    }

    pub(crate) fn for_payer(self, address: PayersAddress) -> Self {
        Self { to: Some(address.email), follows: address.of_contact, ..self }
    }
}

/// A webhook or postback to send.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeliveryOrder {
    pub delivery: JobId,
    pub endpoint: EndpointId,
    #[serde(rename = "happening")]
    pub event: HookEvent,
    pub at: Timestamp,
    /// One try that a user asked for. It starts no retries.
    pub by_hand: bool,
}
