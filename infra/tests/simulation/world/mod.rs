//! Everything outside the product: time, chance, the store, Stripe, mail and webhook receivers.

mod faults;
mod gate;
mod run_mailer;
mod services;
mod store;
mod trap;
mod witness;

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex};

use duebook_tests::fake_stripe::FakeStripe;
use jiff::{SignedDuration, Timestamp};

pub use self::faults::{Fault, Faults};
use self::gate::Gate;
pub use self::run_mailer::RunMailer;
pub use self::services::{Delivery, Inbox};
pub use self::store::{Safeguard, Storage};
pub use self::trap::{Mishap, Reach, Trap};
pub use self::witness::{Confirmation, Letter, Moment, Stage, Witness};
use crate::log::Log;
use crate::random::Random;

/// 1 May 2031, 12:00 UTC.
const START: i64 = 1_935_403_200;

pub struct World {
    pub log: Arc<Log>,
    pub clock: Arc<Clock>,
    pub faults: Faults,
    pub stripe: FakeStripe,
    pub inbox: Mutex<Inbox>,
    pub witness: Witness,
    pub trap: Trap,
    without: Option<Safeguard>,
    gate: Gate,
    ids: Random,
}

impl World {
    pub fn new(seed: u64, without: Option<Safeguard>, log: Arc<Log>) -> Self {
        let clock = Arc::new(Clock(START.into()));
        let stripe_clock = clock.clone();
        Self {
            faults: Faults::new(Random::new(seed, "faults"), log.clone()),
            stripe: FakeStripe::in_process(move || stripe_clock.now()),
            inbox: Mutex::default(),
            witness: Witness::default(),
            trap: Trap::default(),
            without,
            gate: Gate::new(Random::new(seed, "latency")),
            ids: Random::new(seed, "ids"),
            clock,
            log,
        }
    }
}

/// The calendar's time, in seconds. It stands still during a round, so the model knows the date of
/// every call. Pauses and time-outs run on tokio's paused clock.
pub struct Clock(AtomicI64);

impl Clock {
    pub fn now(&self) -> Timestamp {
        Timestamp::constant(self.0.load(Ordering::Relaxed), 0)
    }

    pub fn advance(&self, by: SignedDuration) {
        self.0.fetch_add(by.as_secs(), Ordering::Relaxed);
    }
}
