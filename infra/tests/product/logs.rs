//! Long logs: a page is exact, and reads no more as its log grows.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use duebook::embedded::Fault;
use jiff::{SignedDuration, Timestamp};
use shared::App;
use shared::accounts::blacklist::Block;
use shared::domain::email::Email;
use shared::domain::ids::{Id, JobId, LocationId};
use shared::domain::invoice::InvoiceEvent;
use shared::domain::template::MailKind;
use shared::hooks::{Delivery, DeliveryState, HookEvent};
use shared::jobs::{ParkedJob, Task};
use shared::logs::{Logged, Planting, plant_log};
use shared::mail::{MailEntry, MailOutcome};

use crate::support::*;

/// More than the index's root can link directly, so that it has three levels.
const LONG: usize = 7_000;

fn app(world: &World) -> &App {
    &world.server.worker().app
}

fn location(shop: &Shop) -> LocationId {
    LocationId::parse(&shop.id).unwrap()
}

/// Five to a minute, back from now. Ids are in no order, and one mail in seven has not arrived.
fn mails(world: &World, shop: &Shop, count: usize) -> Vec<MailEntry> {
    let now = Timestamp::from_second(world.now().as_second()).unwrap();
    let mut dice = fastrand::Rng::with_seed(count as u64);
    let mail = |place: usize| MailEntry {
        id: JobId::from_bytes(std::array::from_fn(|_| dice.u8(..))),
        location: location(shop),
        invoice: None,
        contact: None,
        quote: None,
        is_copy: false,
        kind: MailKind::Statement,
        to: Email::parse(&format!("customer{}@example.com", place % 10)).unwrap(),
        subject: format!("Statement {}", place % 13),
        at: now - SignedDuration::from_mins(1 + place as i64 / 5),
        outcome: match place % 14 {
            0 => MailOutcome::Failed,
            7 => MailOutcome::Bounced,
            _ => MailOutcome::Sent,
        },
        detail: None,
        message_id: None,
    };
    (0..count).map(mail).collect()
}

/// One every ten minutes, back from now.
fn deliveries(world: &World, shop: &Shop, count: usize) -> Vec<Delivery> {
    let app = app(world);
    let now = world.now();
    let delivery = |place: usize| Delivery {
        id: app.new_id(),
        location: location(shop),
        endpoint: app.new_id(),
        url: "https://example.com/hook".into(),
        event: HookEvent::Invoice(InvoiceEvent::Paid, app.new_id()),
        at: now - SignedDuration::from_mins(5 + 10 * place as i64),
        state: DeliveryState::Delivered,
        count: 1,
        tries: Vec::new(),
    };
    (0..count).map(delivery).collect()
}

/// As the last release stored them. A reader of the list must then have the index built.
async fn plant_and_index<T: Logged>(world: &World, shop: &Shop, list: &str, rows: &[T]) {
    plant_log(app(world), rows, Planting::RowsAlone).await.unwrap();
    assert!(!app(world).has_index::<T>(&location(shop)).await.unwrap());
    shop.list(list).await;
    world.skip_minutes(1).await;
    assert!(app(world).has_index::<T>(&location(shop)).await.unwrap());
}

async fn total(shop: &Shop, list: &str) -> usize {
    let page = shop.get(&format!("/v2/{list}")).await.is(200).json();
    page["meta"]["pagination"]["totalCount"].as_u64().unwrap() as usize
}

/// The bytes that the store answers with. They grow with each row that is read or counted.
async fn bytes_read(world: &World, action: impl Future<Output = Reply>) -> usize {
    const BYTES_PER_COUNTED_ROW: usize = 100;
    world.settle().await;
    let bytes = Arc::new(AtomicUsize::new(0));
    let counter = bytes.clone();
    let table = world.table();
    world.sabotage(move |operation, body| {
        let (status, answer) = table.answer(operation, body);
        let json: Value = serde_json::from_str(&answer).unwrap();
        let counted = json["ScannedCount"].as_u64().unwrap_or_default() as usize;
        if !is_polling(body) {
            counter.fetch_add(answer.len() + counted * BYTES_PER_COUNTED_ROW, Ordering::Relaxed);
        }
        Some(Fault::Answer(status, answer))
    });
    action.await.is(200);
    world.sabotage(|_, _| None);
    bytes.load(Ordering::Relaxed)
}

#[tokio::test]
async fn a_page_reads_at_most_twice_as_much_of_a_log_that_is_ten_times_as_long() {
    let (world, short) = World::open().await;
    let long = world.shop(json!({})).await;
    let mut costs = Vec::new();
    for (shop, count) in [(&short, LONG / 10), (&long, LONG)] {
        plant_and_index(&world, shop, "maillogs", &mails(&world, shop, count)).await;
        plant_and_index(&world, shop, "deliveries", &deliveries(&world, shop, count / 2)).await;
        let browser = Browser::owner(shop).await;
        let mut cost = BTreeMap::new();
        for path in [
            "/v2/maillogs",
            "/v2/maillogs?sort=created_ts",
            "/v2/maillogs?page=30",
            "/v2/maillogs?status=bounced&created_ts=today",
            "/v2/deliveries",
        ] {
            cost.insert(path, bytes_read(&world, shop.get(path)).await);
        }
        for path in ["/settings/failures", "/settings/webhooks"] {
            cost.insert(path, bytes_read(&world, browser.open(path)).await);
        }
        costs.push(cost);
        assert_eq!(total(shop, "maillogs").await, count);
        let troubles = format!("{} in all", count / 7);
        let failures = browser.open("/settings/failures").await.text();
        assert!(failures.replace("1,000", "1000").contains(&troubles));
    }
    println!("{costs:#?}");
    for (path, of_short) in &costs[0] {
        let of_long = costs[1][path];
        assert!(of_long <= 2 * of_short, "{path} reads {of_short} bytes, and then {of_long}");
    }
}

type Keeps<'a> = &'a dyn Fn(&MailEntry) -> bool;

/// Asks for many pages, and works out each from the rows themselves.
async fn assert_pages_are_exact(shop: &Shop, rows: &[MailEntry]) {
    let mut times = Vec::from_iter(rows.iter().map(|mail| mail.at));
    times.sort();
    let from = times[times.len() / 3];
    let to = times[times.len() * 49 / 50];
    let range = format!("created_ts_from={}&created_ts_to={}", from.as_second(), to.as_second());
    let is_in_range = |mail: &MailEntry| (from..=to).contains(&mail.at);
    let has_failed = |mail: &MailEntry| mail.outcome == MailOutcome::Failed;
    let is_to_three = |mail: &MailEntry| mail.to.as_str().starts_with("customer3");
    let filters: [(String, Keeps); 6] = [
        (format!("location_id={}", shop.id), &|_| true),
        (range.clone(), &is_in_range),
        ("status=failed,bounced,complained".into(), &|mail| mail.outcome != MailOutcome::Sent),
        (format!("status=failed&{range}"), &|mail| has_failed(mail) && is_in_range(mail)),
        ("status=bounced&email=customer3".into(), &|mail| {
            mail.outcome == MailOutcome::Bounced && is_to_three(mail)
        }),
        ("status=unknown".into(), &|_| false),
    ];
    for (filter, keeps) in filters {
        let mut expected: Vec<&MailEntry> = rows.iter().filter(|mail| keeps(mail)).collect();
        for sort in ["-created_ts", "created_ts"] {
            expected.sort_by_key(|mail| &mail.id);
            match sort {
                "created_ts" => expected.sort_by_key(|mail| mail.at),
                _ => expected.sort_by_key(|mail| Reverse(mail.at)),
            }
            let last_page = expected.len().div_ceil(37).max(1);
            for page in [1, last_page / 2 + 1, last_page, last_page + 1] {
                let path = format!("/v2/maillogs?{filter}&sort={sort}&page_size=37&page={page}");
                let answer = shop.get(&path).await.is(200).json();
                let on_page = expected.iter().skip((page - 1) * 37).take(37);
                let ids = Vec::from_iter(on_page.map(|mail| mail.id.to_string()));
                assert_eq!(column(&answer["maillogs"], "id"), ids, "{path}");
                assert_eq!(answer["meta"]["pagination"]["totalCount"], expected.len(), "{path}");
            }
        }
    }
}

/// Tries failed mail again, and has other mail complained of. Returns what has changed.
fn change_some(world: &World, rows: &mut [MailEntry], step: usize) -> Vec<MailEntry> {
    let now = Timestamp::from_second(world.now().as_second()).unwrap();
    let mut changed = Vec::new();
    for (place, mail) in rows.iter_mut().enumerate().step_by(step) {
        if mail.outcome != MailOutcome::Failed {
            mail.outcome = MailOutcome::Complained;
        } else {
            mail.at = now;
            mail.outcome = if place % 4 == 0 { MailOutcome::Failed } else { MailOutcome::Sent };
        }
        changed.push(mail.clone());
    }
    changed
}

async fn fold_changes(world: &World, shop: &Shop) {
    eventually("the changes folded", async || {
        app(world).request_index::<MailEntry>(&location(shop)).await;
        world.skip_minutes(1).await;
        world.table().of_kind("log_change").is_empty().then_some(())
    })
    .await;
}

#[tokio::test]
async fn pages_are_exact_while_mail_is_retried_reported_on_and_folded() {
    let (world, shop) = World::open().await;
    let mut rows = mails(&world, &shop, LONG);
    plant_and_index(&world, &shop, "maillogs", &rows).await;
    assert_eq!(total(&world.shop(json!({})).await, "maillogs").await, 0);

    // The first are too few to make a writer or a reader ask for a fold.
    let few = change_some(&world, &mut rows, 301);
    plant_log(app(&world), &few, Planting::WithChanges).await.unwrap();
    assert_pages_are_exact(&shop, &rows).await;
    assert_eq!(world.table().of_kind("log_change").len(), few.len());

    let many = change_some(&world, &mut rows, 9);
    plant_log(app(&world), &many, Planting::WithChanges).await.unwrap();
    fold_changes(&world, &shop).await;
    assert_pages_are_exact(&shop, &rows).await;

    rows.sort_by_key(|mail| (mail.subject.to_lowercase(), mail.id.clone()));
    let by_subject = rows.iter().filter(|mail| mail.to.as_str().starts_with("customer3"));
    let second_page = Vec::from_iter(by_subject.skip(20).take(20).map(|mail| mail.id.to_string()));
    let answer = shop.list("maillogs?email=customer3&sort=subject&page=2").await;
    assert_eq!(column(&answer, "id"), second_page);
}

#[tokio::test]
async fn deliveries_leave_the_count_when_they_expire() {
    const PER_DAY: usize = 144;
    let (world, shop) = World::open().await;
    plant_and_index(&world, &shop, "deliveries", &deliveries(&world, &shop, 5 * PER_DAY)).await;
    world.skip_minutes(28 * 24 * 60).await;
    assert_eq!(total(&shop, "deliveries").await, 2 * PER_DAY);

    let receiver = Receiver::start().await;
    shop.add("webhook", json!({"url": receiver.url, "events": ["invoice.created"]})).await;
    world.skip_minutes(2 * 24 * 60).await;
    let bill = shop.create(json!({})).await;
    world.settle().await;
    assert_eq!(column(&shop.list("deliveries").await, "resource_id"), [bill.id.as_str()]);
    assert_eq!(total(&shop, "deliveries?status=delivered").await, 1);
}

#[tokio::test]
async fn failed_jobs_and_blocked_addresses_come_and_go_in_their_index() {
    const MANY: usize = 120;
    let (world, shop) = World::open().await;
    let job = |_| ParkedJob {
        id: app(&world).new_id(),
        location: location(&shop),
        task: Task::DropStaged(app(&world).new_id()),
        tries: 8,
        error: "It failed.".into(),
        at: world.now(),
    };
    let jobs = Vec::from_iter((0..MANY).map(job));
    plant_and_index(&world, &shop, "failedjobs", &jobs).await;
    shop.delete(&format!("/v2/failedjobs/{}", jobs[0].id)).await.is(204);
    assert_eq!(total(&shop, "failedjobs").await, MANY - 1);
    world.sabotage(|_, body| {
        let reads_templates = body.contains("\"templates\"");
        reads_templates.then(|| dynamo_error("AccessDeniedException"))
    });
    let bill = shop.send_bill(json!({})).await;
    for _ in 0..8 {
        world.skip_minutes(720).await;
    }
    world.sabotage(|_, _| None);
    assert_eq!(shop.list("failedjobs").await[0]["quick_invoice_id"], bill.id);
    assert_eq!(total(&shop, "failedjobs").await, MANY);
    world.expect_parked_jobs(MANY);

    let block = async |number: usize| {
        shop.add("emailblacklist", json!({"email": format!("gone{number}@example.com")})).await
    };
    let first = block(0).await;
    for number in 1..MANY {
        block(number).await;
    }
    world.skip_minutes(1).await;
    assert!(app(&world).has_index::<Block>(&location(&shop)).await.unwrap());
    shop.delete(&format!("/v2/emailblacklists/{}", text(&first["id"]))).await.is(204);
    assert_eq!(total(&shop, "emailblacklists").await, MANY - 1);
    block(0).await;
    assert_eq!(total(&shop, "emailblacklists").await, MANY);
    assert_eq!(shop.list("emailblacklists").await[0]["id"], first["id"]);
}

#[tokio::test]
async fn rebuild_brings_rows_into_the_index_that_an_older_release_wrote() {
    let (world, shop) = World::open().await;
    plant_and_index(&world, &shop, "maillogs", &mails(&world, &shop, 300)).await;
    shop.send_bill(json!({})).await.last_mail().await;
    plant_log(app(&world), &mails(&world, &shop, 5), Planting::RowsAlone).await.unwrap();
    assert_eq!(total(&shop, "maillogs").await, 301);
    let problems = shared::operator::verify(app(&world)).await.unwrap().problems;
    assert!(problems.iter().any(|problem| problem.contains("counts 301 of 306")), "{problems:?}");
    shared::operator::rebuild(app(&world)).await.unwrap();
    assert_eq!(total(&shop, "maillogs").await, 306);
    world.skip_minutes(1).await;
    assert!(app(&world).has_index::<MailEntry>(&location(&shop)).await.unwrap());
    assert_eq!(total(&shop, "maillogs").await, 306);
}
