//! `duebook statement`: a client of `/v2/bankstatements`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;
use reqwest::Method;
use serde_json::Value;
use shared::domain::limits;
use shared::domain::money::Currency;

use super::client::{Access, Client, list, print_errors, printable, progress_bar};

/// Of each status, unless it is a dry run.
const ENTRIES_SHOWN: usize = 10;
/// The statuses that the table shows, each with its label.
const SHOWN: [(&str, &str); 3] = [("booked", "book"), ("recorded", "entered"), ("waiting", "wait")];

#[derive(Args)]
pub struct Statement {
    /// A CAMT, MT940, OFX or CSV file from the bank
    file: PathBuf,
    #[command(flatten)]
    access: Access,
    /// Show what would be booked and what would wait, and import nothing
    #[arg(long)]
    dry_run: bool,
    /// For dates that could be either: day first, or month first
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"])]
    date_order: Option<String>,
    /// For a file that names none [default: the merchant's own]
    #[arg(long, value_name = "CODE", value_parser = parse_currency)]
    currency: Option<Currency>,
}

fn parse_currency(code: &str) -> Result<Currency, &'static str> {
    Currency::from_code(&code.to_ascii_uppercase()).ok_or("give a code such as EUR or USD")
}

impl Statement {
    pub async fn run(self) -> Result<ExitCode> {
        let client = self.access.connect().await?;
        let upload = client.upload(&self.file, "statement", limits::STATEMENT_BYTES).await?;
        let order = self.date_order.as_deref().unwrap_or_default();
        let currency = self.currency.as_ref().map_or("", Currency::code);
        let path =
            format!("/v2/bankstatements?upload_id={upload}&date_order={order}&currency={currency}");
        let preview = client.call(Method::POST, format!("{path}&dry_run=1")).await?;
        if print_errors(&preview) {
            return Ok(ExitCode::FAILURE);
        }
        self.print_preview(&preview);
        if self.dry_run {
            println!("A dry run: nothing was imported. {}", counts(&preview));
            return Ok(ExitCode::SUCCESS);
        }
        let started = client.call(Method::POST, path).await?;
        let done = follow(&client, &printable(&started["bankstatement"]["id"])).await?;
        println!("{}", counts(&done));
        if done["waiting_count"] != 0 {
            println!("Match what waits at {}", client.url("/dashboard/bank"));
        }
        Ok(ExitCode::SUCCESS)
    }

    fn print_preview(&self, preview: &Value) {
        let most = if self.dry_run { usize::MAX } else { ENTRIES_SHOWN };
        for (status, label) in SHOWN {
            let mut entries =
                list(preview, "entries").iter().filter(|entry| entry["status"] == status);
            for entry in entries.by_ref().take(most) {
                let [date, amount, currency, payer, text] =
                    ["date", "amount", "currency", "payer", "text"]
                        .map(|name| printable(&entry[name]));
                println!("{label:<7} {date} {amount:>13} {currency}  {payer:<24.24}  {text:.60}");
            }
            let more = entries.count();
            if more > 0 {
                println!("{label:<7} and {more} more");
            }
        }
        for sums in list(preview, "sums") {
            let [currency, money_in, money_out] =
                ["currency", "money_in", "money_out"].map(|name| printable(&sums[name]));
            println!("In: {money_in} {currency}. Out: {money_out} {currency}.");
        }
        for warning in list(preview, "warnings") {
            eprintln!("{}", printable(warning).replace("give the currency", "give --currency"));
        }
    }
}

fn counts(of: &Value) -> String {
    format!(
        "Booked: {}. Waiting: {}. Entered by hand before: {}. In an earlier statement: {}. \
        Money out or pending: {}.",
        of["booked_count"],
        of["waiting_count"],
        of["recorded_count"],
        of["known_count"],
        of["left_out_count"]
    )
}

/// The statement once it is done.
async fn follow(client: &Client, id: &str) -> Result<Value> {
    let bar = progress_bar()?;
    loop {
        let read = client.call(Method::GET, format!("/v2/bankstatements/{id}")).await;
        let mut answer = read.with_context(|| format!("statement {id} goes on by itself"))?;
        let statement = answer["bankstatement"].take();
        bar.set_length(statement["entry_count"].as_u64().unwrap_or_default());
        bar.set_position(statement["done_count"].as_u64().unwrap_or_default());
        if statement["status"] != "running" {
            bar.finish_and_clear();
            let why = printable(&statement["error"]);
            ensure!(
                statement["status"] == "done",
                "the import stopped: {why} {}",
                counts(&statement)
            );
            return Ok(statement);
        }
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
}
