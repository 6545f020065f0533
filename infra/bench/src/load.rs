//! Mixed requests from 32 clients that never pause. Any answer but a success ends the run.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures_util::future::{try_join, try_join_all};
use reqwest::Method;
use serde_json::json;

use crate::client::Client;
use crate::servers::{Apart, duebook};
use crate::times::Times;

/// Whether invoices and payments are added. Without them the lists keep their length, so any memory
/// that is still gained is a leak.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Books {
    Growing,
    Steady,
}

async fn work(
    client: &Client,
    books: Books,
    mut invoices: Vec<String>,
    until: Instant,
) -> Result<Times> {
    let first = if books == Books::Growing { 0 } else { 6 };
    let mut times = Times::default();
    while Instant::now() < until {
        let id = invoices[fastrand::usize(..invoices.len())].clone();
        let path = format!("/v2/quickinvoices/{id}");
        let request = async {
            match fastrand::u8(first..100) {
                0..3 => invoices.push(
                    client.create(json!({"email": "payer@example.com", "send_email": 1})).await?,
                ),
                3..6 => client.cash(&id).await?,
                6..16 => drop(
                    client
                        .send(
                            Method::PUT,
                            &path,
                            json!({"quickinvoice": {"note": fastrand::u32(..)}}).to_string(),
                        )
                        .await?,
                ),
                16..26 => {
                    drop(client.get("/v2/quickinvoices?payment_status_id=1&sort=due_date").await?)
                }
                26..28 => drop(client.get("/v2/reports/aging").await?),
                28..40 => drop(client.get(&format!("/quickinvoice/?id={id}")).await?),
                _ => drop(client.get(&path).await?),
            }
            anyhow::Ok(())
        };
        times.of(request).await?;
    }
    Ok(times)
}

pub async fn run(seconds: u64, books: Books) -> Result<()> {
    let data = tempfile::tempdir()?;
    let server = Apart::start(data.path())?;
    let mut merchants = Vec::new();
    for _ in 0..4 {
        let client = Client::open(&server.base).await?;
        merchants.push((client.create_many(1_000, |_| json!({})).await?, client));
    }
    let length = Duration::from_secs(seconds);
    let until = Instant::now() + length;
    let clients = merchants
        .iter()
        .cycle()
        .take(32)
        .map(|(invoices, client)| work(client, books, invoices.clone(), until));
    let watch = async {
        let mut megabytes = Vec::new();
        for _ in 0..10 {
            tokio::time::sleep(length / 10).await;
            megabytes.push(server.megabytes("VmRSS")?);
        }
        Ok(megabytes)
    };
    let (times, megabytes) = try_join(try_join_all(clients), watch).await?;
    println!(
        "requests: {}\nresident MB at each tenth: {megabytes:?}",
        Times(times.into_iter().flat_map(|it| it.0).collect())
    );
    drop(server);
    ensure!(duebook("verify", data.path())?.status()?.success(), "verify failed");
    Ok(())
}
