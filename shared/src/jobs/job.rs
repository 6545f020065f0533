//! The stored job.

use domain::ids::{
    AttemptId, FileId, Id, ImportId, InvoiceId, JobId, LocationId, RecurringId, TransactionId,
    UserId,
};
use domain::is_default;
use domain::reminders::ReminderCursor;
use domain::transaction::Provider;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::hooks::DeliveryOrder;
use crate::lists::Folded;
use crate::mail::MailOrder;
use crate::ports::Due;
use crate::secrets::random;
use crate::store::{Commit, keys, record};

/// It outlasts the worker function's time-out, so a lease that has run out has no holder.
pub(super) const LEASE: SignedDuration = SignedDuration::from_mins(6);

/// Spreads the index of due jobs over partitions. It may grow, and must never shrink.
pub(super) const SHARDS: u32 = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub id: JobId,
    pub location: LocationId,
    pub task: Task,
    /// While it is leased, the end of the lease.
    pub due: Timestamp,
    #[serde(default, skip_serializing_if = "is_default")]
    pub leased: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tries: usize,
}

record!(
    Job,
    "job",
    |it| keys::job(&it.location, &it.id),
    fn due(&self) -> Option<Due> {
        let shard = self.id.as_str().bytes().map(u32::from).sum::<u32>() % SHARDS;
        Some(Due { shard: shard.to_string(), at: self.due.as_millisecond() })
    }
);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    Mail(MailOrder),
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
    /// Asks the gateway until the attempt is paid or has expired.
    CheckAttempt(AttemptId),
    ExpireAttempt(AttemptId),
    /// The gateway has sent word of it.
    SettleAttempt(AttemptId),
    /// The gateway has sent word of a refund or dispute of its payment with this id.
    Reconcile(Provider, String),
    /// Asks the gateway until the refund or void has succeeded or failed.
    FollowRefund {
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
    Import(ImportId),
    MailSignIn {
        user: UserId,
        asked: Timestamp,
    },
    Fold(Folded),
    /// Deletes the object unless it is the list's snapshot.
    DropSnapshot(Folded, FileId),
    Deliver(DeliveryOrder),
    /// Deletes the object unless the invoice has that file.
    DropFile {
        invoice: InvoiceId,
        file: FileId,
    },
    /// Deletes the object unless it is the location's logo.
    DropLogo(FileId),
    DropStaged(FileId),
}

impl Task {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Mail(_) | Self::MailSignIn { .. } => "mail",
            Self::SettleAttempt(_) | Self::Reconcile(..) | Self::CatchUp { .. } => "gateway",
            Self::FollowRefund { .. } => "refund",
            Self::Recur { .. } => "recurring",
            Self::Import(_) => "import",
            Self::Fold(_) | Self::DropSnapshot(..) => "snapshot",
            Self::Remind { .. } | Self::MissedReminder { .. } => "reminder",
            Self::WatchDueDate(_) => "due_date",
            Self::CheckAttempt(_) | Self::ExpireAttempt(_) => "payment",
            Self::Deliver(_) => "delivery",
            Self::DropFile { .. } | Self::DropLogo(_) | Self::DropStaged(_) => "cleanup",
        }
    }

    pub fn invoice(&self) -> Option<&InvoiceId> {
        match self {
            Self::Mail(order) => order.invoice.as_ref(),
            Self::Remind { invoice, .. }
            | Self::MissedReminder { invoice, .. }
            | Self::WatchDueDate(invoice)
            | Self::DropFile { invoice, .. } => Some(invoice),
            _ => None,
        }
    }
}

impl Job {
    pub(super) fn new(id: JobId, location: &LocationId, due: Timestamp, task: Task) -> Self {
        Self { id, location: location.clone(), task, due, leased: false, tries: 0 }
    }
}

/// It starts with the second at which the job is first due, so the mail log is in that order.
pub(crate) fn job_id(due: Timestamp, rest: [u8; 8]) -> JobId {
    let second = u32::try_from(due.as_second().max(0)).unwrap_or(u32::MAX).to_be_bytes();
    JobId::from_bytes(std::array::from_fn(|at| if at < 4 { second[at] } else { rest[at - 4] }))
}

impl Commit {
    pub(crate) fn job(&mut self, location: &LocationId, due: Timestamp, task: Task) {
        self.insert(&Job::new(job_id(due, random()), location, due, task));
    }
}
