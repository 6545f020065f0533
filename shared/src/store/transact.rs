//! Runs work in a transaction, commits it, and runs it again after a conflict.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use futures_util::future::BoxFuture;

use super::{App, Backoff, Tx};
use crate::Error;

/// What the work of a transaction returns: `Box::pin(async { … })`.
pub type TxFuture<'a, T, E = Error> = BoxFuture<'a, Result<T, E>>;

/// What the work of a transaction is handed. It is passed on as a `&mut Tx`.
///
/// Its lifetime tells the compiler that the caller's variables outlive each run of the work, which
/// lets the work borrow them.
pub struct TxScope<'caller> {
    tx: Tx,
    backoff: Backoff,
    caller: PhantomData<&'caller ()>,
}

impl Deref for TxScope<'_> {
    type Target = Tx;
    fn deref(&self) -> &Tx {
        &self.tx
    }
}

impl DerefMut for TxScope<'_> {
    fn deref_mut(&mut self) -> &mut Tx {
        &mut self.tx
    }
}

impl TxScope<'_> {
    /// `request` is what [`Tx::request_id`] is derived from.
    pub(crate) fn begin(app: &App, request: String) -> Self {
        Self { tx: Tx::begin(app, request), backoff: Backoff::new(), caller: PhantomData }
    }

    /// Commits one run of the work, or drops it if it failed. `None` means that it must run again.
    pub(crate) async fn conclude<T, E: From<Error>>(
        &mut self,
        decided: Result<T, E>,
    ) -> Option<Result<T, E>> {
        let result = match decided {
            Ok(value) => self.tx.commit().await.map(|()| value).map_err(E::from),
            Err(failure) => match self.tx.confirm_assumption().await {
                Ok(()) => Err(failure),
                Err(fault) => Err(fault.into()),
            },
        };
        if result.is_err() {
            if self.prepare_rerun().await {
                return None;
            }
            self.tx.delete_stored_objects().await;
        }
        Some(result)
    }

    /// False if the failure was no conflict, or if it is time to give up.
    async fn prepare_rerun(&mut self) -> bool {
        let may_succeed = self.tx.has_conflict() && self.tx.may_rerun;
        self.tx.roll_back();
        self.tx.earlier_runs += 1;
        may_succeed && self.backoff.pause(&self.tx).await
    }
}

impl App {
    /// The one way to write. If the work fails, nothing is stored. If anything that it read has
    /// changed by the commit, it runs again, so it must read all that it decides on through `tx`.
    ///
    /// ```ignore
    /// let invoice = app.transact(|tx| Box::pin(void_invoice(tx, &staff, &id))).await?;
    /// ```
    pub fn transact<'caller, T, E>(
        &self,
        work: impl for<'run> Fn(&'run mut TxScope<'caller>) -> TxFuture<'run, T, E> + Send + 'caller,
    ) -> TxFuture<'caller, T, E>
    where
        T: Send + 'caller,
        E: From<Error> + Send + 'caller,
    {
        let mut scope = TxScope::begin(self, self.new_key());
        Box::pin(async move {
            loop {
                let run = work(&mut scope);
                let decided = run.await;
                if let Some(result) = scope.conclude(decided).await {
                    return result;
                }
            }
        })
    }

    /// Runs the work once and stores nothing: for a preview, or to learn what else would be refused.
    pub fn dry_run<'caller, T, E>(
        &self,
        work: impl for<'run> FnOnce(&'run mut TxScope<'caller>) -> TxFuture<'run, T, E> + Send + 'caller,
    ) -> TxFuture<'caller, T, E>
    where
        T: Send + 'caller,
        E: Send + 'caller,
    {
        let mut scope = TxScope::begin(self, self.new_key());
        scope.tx.is_dry_run = true;
        Box::pin(async move { work(&mut scope).await })
    }
}
