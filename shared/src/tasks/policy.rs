//! What each kind of job states about itself: its lane, its retries, and what follows when it is
//! parked or dismissed.

use domain::ids::{Id, InvoiceId, LocationId};
use domain::reminders::ReminderCursor;
use domain::template::MailKind;
use jiff::{SignedDuration, Timestamp};

use super::{CATCH_UP_INTERVAL, MailOrder, Task};
use crate::queue::{Lane, Queued};
use crate::snapshots::SnapshotTask;

const fn minutes(count: i64) -> SignedDuration {
    SignedDuration::from_mins(count)
}

/// About a day in all.
const RETRIES: &[SignedDuration] =
    &[minutes(1), minutes(5), minutes(15), minutes(60), minutes(180), minutes(360), minutes(720)];

/// For a page that can take money until the job has run. Such a page ends by itself after a day.
const URGENT_RETRIES: &[SignedDuration] = &[
    SignedDuration::from_secs(10),
    minutes(1),
    minutes(2),
    minutes(5),
    minutes(15),
    minutes(60),
    minutes(180),
    minutes(360),
    minutes(900),
];

/// Someone is watching its progress, and can ask for it again.
const BRIEF_RETRIES: &[SignedDuration] =
    &[SignedDuration::from_secs(10), minutes(1), minutes(5), minutes(15)];

/// What becomes of a task that has failed for good.
pub(crate) struct Parking {
    /// What the merchant can retry or dismiss.
    pub parked: Task,
    /// What must go on meanwhile, and when.
    pub successor: Option<(Timestamp, Task)>,
}

impl Queued for Task {
    fn lane(&self) -> Lane {
        match self {
            Self::CheckAttempt(_)
            | Self::ExpireAttempt(_)
            | Self::SettleAttempt(_)
            | Self::CheckSetup(_)
            | Self::SettleSetup(_)
            | Self::RemoveMethod(..)
            | Self::FollowWallet { .. }
            | Self::Collect(_)
            | Self::Reconcile(..)
            | Self::FollowRefund { .. }
            | Self::EndRefund { .. }
            | Self::PostMoves(_) => Lane::Money,
            Self::Mail(order) if order.kind == MailKind::ReminderCustomer => Lane::BulkMail,
            Self::Mail(order) if order.kind == MailKind::QuoteReminder => Lane::BulkMail,
            Self::Mail(order) if order.kind == MailKind::AutopayNotice => Lane::BulkMail,
            Self::Mail(order) if order.kind.is_reminder() => Lane::BulkMail,
            Self::Remind { .. } | Self::MissedReminder { .. } => Lane::BulkMail,
            Self::Mail(_)
            | Self::MailSignIn { .. }
            | Self::MailCustomerLink { .. }
            | Self::MailWebhookOff { .. } => Lane::AwaitedMail,

            Self::Deliver(_) => Lane::Posts,

            Self::WatchDueDate(_)
            | Self::WatchQuote(_)
            | Self::SendLater { .. }
            | Self::FollowContact(_)
            | Self::MonthlyStatements(_)
            | Self::SendStatements { .. }
            | Self::CatchUp { .. }
            | Self::Recur { .. }
            | Self::SkipPeriod { .. }
            | Self::Import(_)
            | Self::StopImport(_)
            | Self::ImportStatement(_)
            | Self::StopStatement(_)
            | Self::DropStatement(_)
            | Self::BuildBooks { .. }
            | Self::SealClosing(_)
            | Self::Archive(_)
            | Self::StopArchive(_)
            | Self::ExpireArchive(_)
            | Self::DropFile { .. }
            | Self::DropLogo(_)
            | Self::DropStaged(_)
            | Self::DropImport { .. } => Lane::Upkeep,

            Self::Snapshot(task) => task.lane(),
            Self::Queue(task) => task.lane(),
        }
    }
}

impl Task {
    /// What the list of failed jobs calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Mail(_)
            | Self::MailSignIn { .. }
            | Self::MailCustomerLink { .. }
            | Self::MailWebhookOff { .. } => "mail",
            Self::SettleAttempt(_) | Self::Reconcile(..) | Self::CatchUp { .. } => "gateway",
            Self::CheckSetup(_) | Self::SettleSetup(_) | Self::RemoveMethod(..) => "gateway",
            Self::FollowWallet { .. } | Self::Collect(_) => "autopay",
            Self::FollowRefund { .. } | Self::EndRefund { .. } => "refund",
            Self::Recur { .. } | Self::SkipPeriod { .. } => "recurring",
            Self::Import(_) | Self::StopImport(_) => "import",
            Self::ImportStatement(_) | Self::StopStatement(_) => "bank_statement",
            Self::Archive(_) => "archive",
            Self::Snapshot(_) => "snapshot",
            Self::BuildBooks { .. } | Self::SealClosing(_) => "books",
            Self::Remind { .. } | Self::MissedReminder { .. } => "reminder",
            Self::WatchDueDate(_) => "due_date",
            Self::WatchQuote(_) => "quote",
            Self::SendLater { .. } => "sending",
            Self::FollowContact(_) => "customer",
            Self::MonthlyStatements(_) | Self::SendStatements { .. } => "statements",
            Self::CheckAttempt(_) | Self::ExpireAttempt(_) | Self::PostMoves(_) => "payment",
            Self::Deliver(_) | Self::Queue(_) => "delivery",
            Self::DropFile { .. }
            | Self::DropLogo(_)
            | Self::DropStaged(_)
            | Self::StopArchive(_)
            | Self::ExpireArchive(_)
            | Self::DropStatement(_)
            | Self::DropImport { .. } => "cleanup",
        }
    }

    pub fn invoice(&self) -> Option<&InvoiceId> {
        match self {
            Self::Mail(order) => order.invoice.as_ref(),
            Self::Collect(order) => Some(&order.invoice),
            Self::Remind { invoice, .. }
            | Self::MissedReminder { invoice, .. }
            | Self::WatchDueDate(invoice)
            | Self::SendLater { invoice, .. }
            | Self::DropFile { invoice, .. } => Some(invoice),
            _ => None,
        }
    }

    /// Jobs of one lane that have the same subject run one after another, in the order of their
    /// times. No balance rests on it: two workers know nothing of each other's order.
    pub(crate) fn subject(&self, location: &LocationId) -> Option<String> {
        let subject = match self {
            Self::CheckAttempt(attempt)
            | Self::ExpireAttempt(attempt)
            | Self::SettleAttempt(attempt) => attempt.as_str(),
            Self::CheckSetup(setup) | Self::SettleSetup(setup) => setup.as_str(),
            // A customer has one charge at a time.
            Self::Collect(order) => order.contact.as_str(),
            Self::Reconcile(_, payment) => payment,
            Self::FollowRefund { payment, .. }
            | Self::EndRefund { payment, .. }
            | Self::PostMoves(payment) => payment.as_str(),
            // So that the series' invoices are numbered in the order of their dates.
            Self::Recur { .. } => location.as_str(),
            Self::FollowContact(contact) => contact.as_str(),
            // A fold holds a whole list in memory, and a seal a whole journal.
            Self::Snapshot(SnapshotTask::Fold(_)) | Self::SealClosing(_) => "fold",
            // An archive's step may hold either. With one at a time, a mail waits for one PDF at most.
            Self::Archive(_) => "fold",
            // It holds four lists and a whole file.
            Self::ImportStatement(_) => "fold",
            Self::BuildBooks { .. } => "books",
            Self::WatchQuote(quote) | Self::Mail(MailOrder { quote: Some(quote), .. }) => {
                quote.as_str()
            }
            // So that an invoice arrives before its receipt.
            other => other.invoice()?.as_str(),
        };
        Some(subject.to_owned())
    }

    /// The pause before each retry. After the last, the job is parked.
    pub(crate) fn retries(&self) -> &'static [SignedDuration] {
        match self {
            Self::ExpireAttempt(_) => URGENT_RETRIES,
            Self::Archive(_) => BRIEF_RETRIES,
            _ => RETRIES,
        }
    }

    pub(crate) fn parking(self, now: Timestamp) -> Parking {
        match self {
            // The later reminders of its set must still go.
            Self::Remind { invoice, cursor } => {
                let rest = ReminderCursor { since: now, ..cursor.clone() };
                let successor = Self::Remind { invoice: invoice.clone(), cursor: rest };
                let parked = Self::MissedReminder { invoice, cursor, at: now };
                Parking { parked, successor: Some((now, successor)) }
            }
            // Tomorrow's must still come, and from the same point.
            Self::CatchUp { .. } => {
                Parking { successor: Some((now + CATCH_UP_INTERVAL, self.clone())), parked: self }
            }
            // Its reminders wait for it, and its later parts must still be charged.
            Self::Collect(_) => Parking { successor: Some((now, self.clone())), parked: self },
            // Whoever waits for it must see that it has failed.
            Self::Archive(id) => {
                let successor = Self::StopArchive(id.clone());
                Parking { parked: Self::Archive(id), successor: Some((now, successor)) }
            }
            parked => Parking { parked, successor: None },
        }
    }

    /// What must be done when the merchant dismisses it, so that nothing is left waiting for ever.
    pub(crate) fn after_dismissal(self) -> Option<Self> {
        match self {
            Self::Recur { id, period } => Some(Self::SkipPeriod { id, period }),
            Self::FollowRefund { payment, refund } => Some(Self::EndRefund { payment, refund }),
            Self::Import(id) => Some(Self::StopImport(id)),
            Self::ImportStatement(id) | Self::StopStatement(id) => Some(Self::StopStatement(id)),
            Self::SkipPeriod { .. } | Self::EndRefund { .. } | Self::StopImport(_) => Some(self),
            // A payment or a merge must not stay half done, and later months have their statements too.
            Self::PostMoves(_) | Self::FollowContact(_) | Self::MonthlyStatements(_) => Some(self),
            Self::FollowWallet { .. } => Some(self),
            // Its objects must not stay.
            Self::StopArchive(_) | Self::ExpireArchive(_) => Some(self),
            // It holds other jobs, which the merchant has not seen.
            Self::Queue(_) => Some(self),
            _ => None,
        }
    }

    /// What dismissing it does, in the merchant's words.
    pub fn dismissal(&self) -> &'static str {
        match self {
            Self::Recur { .. } | Self::SkipPeriod { .. } => {
                "Dismissing it skips this invoice. The later ones are still issued."
            }
            Self::FollowRefund { .. } | Self::EndRefund { .. } => {
                "Dismissing it marks the refund as failed, unless the gateway has made it."
            }
            Self::Import(_) | Self::StopImport(_) => {
                "Dismissing it stops the import. The invoices that it has made stay."
            }
            Self::ImportStatement(_) | Self::StopStatement(_) => {
                "Dismissing it stops the import. The transfers that it has booked stay."
            }
            Self::Archive(_) => "Dismissing it leaves the download as failed.",
            Self::StopArchive(_) | Self::ExpireArchive(_) => {
                "It deletes a download's files, so dismissing it tries it again."
            }
            Self::Queue(_)
            | Self::PostMoves(_)
            | Self::FollowContact(_)
            | Self::FollowWallet { .. }
            | Self::MonthlyStatements(_) => {
                "Other work waits for it, so dismissing it tries it again."
            }
            Self::Collect(_) => {
                "The automatic payment is still being tried, whether or not you dismiss this."
            }
            _ => "Dismissing it drops it for good.",
        }
    }
}
