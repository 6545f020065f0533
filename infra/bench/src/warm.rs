//! A create and a read over HTTP, each in turn with the bare call that it makes to the same store.

use anyhow::{Context, Result};
use reqwest::Method;
use serde_json::json;
use shared::ports::{Expect, Write};

use crate::client::Client;
use crate::servers::inside;
use crate::times::Times;

const RUNS: usize = 3_000;

pub async fn run() -> Result<()> {
    let data = tempfile::tempdir()?;
    let (server, base) = inside(data.path(), None).await?;
    let (client, table) = (Client::open(&base).await?, server.worker().app.store.table());
    let id = client.create(json!({})).await?;
    let mut items = table.scan(None).await?.0;
    items.retain(|item| item.data.contains(&id));
    let key = items.iter().find(|item| item.kind == "invoice").context("the invoice")?.key.clone();
    let (body, path) = (client.invoice(&json!({})).to_string(), format!("/v2/quickinvoices/{id}"));

    let [mut create, mut commit, mut read, mut get]: [Times; 4] = Default::default();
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
    for _ in 0..RUNS {
        read.of(client.get(&path)).await?;
        get.of(table.get(&key)).await?;
    }
    println!(
        "create: {create}\nits transaction of {} items: {commit}\nread: {read}\nits GetItem: {get}",
        items.len()
    );
    Ok(())
}
