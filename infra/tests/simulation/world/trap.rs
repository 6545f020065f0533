//! A fault at one chosen call to the store or to Stripe.

use std::sync::{Mutex, MutexGuard};

use tokio::sync::Notify;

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
}

#[derive(Default)]
struct State {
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
    pub async fn run(&self, planned: Option<(Mishap, usize)>, work: impl Future) -> usize {
        *self.state() = State { planned, ..State::default() };
        tokio::select! {
            biased;
            () = self.crashed.notified() => {}
            _ = work => {}
        }
        std::mem::take(&mut *self.state()).calls
    }

    /// Before each call. It never returns if that is where the process dies.
    pub(super) async fn loses_answer(&self, at_stripe: Option<&str>) -> bool {
        let mishap = self.count_call(at_stripe);
        if mishap == Some(Mishap::Crash) {
            self.crashed.notify_one();
            std::future::pending::<()>().await;
        }
        mishap.is_some()
    }

    fn count_call(&self, at_stripe: Option<&str>) -> Option<Mishap> {
        let mut state = self.state();
        if at_stripe.is_some() && state.losing.as_deref() == at_stripe {
            return Some(Mishap::LostAnswer);
        }
        state.calls += 1;
        let mishap = state.planned.filter(|(_, call)| *call == state.calls);
        state.losing = mishap.and(at_stripe).map(String::from);
        mishap.map(|(mishap, _)| mishap)
    }
}
