//! Lists, ageing and exports as a location grows. A thousand invoices of each location are real, and
//! hold the page that is asked for. The others are generated straight into its snapshot.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use shared::App;
use shared::domain::calendar::add_days;
use shared::domain::ids::{Id, InvoiceId, LocationId};
use shared::domain::invoice::Summary;
use shared::domain::money::Money;
use shared::snapshots::plant_snapshot;

use crate::client::Client;
use crate::servers::{ServerProcess, start_in_process};
use crate::times::Times;

const REAL: usize = 1_000;
const WARM_RUNS: usize = 301;
const COLD_RUNS: usize = 3;
const PAGE: &str =
    "/v2/quickinvoices?payment_status_id=1&due_date_from=2131-02-01&sort=-amount_due";

struct Merchant {
    invoice_count: usize,
    client: Client,
}

pub async fn run() -> Result<()> {
    let data = tempfile::tempdir()?;
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let count_call = Arc::new(move |_: &str, _: &[u8]| {
        counter.fetch_add(1, Ordering::Relaxed);
        None
    });
    let (server, base) = start_in_process(data.path(), Some(count_call)).await?;
    let mut merchants = Vec::new();
    for invoice_count in [REAL, 100_000, 1_000_000] {
        merchants.push(open_merchant(&server.worker().app, &base, invoice_count).await?);
    }

    let two_smaller = &merchants[..2];
    let search = format!("{PAGE}&title=order+1");
    measure_warm("page", PAGE, two_smaller, &calls).await?;
    measure_warm("page with a text search", &search, two_smaller, &calls).await?;
    server.stop().await;

    let two_larger = &mut merchants[1..];
    measure_cold(data.path(), two_larger).await
}

async fn open_merchant(app: &App, base: &str, invoice_count: usize) -> Result<Merchant> {
    let client = Client::open(base).await?;
    client.create_many(REAL, invoice_fields).await?;
    client.settle().await?;
    let location = LocationId::parse(client.location()).context("the location's id")?;
    let real: Vec<Arc<Summary>> = app.rows(&location).await?.iter().cloned().collect();

    let id_at = |place: usize| real.get(place).map_or_else(|| app.new_id(), |row| row.id.clone());
    let mut places_by_id: Vec<(InvoiceId, usize)> =
        (0..invoice_count).map(|place| (id_at(place), place)).collect();
    // A snapshot holds its rows in the order of their ids.
    places_by_id.sort();
    let rows = places_by_id.into_iter().map(|(id, place)| match real.get(place) {
        Some(row) => Summary::clone(row),
        None => variation_of(&real[place % REAL], id, place),
    });
    plant_snapshot(app, &location, rows).await?;
    Ok(Merchant { invoice_count, client })
}

fn invoice_fields(place: usize) -> Value {
    json!({
        "title": format!("Design work, order {place}"),
        "invoice_number": format!("INV-{place:07}"),
        "email": format!("customer{place}@example.com"),
        "due_date": format!("2131-{:02}-15", place % 12 + 1),
        "item_list": {"Design": 1_000 + place, "Hosting": 45},
    })
}

/// Its total is below that of every real invoice, so it is never on the page.
fn variation_of(real: &Summary, id: InvoiceId, place: usize) -> Summary {
    let mut row = real.clone();
    row.id = id;
    row.account.total = Money(fastrand::i64(1..100_000));
    row.number = Some(format!("INV-{place:07}"));
    row.due = row.due.map(|due| add_days(due, fastrand::i16(-14..14)));
    row
}

#[derive(Clone, Default)]
struct WarmResult {
    times: Times,
    /// Of the last run.
    calls: usize,
}

async fn measure_warm(
    name: &str,
    path: &str,
    merchants: &[Merchant],
    calls: &AtomicUsize,
) -> Result<()> {
    let mut results = vec![WarmResult::default(); merchants.len()];
    for _ in 0..WARM_RUNS {
        for (merchant, result) in merchants.iter().zip(&mut results) {
            calls.store(0, Ordering::Relaxed);
            let page = result.times.of(merchant.client.get(path)).await?;
            ensure!(page.len() > 20_000, "the page is not full");
            result.calls = calls.load(Ordering::Relaxed);
        }
    }
    for (merchant, WarmResult { times, calls }) in merchants.iter().zip(results) {
        println!("{name} at {}: {times}, {calls} calls to DynamoDB", merchant.invoice_count);
    }
    Ok(())
}

#[derive(Clone, Default)]
struct ColdResult {
    list: Times,
    ageing: Times,
    export: Times,
    peak_megabytes: u64,
}

/// Each run has a new process.
async fn measure_cold(data: &Path, merchants: &mut [Merchant]) -> Result<()> {
    let mut results = vec![ColdResult::default(); merchants.len()];
    for _ in 0..COLD_RUNS {
        for (Merchant { client, .. }, result) in merchants.iter_mut().zip(&mut results) {
            let server = ServerProcess::start(data)?;
            client.base.clone_from(&server.base);
            result.list.of(client.get(PAGE)).await?;
            result.ageing.of(client.get("/v2/reports/aging")).await?;
            result.export.of(client.get("/v2/quickinvoices?_format=csv")).await?;
            result.peak_megabytes = result.peak_megabytes.max(server.peak_megabytes()?);
        }
    }
    for (merchant, result) in merchants.iter().zip(results) {
        println!("at {}, peak {} MB", merchant.invoice_count, result.peak_megabytes);
        println!("  cold list: {}", result.list);
        println!("  ageing: {}", result.ageing);
        println!("  export: {}", result.export);
    }
    Ok(())
}
