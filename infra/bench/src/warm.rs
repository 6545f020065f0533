//! A create and a read over HTTP, each in turn with the bare call that it makes to the same store.

use anyhow::{Context, Result};
use reqwest::Method;
use serde_json::json;
use shared::operator::bare_table;
use shared::ports::{Expect, Write};

use crate::client::Client;
use crate::servers::start_in_process;
use crate::times::Times;

const RUNS: usize = 3_000;

pub async fn run() -> Result<()> {
    let data = tempfile::tempdir()?;
    let (server, base) = start_in_process(data.path(), None).await?;
    let client = Client::open(&base).await?;
    let table = bare_table(&server.worker().app);
    let id = client.create(json!({})).await?;
    let (mut items, _) = table.scan(None).await?;
    items.retain(|item| item.data.contains(&id));
    let key = items.iter().find(|item| item.kind == "invoice").context("the invoice")?.key.clone();
    let body = client.invoice(&json!({})).to_string();
    let path = format!("/v2/quickinvoices/{id}");

    let mut create = Times::default();
    let mut commit = Times::default();
    for run in 0..RUNS {
        create.of(client.send(Method::POST, "/v2/quickinvoices", body.clone())).await?;
        let writes = items.iter().cloned().map(|mut item| {
            item.key.partition = format!("{:016x}{run}", fastrand::u64(..));
            item.due.iter_mut().for_each(|due| due.shard = "bare".into());
            Write::Put(item, Expect::Absent)
        });
        commit.of(table.commit(writes.collect())).await?;
    }
    client.settle().await?;

    let mut read = Times::default();
    let mut get = Times::default();
    for _ in 0..RUNS {
        read.of(client.get(&path)).await?;
        get.of(table.get(&key)).await?;
    }
    println!("create: {create}");
    println!("its transaction of {} items: {commit}", items.len());
    println!("read: {read}");
    println!("its GetItem: {get}");
    Ok(())
}
