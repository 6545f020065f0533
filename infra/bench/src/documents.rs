//! PDFs out, and spreadsheets in.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use reqwest::Method;
use serde_json::{Value, json};

use crate::client::{Client, text};
use crate::servers::ServerProcess;
use crate::times::Times;

const PDF_RUNS: usize = 31;

pub async fn pdf() -> Result<()> {
    let data = tempfile::tempdir()?;
    let server = ServerProcess::start(data.path())?;
    let client = Client::open(&server.base).await?;
    let mut times_by_line_count = [(1, Times::default()), (500, Times::default())];
    // Each is a new invoice, so that the typesetter's cache holds none of its lines.
    for run in 0..PDF_RUNS {
        for (line_count, times) in &mut times_by_line_count {
            let lines: Value = (0..*line_count).map(|place| line(run, place)).collect();
            let id = client.create(json!({"item_list": null, "lines": lines})).await?;
            times.of(client.get(&format!("/quickinvoice/{id}/invoice.pdf"))).await?;
        }
    }
    for (line_count, times) in times_by_line_count {
        println!("{line_count} lines: {times}");
    }
    println!("peak {} MB", server.peak_megabytes()?);
    Ok(())
}

fn line(run: usize, place: usize) -> Value {
    json!({
        "description": format!("Design work, order {run}-{place}"),
        "quantity": 3,
        "unit_price": run + place,
        "tax_rate": 19,
    })
}

pub async fn import() -> Result<()> {
    for rows in [5_000, 50_000] {
        let data = tempfile::tempdir()?;
        let server = ServerProcess::start(data.path())?;
        let client = Client::open(&server.base).await?;
        let file = spreadsheet(rows);

        let began = Instant::now();
        let answer = client.send(Method::POST, "/v2/imports", file).await?;
        let mut import: Value = serde_json::from_slice(&answer)?;
        let accepted = began.elapsed();
        while import["import"]["status"] != "done" {
            ensure!(import["import"]["error"].is_null(), "{import}");
            tokio::time::sleep(Duration::from_millis(100)).await;
            import = client.json(&format!("/v2/imports/{}", text(&import["import"]["id"]))).await?;
        }
        ensure!(import["import"]["created_count"] == rows, "{import}");
        println!(
            "{rows} rows: read in {accepted:.2?}, imported in {:.1?}, peak {} MB",
            began.elapsed(),
            server.peak_megabytes()?
        );
    }
    Ok(())
}

fn spreadsheet(rows: usize) -> String {
    let mut file = String::from("Invoice number;Title;Customer;Email;Due date;Amount\r\n");
    for place in 0..rows {
        let customer = format!("Customer {place};c{place}@example.com");
        let cents = place % 100;
        file += &format!("INV-{place};Design work;{customer};20.05.2131;1.234,{cents:02}\r\n");
    }
    file
}
