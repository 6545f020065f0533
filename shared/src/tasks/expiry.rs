//! Stops a gateway's page, or an automatic charge, from taking money that is no longer asked for.

use domain::ids::{AttemptId, LocationId};

use super::Task;
use crate::{App, Tx, TxFuture};

/// `payments` implements it. That module stands above this one, since a payment changes its invoice.
pub(crate) trait EndsAttempts {
    fn end_attempt(self, attempt: AttemptId) -> TxFuture<'static, ()>;
}

/// The page is expired before the request is answered. The job is for a gateway that is slow or down.
pub(crate) fn expire_attempt(tx: &mut Tx, location: &LocationId, attempt: AttemptId) {
    tx.enqueue(location, tx.now(), Task::ExpireAttempt(attempt.clone()));
    tx.try_after_commit(|app: App| app.end_attempt(attempt));
}
