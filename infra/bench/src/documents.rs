//! PDFs out, and spreadsheets in.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use reqwest::Method;
use serde_json::{Value, json};

use crate::client::{Client, text};
use crate::servers::Apart;
use crate::times::Times;

pub async fn pdf() -> Result<()> {
    let data = tempfile::tempdir()?;
    let server = Apart::start(data.path())?;
    let client = Client::open(&server.base).await?;
    let mut measured = [(1, Times::default()), (500, Times::default())];
    // Each is a new invoice, so that the typesetter's cache holds none of its lines.
    for run in 0..31 {
        for (count, times) in &mut measured {
            let line = |place: usize| json!({"description": format!("Design work, order {run}-{place}"), "quantity": 3, "unit_price": run + place, "tax_rate": 19});
            let id = client
                .create(
                    json!({"item_list": null, "lines": Value::from_iter((0..*count).map(line))}),
                )
                .await?;
            times.of(client.get(&format!("/quickinvoice/{id}/invoice.pdf"))).await?;
        }
    }
    measured.iter().for_each(|(count, times)| println!("{count} lines: {times}"));
    println!("peak {} MB", server.megabytes("VmHWM")?);
    Ok(())
}

pub async fn import() -> Result<()> {
    for rows in [5_000, 50_000] {
        let data = tempfile::tempdir()?;
        let server = Apart::start(data.path())?;
        let client = Client::open(&server.base).await?;
        let row = |place: usize| {
            format!(
                "INV-{place};Design work;Customer {place};c{place}@example.com;20.05.2131;1.234,{:02}\r\n",
                place % 100
            )
        };
        let file = "Invoice number;Title;Customer;Email;Due date;Amount\r\n".to_owned()
            + &String::from_iter((0..rows).map(row));
        let began = Instant::now();
        let mut import: Value =
            serde_json::from_slice(&client.send(Method::POST, "/v2/imports", file).await?)?;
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
            server.megabytes("VmHWM")?
        );
    }
    Ok(())
}
