//! Makes one transaction of several use cases. While [`Store::as_one`] runs, their commits are
//! held back, their reads see what is held, and everything is committed at the end or not at all.

use std::cell::RefCell;

use domain::ids::Id;

use super::{Commit, Store, with_retries};
use crate::ports::{Item, Key};
use crate::secrets::{derived_id, new_id};
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Held {
    /// `None` once [`Store::commit_now`] has let it go.
    pub commit: Option<Commit>,
    /// The same for every repeat of a request that has an idempotency key.
    pub request: Option<String>,
}

tokio::task_local! {
    static HELD: RefCell<Held>;
}

fn with_held<T>(look: impl FnOnce(&mut Commit) -> T) -> Option<T> {
    HELD.try_with(|held| held.borrow_mut().commit.as_mut().map(look)).ok().flatten()
}

pub(crate) fn is_holding() -> bool {
    with_held(|_| ()).is_some()
}

/// Gives the commit back unless it is now held.
pub(super) fn hold_back(commit: Commit) -> Option<Commit> {
    let mut commit = Some(commit);
    with_held(|held| held.absorb(commit.take().unwrap_or_default()));
    commit
}

pub(super) fn overlay(items: &mut Vec<Item>, wanted: impl Fn(&Key) -> bool) {
    with_held(|held| held.overlay(items, wanted));
}

/// A new id, except that every repeat of a request with an idempotency key gets the same one.
pub(crate) fn request_id<T: Id>() -> T {
    let request = HELD.try_with(|held| held.borrow().request.clone()).ok().flatten();
    request.map_or_else(new_id, |request| derived_id(&[&request]))
}

/// Runs the work, and returns what it wants to commit.
pub(crate) async fn hold<T>(start: Held, work: impl Future<Output = T>) -> (T, Option<Commit>) {
    let take = || HELD.with(|held| held.borrow_mut().commit.take());
    HELD.scope(RefCell::new(start), async { (work.await, take()) }).await
}

impl Store {
    /// Fails with `Stale` as any commit may.
    pub(crate) async fn as_one<T, E>(
        &self,
        work: impl Future<Output = Result<T, E>>,
    ) -> Result<Result<T, E>> {
        if let Some(before) = with_held(|held| held.clone()) {
            // Work that fails holds nothing, even if its caller carries on.
            return Ok(work.await.inspect_err(|_| _ = with_held(|held| *held = before)));
        }
        match hold(Held { commit: Some(Commit::default()), request: None }, work).await {
            (Ok(value), commit) => {
                self.commit(commit.unwrap_or_default()).await.map(|()| Ok(value))
            }
            (refused, _) => Ok(refused),
        }
    }

    /// All or nothing. On a conflict the whole work is done again.
    pub async fn atomically<T, E: From<Error>, F: Future<Output = Result<T, E>>>(
        &self,
        mut work: impl FnMut() -> F,
    ) -> Result<T, E> {
        with_retries(|| self.as_one(work())).await?
    }

    /// For what must be durable before something happens outside, such as a refund at a gateway. It
    /// takes along what is held, and nothing is held after it.
    pub(crate) async fn commit_now(&self, commit: Commit) -> Result<()> {
        let mut all = with_held(|held| held.clone()).unwrap_or_default();
        all.absorb(commit);
        self.write(all).await?;
        let _ = HELD.try_with(|held| held.borrow_mut().commit = None);
        Ok(())
    }
}
