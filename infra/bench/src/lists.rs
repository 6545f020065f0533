//! Lists, ageing and exports as a location grows. A thousand invoices of each location are real, and
//! hold the page that is asked for. The others are generated straight into its snapshot.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use serde_json::json;
use shared::App;
use shared::domain::calendar::add_days;
use shared::domain::ids::{Id, InvoiceId, LocationId};
use shared::domain::invoice::Summary;
use shared::domain::money::Money;
use shared::lists::{Folded, SnapshotWriter, plant_snapshot};

use crate::client::Client;
use crate::servers::{Apart, inside};
use crate::times::Times;

const REAL: usize = 1_000;
const PAGE: &str =
    "/v2/quickinvoices?payment_status_id=1&due_date_from=2131-02-01&sort=-amount_due";

async fn location(app: &App, base: &str, size: usize) -> Result<Client> {
    let client = Client::open(base).await?;
    let fields = |place: usize| {
        json!({
            "title": format!("Design work, order {place}"), "invoice_number": format!("INV-{place:07}"), "email": format!("customer{place}@example.com"),
            "due_date": format!("2131-{:02}-15", place % 12 + 1), "item_list": {"Design": 1_000 + place, "Hosting": 45},
        })
    };
    client.create_many(REAL, fields).await?;
    client.settle().await?;
    let location = LocationId::parse(client.location()).context("its id")?;
    let real: Vec<Arc<Summary>> = app.rows(&location).await?.iter().cloned().collect();
    let mut ids: Vec<(InvoiceId, usize)> = (0..size)
        .map(|place| {
            (real.get(place).map_or_else(shared::secrets::new_id, |it| it.id.clone()), place)
        })
        .collect();
    ids.sort_by(|one, other| one.0.as_str().cmp(other.0.as_str()));
    let mut snapshot = SnapshotWriter::new()?;
    for (id, place) in ids {
        let mut row = Summary { id, ..Summary::clone(&real[place % REAL]) };
        if place >= REAL {
            row.account.total = Money(fastrand::i64(1..100_000));
            row.details.number = Some(format!("INV-{place:07}"));
            row.details.due = row.details.due.map(|due| add_days(due, fastrand::i16(-14..14)));
        }
        snapshot.add(row.id.as_str(), 1, 1, &serde_json::to_string(&row)?)?;
    }
    plant_snapshot(app, Folded::Invoices, &location, snapshot).await?;
    Ok(client)
}

pub async fn run() -> Result<()> {
    let (data, calls) = (tempfile::tempdir()?, Arc::new(AtomicUsize::new(0)));
    let counter = calls.clone();
    let count = Arc::new(move |_: &str, _: &[u8]| {
        counter.fetch_add(1, Ordering::Relaxed);
        None
    });
    let (server, base) = inside(data.path(), Some(count)).await?;
    let mut clients = Vec::new();
    for size in [REAL, 100_000, 1_000_000] {
        clients.push((size, location(&server.worker().app, &base, size).await?));
    }
    for (name, path) in
        [("page", PAGE.into()), ("page with a text search", format!("{PAGE}&title=order+1"))]
    {
        let mut measured: [(Times, usize); 2] = Default::default();
        for _ in 0..301 {
            for ((_, client), (times, reads)) in clients.iter().zip(&mut measured) {
                calls.store(0, Ordering::Relaxed);
                ensure!(times.of(client.get(&path)).await?.len() > 20_000, "the page is full");
                *reads = calls.load(Ordering::Relaxed);
            }
        }
        for ((size, _), (times, reads)) in clients.iter().zip(measured) {
            println!("{name} at {size}: {times}, {reads} calls to DynamoDB");
        }
    }
    server.stop().await;

    let mut measured: [([Times; 3], u64); 2] = Default::default();
    for _ in 0..3 {
        for ((_, client), (times, peak)) in clients[1..].iter_mut().zip(&mut measured) {
            let apart = Apart::start(data.path())?;
            client.base.clone_from(&apart.base);
            for (times, path) in
                times.iter_mut().zip([PAGE, "/v2/reports/aging", "/v2/quickinvoices?_format=csv"])
            {
                times.of(client.get(path)).await?;
            }
            *peak = apart.megabytes("VmHWM")?.max(*peak);
        }
    }
    for ((size, _), ([cold, ageing, export], peak)) in clients[1..].iter().zip(measured) {
        println!(
            "at {size}, peak {peak} MB\n  cold list: {cold}\n  ageing: {ageing}\n  export: {export}"
        );
    }
    Ok(())
}
