//! How a use case can fail. Each door words these in its own way.

use std::fmt::Display;

use domain::refusal::{Field, PayRefusal, Problem, Refusal};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("The credentials are missing or wrong.")]
    Unauthenticated,
    #[error("{0}")]
    Forbidden(&'static str),
    /// Also for another location's record, which must look as if it did not exist.
    #[error("{} not found.", .0.name())]
    NotFound(Missing),
    #[error("{}", sentences(.0))]
    Refused(Vec<Problem>),
    #[error(transparent)]
    PayRefused(#[from] PayRefusal),
    #[error("This idempotency key was used for a different request.")]
    KeyReused,
    /// A record changed after it was read. Nothing was written.
    #[error("The record is being changed by others. Try again.")]
    Stale,
    /// The store was throttled or met another transaction. Nothing was written.
    #[error("The store is busy. Try again.")]
    Contended,
    /// The location has many invoices of an earlier release, which a job is giving their books.
    #[error(
        "The reports are being brought up to date after an upgrade. Try again in a few minutes."
    )]
    NotReady,
    /// Something that duebook depends on failed. The text is for the operator.
    #[error("{0}")]
    Fault(String),
}

/// What a request named and could not be found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missing {
    Action,
    Archive,
    Attempt,
    BankAccount,
    BankEntry,
    BankStatement,
    BlacklistEntry,
    Contact,
    CreditNote,
    Delivery,
    Document,
    Door,
    FailedJob,
    File,
    FileStorage,
    Gateway,
    Import,
    Invoice,
    Issuer,
    Item,
    Key,
    Link,
    Location,
    Logo,
    Mail,
    Note,
    Payment,
    PaymentMethod,
    Postback,
    Quote,
    Record,
    RecurringInvoice,
    Refund,
    Revision,
    Route,
    Tag,
    Tax,
    Template,
    Transaction,
    User,
    Webhook,
}

impl Missing {
    pub fn name(self) -> &'static str {
        match self {
            Self::Action => "Action",
            Self::Archive => "Archive",
            Self::Attempt => "Attempt",
            Self::BankAccount => "Bank account",
            Self::BankEntry => "Bank entry",
            Self::BankStatement => "Bank statement",
            Self::BlacklistEntry => "Blacklist entry",
            Self::Contact => "Contact",
            Self::CreditNote => "Credit note",
            Self::Delivery => "Delivery",
            Self::Document => "Document",
            Self::Door => "Door",
            Self::FailedJob => "Failed job",
            Self::File => "File",
            Self::FileStorage => "File storage",
            Self::Gateway => "Gateway",
            Self::Import => "Import",
            Self::Invoice => "Invoice",
            Self::Issuer => "Issuer",
            Self::Item => "Item",
            Self::Key => "Key",
            Self::Link => "Link",
            Self::Location => "Location",
            Self::Logo => "Logo",
            Self::Mail => "Mail",
            Self::Note => "Note",
            Self::Payment => "Payment",
            Self::PaymentMethod => "Payment method",
            Self::Postback => "Postback configuration",
            Self::Quote => "Quote",
            Self::Record => "Record",
            Self::RecurringInvoice => "Recurring invoice",
            Self::Refund => "Refund",
            Self::Revision => "Revision",
            Self::Route => "Route",
            Self::Tag => "Tag",
            Self::Tax => "Tax",
            Self::Template => "Template",
            Self::Transaction => "Transaction",
            Self::User => "User",
            Self::Webhook => "Webhook",
        }
    }
}

fn sentences(problems: &[Problem]) -> String {
    let sentences: Vec<_> = problems.iter().map(|problem| problem.refusal.to_string()).collect();
    sentences.join(" ")
}

impl Error {
    pub fn fault(what: &str, cause: impl Display) -> Self {
        Self::Fault(format!("{what}: {cause}"))
    }

    /// Whether nothing was written, and deciding again may succeed.
    pub(crate) fn is_conflict(&self) -> bool {
        matches!(self, Self::Stale | Self::Contended)
    }

    /// For a record that a field of the command names: not finding it is that field's fault.
    pub(crate) fn not_found_as(self, refusal: Refusal) -> Self {
        match self {
            Self::NotFound(_) => refusal.into(),
            other => other,
        }
    }

    /// For a step whose refusals all belong to one field of the command.
    pub(crate) fn at(self, field: Field) -> Self {
        let Self::Refused(problems) = self else { return self };
        Self::Refused(problems.into_iter().map(|problem| problem.refusal.at(field)).collect())
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal.into())
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem.into())
    }
}

impl From<Vec<Problem>> for Error {
    fn from(problems: Vec<Problem>) -> Self {
        Self::Refused(problems)
    }
}

/// Gathers the refusals of several checks, so that one answer can name them all.
#[derive(Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn add(&mut self, problems: impl Into<Vec<Problem>>) {
        self.0.extend(problems.into());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` if the step was refused. Any other failure ends the request at once.
    pub fn keep<T>(&mut self, step: Result<T, impl Into<Error>>) -> Result<Option<T>> {
        match step.map_err(Into::into) {
            Ok(value) => Ok(Some(value)),
            Err(Error::Refused(problems)) => {
                self.add(problems);
                Ok(None)
            }
            Err(other) => Err(other),
        }
    }

    /// The result of the last step, if neither it nor an earlier one was refused.
    pub fn finish<T>(mut self, last: Result<T, impl Into<Error>>) -> Result<T> {
        match self.keep(last)? {
            Some(value) if self.0.is_empty() => Ok(value),
            _ => Err(Error::Refused(self.0)),
        }
    }
}
