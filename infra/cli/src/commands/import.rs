//! `duebook import`: a client of `/v2/imports`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;
use reqwest::Method;
use serde_json::Value;
use shared::domain::limits;

use super::client::{Access, Client, list, print_errors, printable, progress_bar};

const ROWS_SHOWN: usize = 5;

#[derive(Args)]
pub struct Import {
    /// A CSV or XLSX file of open invoices
    file: PathBuf,
    #[command(flatten)]
    access: Access,
    /// Show what would be imported, and import nothing
    #[arg(long)]
    dry_run: bool,
    /// For dates that could be either: day first, or month first
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"])]
    date_order: Option<String>,
    /// Mail each invoice, and remind as usual [default: mail nobody]
    #[arg(long)]
    send_email: bool,
    /// Remind as usual, without mailing the invoices
    #[arg(long)]
    send_reminders: bool,
}

impl Import {
    pub async fn run(self) -> Result<ExitCode> {
        let client = self.access.connect().await?;
        let upload = client.upload(&self.file, "import", limits::IMPORT_BYTES).await?;
        let order = self.date_order.as_deref().unwrap_or_default();
        let path = format!(
            "/v2/imports?upload_id={upload}&date_order={order}&send_email={}&send_reminders={}",
            self.send_email, self.send_reminders
        );
        let post = |dry_run: bool| client.call(Method::POST, format!("{path}&dry_run={dry_run}"));
        if !self.print_preview(&post(true).await?) {
            return Ok(ExitCode::FAILURE);
        }
        if !self.dry_run {
            let started = post(false).await?;
            self.show_progress(&client, &printable(&started["import"]["id"])).await?;
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Prints the preview, and returns whether the file can be imported.
    fn print_preview(&self, preview: &Value) -> bool {
        if print_errors(preview) {
            return false;
        }
        for row in
            list(preview, "rows").iter().take(if self.dry_run { usize::MAX } else { ROWS_SHOWN })
        {
            let number = printable(&row["invoice_number"]);
            let due = printable(&row["due_date"]);
            let amount = printable(&row["amount_due"]);
            let currency = printable(&row["currency"]);
            let customer = printable(&row["customer"]);
            let title = printable(&row["title"]);
            println!("{number:<16} due {due} {amount:>13} {currency}  {customer}  {title}");
        }
        println!(
            "Open invoices in the file: {}. Rows left out as not open: {}.",
            preview["row_count"], preview["skipped_count"]
        );
        true
    }

    async fn show_progress(&self, client: &Client, id: &str) -> Result<()> {
        let bar = progress_bar()?;
        loop {
            let read = client.call(Method::GET, format!("/v2/imports/{id}")).await;
            let import = &read.with_context(|| format!("import {id} goes on by itself"))?["import"];
            let count = |name: &str| import[name].as_u64().unwrap_or_default();
            let rows = count("row_count");
            let created = count("created_count");
            let skipped = count("skipped_count");
            bar.set_length(rows);
            bar.set_position(created + skipped);
            ensure!(
                import["error"].is_null(),
                "the import stopped after {created} invoices: {}",
                printable(&import["error"])
            );
            if created + skipped >= rows {
                bar.finish_and_clear();
                println!("Imported: {created}. Skipped: {skipped}.");
                ensure!(import["warning"].is_null(), "{}", printable(&import["warning"]));
                return Ok(());
            }
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
    }
}
