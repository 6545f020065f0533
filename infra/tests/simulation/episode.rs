//! One seed's run on a new installation: rounds, jumps of the clock, and lulls.

use std::sync::Arc;

use anyhow::Result;
use jiff::SignedDuration;

use crate::accounts::Accounts;
use crate::checks::{self, Checker, Workers};
use crate::log::Log;
use crate::plan::{Part, Planner};
use crate::random::Random;
use crate::records::Records;
use crate::round::{Outcome, Round};
use crate::setup::Installation;
use crate::world::Safeguard;

/// Even, so that the clock never stands on a day's last second.
pub const BETWEEN_ROUNDS: SignedDuration = SignedDuration::from_secs(2);
const JUMP_MINUTES: [i64; 8] = [1, 7, 7, 20, 180, 900, 1_440, 4_320];
/// Longer than a failed job's longest pause, and than the day between two looks at Stripe's events.
pub const LULL: SignedDuration = SignedDuration::from_hours(25);
const OPERATIONS_BETWEEN_LULLS: usize = 100;

struct Episode {
    installation: Installation,
    records: Records,
    random: Random,
    only: Option<Part>,
    operations: usize,
}

/// Returns how many operations it ran. The last round may pass the number that is asked for.
pub async fn run(
    seed: u64,
    operations: usize,
    without: Option<Safeguard>,
    only: Option<Part>,
    log: Arc<Log>,
) -> Result<usize> {
    let mut episode = Episode {
        installation: Installation::new(seed, without, log).await?,
        records: Records::new(Accounts::new(usize::from(seed.is_multiple_of(2)))),
        random: Random::new(seed, "operations"),
        only,
        operations: 0,
    };
    while episode.operations < operations {
        let next_lull = operations.min(episode.operations + OPERATIONS_BETWEEN_LULLS);
        while episode.operations < next_lull {
            episode.round().await?;
        }
        episode.lull().await?;
    }
    checks::books(&episode.installation, &episode.records, episode.operations + 1).await?;
    Ok(episode.operations)
}

impl Episode {
    async fn round(&mut self) -> Result<()> {
        let minutes = self.random.pick(&JUMP_MINUTES).filter(|_| self.random.percent(20));
        if minutes.is_some() {
            self.installation.world.log.count("clock jumps");
        }
        self.installation.pass(minutes.map_or(BETWEEN_ROUNDS, SignedDuration::from_mins), "Round");
        let planner = Planner {
            installation: &self.installation,
            records: &mut self.records,
            random: &self.random,
            only: self.only,
            first: self.operations + 1,
            planned: Vec::new(),
        };
        let operations = planner.plan_round().await?;
        self.operations += operations.len();
        let outcome = Round::run(&self.installation, &self.records, operations).await?;
        self.check(outcome, Workers::MayLag).await
    }

    /// A day without faults or requests, after which nothing may be outstanding.
    async fn lull(&mut self) -> Result<()> {
        self.installation.pass(LULL, "Lull");
        self.installation.catch_up(self.random.index(2)).await?;
        self.check(Outcome { has_worker_run: true, ..Outcome::default() }, Workers::HaveCaughtUp)
            .await
    }

    async fn check(&mut self, outcome: Outcome, workers: Workers) -> Result<()> {
        let checker = Checker {
            installation: &self.installation,
            records: &mut self.records,
            outcome,
            workers,
        };
        checker.check_round().await
    }
}
