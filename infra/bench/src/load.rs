//! Mixed requests from 32 clients that never pause. Any answer but a success ends the run.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures_util::future::{try_join, try_join_all};
use reqwest::Method;
use serde_json::json;

use crate::client::Client;
use crate::servers::{ServerProcess, duebook};
use crate::times::Times;

/// Whether invoices and payments are added. Without them the lists keep their length, so any memory
/// that is still gained is a leak.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Books {
    Growing,
    Steady,
}

#[derive(Clone, Copy)]
enum Request {
    Create,
    Pay,
    Edit,
    List,
    Ageing,
    PayPage,
    Read,
}

impl Request {
    fn random(books: Books) -> Self {
        let first = if books == Books::Growing { 0 } else { 6 };
        match fastrand::u8(first..100) {
            0..3 => Self::Create,
            3..6 => Self::Pay,
            6..16 => Self::Edit,
            16..26 => Self::List,
            26..28 => Self::Ageing,
            28..40 => Self::PayPage,
            _ => Self::Read,
        }
    }

    async fn send(self, client: &Client, invoices: &mut Vec<String>) -> Result<()> {
        let id = &invoices[fastrand::usize(..invoices.len())];
        let path = format!("/v2/quickinvoices/{id}");
        let get = async |path: &str| client.get(path).await.map(drop);
        match self {
            Self::Create => {
                let fields = json!({"email": "payer@example.com", "send_email": 1});
                invoices.push(client.create(fields).await?);
                Ok(())
            }
            Self::Pay => client.pay_cash(id).await,
            Self::Edit => {
                let body = json!({"quickinvoice": {"note": fastrand::u32(..)}});
                client.send(Method::PUT, &path, body.to_string()).await.map(drop)
            }
            Self::List => get("/v2/quickinvoices?payment_status_id=1&sort=due_date").await,
            Self::Ageing => get("/v2/reports/aging").await,
            Self::PayPage => get(&format!("/quickinvoice/?id={id}")).await,
            Self::Read => get(&path).await,
        }
    }
}

async fn work(
    client: &Client,
    books: Books,
    mut invoices: Vec<String>,
    until: Instant,
) -> Result<Times> {
    let mut times = Times::default();
    while Instant::now() < until {
        times.of(Request::random(books).send(client, &mut invoices)).await?;
    }
    Ok(times)
}

pub async fn run(seconds: u64, books: Books) -> Result<()> {
    let data = tempfile::tempdir()?;
    let server = ServerProcess::start(data.path())?;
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
            megabytes.push(server.resident_megabytes()?);
        }
        Ok(megabytes)
    };
    let (times_by_client, megabytes) = try_join(try_join_all(clients), watch).await?;
    let all_times = Times(times_by_client.into_iter().flat_map(|times| times.0).collect());
    println!("requests: {all_times}");
    println!("resident MB at each tenth: {megabytes:?}");
    drop(server);
    ensure!(duebook("verify", data.path())?.status()?.success(), "verify failed");
    Ok(())
}
