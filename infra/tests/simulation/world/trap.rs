//! A fault at one chosen call to the store or to Stripe.

use std::sync::{Mutex, MutexGuard};

use tokio::sync::Notify;

/// The calls that count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Reach {
    /// Every call to the store and to Stripe
    #[default]
    All,
    /// Without the store's reads, after which a crash leaves the same as before
    Effects,
}

#[derive(Clone, Copy)]
pub(super) enum Call<'a> {
    Read,
    Commit,
    /// With its path.
    Stripe(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// The process dies in place of the call.
    Crash,
    /// The call takes effect. Its answer is lost, and so are those of the adapter's repeats.
    LostAnswer,
}

#[derive(Default)]
pub struct Trap {
    state: Mutex<State>,
    crashed: Notify,
    /// No confirmation reaches Stripe while this is locked.
    pub confirmations: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct State {
    reach: Reach,
    calls: usize,
    /// With the number of its call, from 1.
    planned: Option<(Mishap, usize)>,
    /// Stripe's address whose answers are being lost.
    losing: Option<String>,
}

impl Trap {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no panic")
    }

    /// Runs the work until it ends or crashes, and returns how many calls it has begun.
    pub async fn run(
        &self,
        reach: Reach,
        planned: Option<(Mishap, usize)>,
        work: impl Future,
    ) -> usize {
        *self.state() = State { reach, planned, ..State::default() };
        tokio::select! {
            biased;
            () = self.crashed.notified() => {}
            _ = work => {}
        }
        std::mem::take(&mut *self.state()).calls
    }

    /// Before each call. It never returns if that is where the process dies.
    pub(super) async fn loses_answer(&self, call: Call<'_>) -> bool {
        let mishap = self.count_call(call);
        if mishap == Some(Mishap::Crash) {
            self.crashed.notify_one();
            std::future::pending::<()>().await;
        }
        mishap.is_some()
    }

    fn count_call(&self, call: Call<'_>) -> Option<Mishap> {
        let mut state = self.state();
        let at_stripe = match call {
            Call::Read if state.reach == Reach::Effects => return None,
            Call::Read | Call::Commit => None,
            Call::Stripe(path) => Some(path),
        };
        if at_stripe.is_some() && state.losing.as_deref() == at_stripe {
            return Some(Mishap::LostAnswer);
        }
        state.calls += 1;
        let mishap = state.planned.filter(|(_, call)| *call == state.calls);
        state.losing = mishap.and(at_stripe).map(String::from);
        mishap.map(|(mishap, _)| mishap)
    }
}
