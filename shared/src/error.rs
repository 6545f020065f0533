//! How a use case can fail. Each door words these in its own way.

use std::fmt::Display;

use domain::refusal::{PayRefusal, Refusal};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("The credentials are missing or wrong.")]
    Unauthenticated,
    #[error("{0}")]
    Forbidden(&'static str),
    /// Also for another location's record, which must look as if it did not exist.
    #[error("{0} not found.")]
    NotFound(&'static str),
    #[error("{}", .0.iter().map(Refusal::to_string).collect::<Vec<_>>().join(" "))]
    Refused(Vec<Refusal>),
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
    /// Something that duebook depends on failed. The text is for the operator.
    #[error("{0}")]
    Fault(String),
}

impl Error {
    pub fn fault(what: &str, cause: impl Display) -> Self {
        Self::Fault(format!("{what}: {cause}"))
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(vec![refusal])
    }
}

impl From<Vec<Refusal>> for Error {
    fn from(refusals: Vec<Refusal>) -> Self {
        Self::Refused(refusals)
    }
}

/// Gathers the refusals of several checks, so that one answer can name them all.
#[derive(Default)]
pub(crate) struct Refusals(Vec<Refusal>);

impl Refusals {
    /// `None` if the step was refused. Any other failure ends the request at once.
    pub fn keep<T>(&mut self, step: Result<T>) -> Result<Option<T>> {
        match step {
            Ok(value) => Ok(Some(value)),
            Err(Error::Refused(refusals)) => {
                self.0.extend(refusals);
                Ok(None)
            }
            Err(other) => Err(other),
        }
    }

    /// The result of the last step, if neither it nor an earlier one was refused.
    pub fn finish<T>(mut self, last: Result<T>) -> Result<T> {
        match self.keep(last)? {
            Some(value) if self.0.is_empty() => Ok(value),
            _ => Err(Error::Refused(self.0)),
        }
    }
}
