//! Ten thousand reminders fall due at once, while another location's invoice is paid again and again.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use tokio::time::sleep;

use crate::client::{Client, text};
use crate::servers::ServerProcess;
use crate::times::Times;

const REMINDERS: usize = 10_000;

pub async fn run() -> Result<()> {
    let data = tempfile::tempdir()?;
    let server = ServerProcess::start(data.path())?;
    let busy = Client::open(&server.base).await?;
    let other = Client::open(&server.base).await?;
    busy.create_many(REMINDERS, |_| json!({"email": "late@example.com"})).await?;
    let fields = json!({
        "email": "other@example.com",
        "due_date": "2132-01-01",
        "item_list": {"Work": 9_999},
    });
    let invoice = other.create(fields).await?;
    // The clock runs into 09:00 by itself, so the worker is woken as it would be on any day.
    busy.post("/sandbox/clock", json!({"now": "2131-05-17T12:59:59Z"})).await?;
    sleep(Duration::from_secs(1)).await;

    let began = Instant::now();
    let mut receipts = Times::default();
    // The sandbox keeps two files for each mail.
    while data.path().join("mail").read_dir()?.count() / 2 < REMINDERS + receipts.0.len() {
        let wanted = receipts.0.len() + 1;
        let thanked = async {
            other.pay_cash(&invoice).await?;
            while mail_to(&other, "other@example.com").await?.len() < wanted {
                sleep(Duration::from_millis(5)).await;
            }
            anyhow::Ok(())
        };
        receipts.of(thanked).await?;
        sleep(Duration::from_millis(500)).await;
    }
    let took = began.elapsed();
    busy.settle().await?;
    let sent = mail_to(&busy, "late@example.com").await?;
    let invoices: HashSet<&str> = sent.iter().map(|mail| text(&mail["invoice_id"])).collect();
    println!("{} reminders for {} invoices in {took:.0?}", sent.len(), invoices.len());
    println!("from a payment to its receipt meanwhile: {receipts}");
    ensure!(sent.len() == REMINDERS && invoices.len() == REMINDERS, "each goes once");
    Ok(())
}

async fn mail_to(client: &Client, address: &str) -> Result<Vec<Value>> {
    Ok(serde_json::from_value(client.json(&format!("/sandbox/mail?to={address}")).await?)?)
}
