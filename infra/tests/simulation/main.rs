//! A seeded simulation through the real use cases, the store adapter and the Stripe adapter.
//!
//! Each round starts a few operations at once and injects faults into them. A seed fixes what is
//! drawn; ids and the order in which answers arrive still vary, so a failure may take a few runs
//! of its seed to come back.

mod checks;
mod faults;
mod model;
mod operations;
mod rig;

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use self::faults::Guard;
use self::rig::Rig;

#[derive(Parser)]
struct Options {
    /// Of the first episode. Each later one takes the next
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Stop after the episode that reaches this many operations
    #[arg(long, default_value_t = 100_000)]
    operations: usize,
    /// Or after the episode that passes this many seconds
    #[arg(long)]
    seconds: Option<u64>,
    /// Operations on one merchant before everything must settle and agree
    #[arg(long, default_value_t = 400)]
    episode: usize,
    /// Take a safeguard away, to see the simulation notice
    #[arg(long)]
    without: Option<Guard>,
}

fn main() -> anyhow::Result<ExitCode> {
    let (options, started) = (Options::parse(), Instant::now());
    let mut tally = BTreeMap::<&str, usize>::new();
    for seed in (options.seed..).take(options.operations.div_ceil(options.episode)) {
        // One thread for the store's calls: those of a crashed caller then end before later ones.
        let runtime = tokio::runtime::Builder::new_current_thread()
            .max_blocking_threads(1)
            .enable_all()
            .build()?;
        let episode = async {
            let rig = Rig::build(seed, options.without).await?;
            operations::run(&rig, options.episode).await?;
            checks::settle_and_compare(&rig).await.map(|()| rig.dice.tally())
        };
        match runtime.block_on(episode) {
            Ok(counts) => counts
                .into_iter()
                .for_each(|(name, count)| *tally.entry(name).or_default() += count),
            Err(error) => {
                println!("FAILED with --seed {seed} --episode {}: {error:#}", options.episode);
                return Ok(ExitCode::FAILURE);
            }
        }
        if options.seconds.is_some_and(|seconds| started.elapsed().as_secs() >= seconds) {
            break;
        }
    }
    tally.iter().for_each(|(name, count)| println!("{count:>8}  {name}"));
    println!("Everything agreed, after {} s.", started.elapsed().as_secs());
    Ok(ExitCode::SUCCESS)
}
