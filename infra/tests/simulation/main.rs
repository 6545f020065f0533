//! A seeded simulation of duebook through its HTTP routers, its workers and its adapters.
//!
//! Each round starts a few operations at once and injects faults into them. A model then says which
//! answers, invoices and mails are possible. A seed fixes the whole run, so every failure replays.

mod accounts;
mod autopay;
mod checks;
mod episode;
mod failure;
mod http;
mod kinds;
mod log;
mod model;
mod plan;
mod quotes;
mod random;
mod records;
mod round;
mod setup;
mod stripe;
mod world;

use std::collections::BTreeMap;
use std::num::NonZero;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use clap::{Parser, ValueEnum};
use sha2::{Digest, Sha256};

use self::failure::Failure;
use self::kinds::missing_kinds;
use self::log::Log;
use self::plan::Part;
use self::world::{Reach, Safeguard};

/// An unoptimised build's frames are large.
const STACK_BYTES: usize = 16 << 20;
/// A run of so many operations fails if it has not exercised each kind.
const ENOUGH_FOR_EVERY_KIND: usize = 2_000;

#[derive(Parser)]
struct Options {
    /// Of the first episode. Each later one takes the next
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Stop after the episode that reaches this many operations
    #[arg(long, default_value_t = 100_000)]
    operations: usize,
    /// Or after the episode that passes this many seconds, once every kind has been exercised
    #[arg(long)]
    seconds: Option<u64>,
    /// Operations on one installation before it is verified
    #[arg(long, default_value = "400")]
    episode: NonZero<usize>,
    /// Leave out the operations on the other subjects
    #[arg(long)]
    only: Option<Part>,
    /// Instead, overtake an automatic charge in each way, and interrupt it at each of these calls
    #[arg(long, conflicts_with_all = ["only", "operations", "episode", "seconds"])]
    sweep: Option<Reach>,
    /// Take a safeguard away, to see the simulation notice
    #[arg(long)]
    without: Option<Safeguard>,
    /// Go on to the next seed after any failure but this one
    #[arg(long)]
    until: Option<Failure>,
    /// Print the operations also of episodes that agree
    #[arg(long)]
    log: bool,
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    let started = Instant::now();
    let mut counts = BTreeMap::<String, usize>::new();
    let mut digest = Sha256::new();
    let mut has_failed = false;
    let episodes = if options.sweep.is_some() {
        1
    } else {
        options.operations.div_ceil(options.episode.get())
    };
    for seed in (options.seed..).take(episodes) {
        let log = Arc::new(Log::default());
        let result = run_episode(seed, &options, log.clone());
        let entries = log.entries().clone();
        let is_final_failure = result.as_ref().is_err_and(|error| {
            options.until.is_none() || options.until.as_ref() == error.downcast_ref()
        });
        if options.log || is_final_failure {
            println!("{}\n", entries.lines.join("\n"));
        }
        match result {
            Ok(operations) => *counts.entry("OPERATIONS".into()).or_default() += operations,
            Err(error) if is_final_failure => {
                println!("FAILED: {error:#}\n\nReplay it with: {}", replay_command(seed, &options));
                return Ok(ExitCode::FAILURE);
            }
            Err(error) => {
                has_failed = true;
                println!("Seed {seed} failed in another way: {error}");
            }
        }
        digest.update(entries.digest.finalize());
        for (name, count) in entries.counts {
            *counts.entry(name).or_default() += count;
        }
        let is_time_up =
            options.seconds.is_some_and(|seconds| started.elapsed().as_secs() >= seconds);
        if is_time_up
            && (missing_kinds(&counts, options.only).is_empty() || is_long_enough(&counts))
        {
            break;
        }
    }
    if has_failed {
        return Ok(ExitCode::FAILURE);
    }
    for (name, count) in &counts {
        println!("{count:>8}  {name}");
    }
    let missing =
        if options.sweep.is_some() { Vec::new() } else { missing_kinds(&counts, options.only) };
    for kind in &missing {
        println!("   never  {kind}");
    }
    if !missing.is_empty() && is_long_enough(&counts) {
        println!("FAILED: NOT EXERCISED: {}", missing.join("; "));
        return Ok(ExitCode::FAILURE);
    }
    println!("Digest: {}", hex::encode(&digest.finalize()[..16]));
    println!("Everything agreed, after {} s.", started.elapsed().as_secs());
    Ok(ExitCode::SUCCESS)
}

fn is_long_enough(counts: &BTreeMap<String, usize>) -> bool {
    counts.get("OPERATIONS") >= Some(&ENOUGH_FOR_EVERY_KIND)
}

/// On a thread of its own, so that a panic is a failure like any other.
fn run_episode(seed: u64, options: &Options, log: Arc<Log>) -> Result<usize> {
    let episode = || {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .start_paused(true)
            .build()?;
        let Options { without, only, .. } = *options;
        let length = options.episode.get();
        match (options.sweep, only) {
            (Some(reach), _) => runtime.block_on(autopay::sweep(seed, reach, without, log)),
            (_, Some(Part::Autopay)) => runtime.block_on(autopay::run(seed, length, without, log)),
            _ => runtime.block_on(episode::run(seed, length, without, only, log)),
        }
    };
    std::thread::scope(|scope| {
        let running =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, episode)?;
        running.join().map_err(|_| anyhow!("a panic, whose message is on standard error"))?
    })
}

fn replay_command(seed: u64, options: &Options) -> String {
    let length = options.episode;
    let without = argument("without", options.without);
    let only = argument("only", options.only);
    let extent = match options.sweep {
        Some(_) => argument("sweep", options.sweep),
        None => format!(" --episode {length} --operations {length}"),
    };
    format!("cargo run --bin simulate -- --seed {seed}{extent}{without}{only}")
}

fn argument(name: &str, value: Option<impl ValueEnum>) -> String {
    let value = value.and_then(|value| value.to_possible_value());
    value.map(|value| format!(" --{name} {}", value.get_name())).unwrap_or_default()
}
