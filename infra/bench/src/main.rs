//! The benchmarks that need no other language. `infra/bench/run` builds and runs them.

mod client;
mod customer;
mod documents;
mod journal;
mod lanes;
mod lists;
mod load;
mod mail_log;
mod reminders;
mod servers;
mod slow_aws;
mod times;
mod warm;

use clap::Parser;

#[derive(Parser)]
enum Bench {
    Warm,
    Lists,
    Customer {
        /// In the larger location. The smaller has 1,000.
        #[arg(default_value = "100000")]
        invoices: usize,
    },
    Journal {
        /// In the larger book. The smaller has a tenth as many.
        #[arg(default_value = "100000")]
        invoices: usize,
    },
    MailLog {
        /// In the longer log. The shorter has a hundredth as many.
        #[arg(default_value = "600000")]
        rows: usize,
    },
    Reminders,
    Lanes {
        #[arg(default_value = "10000")]
        reminders: usize,
    },
    Pdf,
    Import,
    Load {
        #[arg(default_value = "600")]
        seconds: u64,
    },
    Steady {
        #[arg(default_value = "600")]
        seconds: u64,
    },
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    match Bench::parse() {
        Bench::Warm => warm::run().await,
        Bench::Lists => lists::run().await,
        Bench::Customer { invoices } => customer::run(invoices).await,
        Bench::Journal { invoices } => journal::run(invoices).await,
        Bench::MailLog { rows } => mail_log::run(rows).await,
        Bench::Reminders => reminders::run().await,
        Bench::Lanes { reminders } => lanes::run(reminders).await,
        Bench::Pdf => documents::pdf().await,
        Bench::Import => documents::import().await,
        Bench::Load { seconds } => load::run(seconds, load::Books::Growing).await,
        Bench::Steady { seconds } => load::run(seconds, load::Books::Steady).await,
    }
}
