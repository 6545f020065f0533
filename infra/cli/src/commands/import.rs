//! `duebook import`: a client of `/v2/imports`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use adapters::stack::Stack;
use anyhow::{Context, Result, ensure};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use reqwest::{Client, Method, RequestBuilder};
use serde_json::{Value, json};
use shared::Urls;
use shared::domain::limits;

use crate::sandbox::DEVELOPER_ID;

const ROWS_SHOWN: usize = 5;

#[derive(Args)]
pub struct Import {
    /// A CSV or XLSX file of open invoices
    file: PathBuf,
    /// Where duebook is served
    #[arg(long, value_name = "URL", env = "DUEBOOK_BASE_URL", value_parser = Urls::parse)]
    #[arg(default_value = "http://127.0.0.1:8080")]
    url: Urls,
    /// A deployed stack, in place of --url
    #[arg(long, value_name = "NAME")]
    stack: Option<String>,
    #[arg(long, value_name = "ID", env = "DUEBOOK_USER_ID")]
    user_id: String,
    /// The variable keeps it out of the shell's history
    #[arg(long, value_name = "KEY", env = "DUEBOOK_USER_API_KEY", hide_env_values = true)]
    user_api_key: String,
    #[arg(long, value_name = "ID", default_value = DEVELOPER_ID)]
    developer_id: String,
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

/// The answer's JSON. A file's own errors count as an answer.
async fn send(request: RequestBuilder) -> Result<Value> {
    let answer = request
        .send()
        .await
        .context("duebook did not answer: is it running, and is --url right?")?;
    let status = answer.status();
    let json: Value = serde_json::from_slice(&answer.bytes().await?).unwrap_or_default();
    let reason = json["message"].as_str().map_or_else(|| json["errors"].to_string(), String::from);
    ensure!(status.is_success() || json["errors"].is_array(), "the answer was {status}: {reason}");
    Ok(json)
}

/// The value as text. It may come from a file, so control characters are kept from the terminal.
fn printable(value: &Value) -> String {
    let text = match value {
        Value::String(text) => text.clone(),
        other => other.as_u64().map(|number| number.to_string()).unwrap_or_default(),
    };
    text.replace(char::is_control, " ")
}

impl Import {
    pub async fn run(mut self) -> Result<ExitCode> {
        if let Some(name) = &self.stack {
            self.url = Urls::parse(Stack::find(name).await?.output("BaseUrl")?)
                .map_err(anyhow::Error::msg)?;
        }
        let unreadable = || format!("cannot read {}", self.file.display());
        let size = fs::metadata(&self.file).with_context(unreadable)?.len();
        ensure!(size > 0, "{} is empty", self.file.display());
        ensure!(
            size <= limits::IMPORT_BYTES as u64,
            "a file may have at most {} bytes: split it",
            limits::IMPORT_BYTES
        );
        let client = Client::builder().timeout(Duration::from_mins(5)).build()?;
        let upload = self.upload(&client, fs::read(&self.file).with_context(unreadable)?).await?;
        let order = self.date_order.as_deref().unwrap_or_default();
        let path = format!(
            "/v2/imports?upload_id={upload}&date_order={order}&send_email={}&send_reminders={}",
            self.send_email, self.send_reminders
        );
        let post = |dry_run: bool| {
            send(self.request(&client, Method::POST, &format!("{path}&dry_run={dry_run}")))
        };
        if !self.print_preview(&post(true).await?) {
            return Ok(ExitCode::FAILURE);
        }
        if !self.dry_run {
            let started = post(false).await?;
            self.show_progress(&client, &printable(&started["import"]["id"])).await?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn request(&self, client: &Client, method: Method, path: &str) -> RequestBuilder {
        let request = client.request(method, self.url.at(path));
        request
            .basic_auth(&self.user_id, Some(&self.user_api_key))
            .header("developer-id", &self.developer_id)
    }

    async fn upload(&self, client: &Client, bytes: Vec<u8>) -> Result<String> {
        let body = json!({"upload": {
            "file_name": "import",
            "file_size_bytes": bytes.len(),
            "purpose": "import",
        }});
        let request = self.request(client, Method::POST, "/v2/uploads").body(body.to_string());
        let answer = send(request).await?;
        let upload = &answer["upload"];
        let mut put = client.put(printable(&upload["url"]));
        for (name, value) in upload["headers"].as_object().into_iter().flatten() {
            put = put.header(name, printable(value));
        }
        send(put.body(bytes)).await?;
        Ok(printable(&upload["id"]))
    }

    /// Prints the preview, and returns whether the file can be imported.
    fn print_preview(&self, preview: &Value) -> bool {
        let list = |name: &str| preview[name].as_array().cloned().unwrap_or_default();
        for error in list("errors") {
            let place = |label: &str, value: &Value| match value {
                Value::Null => String::new(),
                value => format!("{label} {}: ", printable(value)),
            };
            let row = place("Row", &error["row"]);
            let column = place("column", &error["column"]);
            let message = printable(&error["message"]).replace("date_order", "--date-order");
            eprintln!("{row}{column}{message}");
        }
        if !list("errors").is_empty() {
            eprintln!("Nothing was imported.");
            return false;
        }
        for row in list("rows").iter().take(if self.dry_run { usize::MAX } else { ROWS_SHOWN }) {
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
        let bar = ProgressBar::no_length()
            .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?);
        loop {
            let read = send(self.request(client, Method::GET, &format!("/v2/imports/{id}"))).await;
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
