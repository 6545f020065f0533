//! The first page of a short and of a long mail log. The rows are stored as a release without the
//! index stored them, so the worker also shows how long it takes to build one.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use jiff::{SignedDuration, Timestamp};
use shared::App;
use shared::domain::email::Email;
use shared::domain::ids::{Id, JobId, LocationId};
use shared::domain::template::MailKind;
use shared::logs::{Planting, plant_log};
use shared::mail::{MailEntry, MailOutcome};

use crate::client::Client;
use crate::servers::start_in_process;
use crate::times::Times;

const SHORTER_BY: usize = 100;
const RUNS: usize = 301;
const ROWS_PER_PLANTING: usize = 10_000;
/// Real mails on top, whose changes each page must lay over the index.
const FRESH_MAILS: usize = 20;
const BETWEEN_MAILS: SignedDuration = SignedDuration::from_secs(30);
const ONE_BOUNCE_IN: usize = 50;
const PAGES: [&str; 2] = ["/v2/maillogs", "/v2/maillogs?status=bounced"];

struct Merchant {
    rows: usize,
    client: Client,
}

pub async fn run(rows: usize) -> Result<()> {
    let data = tempfile::tempdir()?;
    let (server, base) = start_in_process(data.path(), None).await?;
    let app = &server.worker().app;
    let short = open_merchant(app, &base, rows / SHORTER_BY).await?;
    let long = open_merchant(app, &base, rows).await?;
    for path in PAGES {
        let mut short_times = Times::default();
        let mut long_times = Times::default();
        for _ in 0..RUNS {
            short_times.of(short.client.get(path)).await?;
            long_times.of(long.client.get(path)).await?;
        }
        let ratio = long_times.median().div_duration_f64(short_times.median());
        println!("{path} at {}: {short_times}", short.rows);
        println!("{path} at {}: {long_times}", long.rows);
        println!("  {ratio:.2} times as long, and the target is at most 2");
    }
    server.stop().await;
    Ok(())
}

async fn open_merchant(app: &App, base: &str, rows: usize) -> Result<Merchant> {
    let client = Client::open(base).await?;
    let location = LocationId::parse(client.location()).context("the location's id")?;
    let began = Instant::now();
    let first_at = app.now() - BETWEEN_MAILS * i32::try_from(rows)?;
    for start in (0..rows).step_by(ROWS_PER_PLANTING) {
        let places = start..rows.min(start + ROWS_PER_PLANTING);
        let entries = places.map(|place| entry(app, &location, first_at, place));
        plant_log(app, &entries.collect::<Result<Vec<_>>>()?, Planting::RowsAlone).await?;
    }
    println!("{rows} rows planted in {:.1?}", began.elapsed());

    let began = Instant::now();
    app.request_index::<MailEntry>(&location).await;
    while !app.has_index::<MailEntry>(&location).await? {
        client.settle().await?;
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    println!("  and indexed in {:.1?}", began.elapsed());

    let fields = |_| serde_json::json!({"email": "payer@example.com", "send_email": 1});
    client.create_many(FRESH_MAILS, fields).await?;
    client.settle().await?;
    let page = client.json(PAGES[0]).await?;
    let total = &page["meta"]["pagination"]["totalCount"];
    ensure!(*total == rows + FRESH_MAILS, "{total} are counted of {rows}");
    let newest = page["maillogs"].as_array().context("the page's rows")?;
    ensure!(newest.len() == FRESH_MAILS, "the page is not full");
    ensure!(newest.iter().all(|mail| mail["kind"] == "invoice"), "the page is not the newest");
    Ok(Merchant { rows, client })
}

fn entry(app: &App, location: &LocationId, first_at: Timestamp, place: usize) -> Result<MailEntry> {
    let at = first_at + BETWEEN_MAILS * i32::try_from(place)?;
    let id = format!("{:08x}{:016x}", at.as_second(), fastrand::u64(..));
    let has_bounced = place.is_multiple_of(ONE_BOUNCE_IN);
    Ok(MailEntry {
        id: JobId::parse(&id).context("an id")?,
        location: location.clone(),
        invoice: Some(app.new_id()),
        contact: None,
        quote: None,
        is_copy: false,
        kind: MailKind::ReminderDue,
        to: Email::parse(&format!("customer{place}@example.com"))?,
        subject: format!("Reminder: Design work, order {place} is due today"),
        at,
        outcome: if has_bounced { MailOutcome::Bounced } else { MailOutcome::Delivered },
        detail: None,
        message_id: Some(id),
    })
}
