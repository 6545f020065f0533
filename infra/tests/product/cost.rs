//! Counts what one invoice's whole life asks of DynamoDB, for the cost table in `docs/operate.md`.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use duebook::embedded::Fault;

use crate::support::*;

const OPERATE: &str = include_str!("../../../docs/operate.md");

#[derive(Default)]
struct Meter {
    /// Each stored item's bytes, and whether it is in the index of due jobs.
    items: HashMap<String, (usize, bool)>,
    write_units: usize,
    read_units: usize,
    jobs: usize,
    jobs_read: HashSet<String>,
}

fn key(item: &Value) -> String {
    format!("{} {}", item["pk"]["S"], item["sk"]["S"])
}

impl Meter {
    fn see(&mut self, operation: &str, call: &Value) {
        // A drain's lease and index reads are shared by all the invoices of a minute.
        if is_polling(&call.to_string()) {
            return;
        }
        match operation {
            "GetItem" => self.read(&call["Key"]),
            "BatchGetItem" => call["RequestItems"]["duebook"]["Keys"]
                .as_array()
                .unwrap()
                .iter()
                .for_each(|key| self.read(key)),
            "TransactWriteItems" => self.commit(call["TransactItems"].as_array().unwrap()),
            // A reminder looks for waiting transfers, and there are none.
            "Query" if call.to_string().contains("bank_entries") => self.read_units += 1,
            other => panic!("{other} is not part of an invoice's life"),
        }
    }

    fn read(&mut self, item: &Value) {
        // Only timing decides whether a look in the index finds a job that a lane has already.
        if key(item).contains("job#") && !self.jobs_read.insert(key(item)) {
            return;
        }
        self.read_units += self.items.get(&key(item)).map_or(1, |(bytes, _)| bytes.div_ceil(4_096));
    }

    fn commit(&mut self, actions: &[Value]) {
        actions.iter().for_each(|action| self.write(action));
    }

    fn write(&mut self, action: &Value) {
        let (kind, action) = action.as_object().unwrap().iter().next().unwrap();
        let key = key(if kind == "Put" { &action["Item"] } else { &action["Key"] });
        let old = self.items.get(&key).copied().unwrap_or((1, false));
        let attributes = action["Item"].as_object().into_iter().flatten();
        let bytes = attributes
            .map(|(name, value)| {
                name.len() + text(value.as_object().unwrap().values().next().unwrap()).len()
            })
            .sum();
        let new = (bytes, action["Item"]["due_at"].is_object());
        // A transaction doubles the table's units. The index takes one to add a key and one to drop it.
        self.write_units +=
            2 * old.0.max(new.0).div_ceil(1_024) + usize::from(old.1) + usize::from(new.1);
        self.jobs += usize::from(new.1 && !old.1);
        match kind.as_str() {
            "Put" => drop(self.items.insert(key, new)),
            "Delete" => drop(self.items.remove(&key)),
            _ => {}
        }
    }
}

/// The number before `unit` in the cost table's row of that name.
fn documented(row: &str, unit: &str) -> usize {
    let line = OPERATE.lines().find(|line| line.starts_with(&format!("| {row}"))).unwrap();
    let quantity = line.split('|').nth(3).unwrap();
    quantity.split_once(unit).unwrap().0.split_whitespace().last().unwrap().parse().unwrap()
}

/// The docs allow for the payer's return racing the gateway's notice, which adds up to an eighth.
#[track_caller]
fn assert_near(counted: usize, documented: usize) {
    let allowed = documented - documented.div_ceil(8)..=documented;
    assert!(allowed.contains(&counted), "counted {counted}, and docs/operate.md says {documented}");
}

#[tokio::test]
async fn an_invoices_whole_life_takes_the_documented_quantities() {
    let (world, shop) = World::open().await;
    let meter = Arc::new(Mutex::new(Meter::default()));
    let seen = meter.clone();
    let table = world.table();
    world.sabotage(move |operation, body| {
        // A commit that loses a race is left out, since only timing decides whether there is one.
        let (status, answer) = table.answer(operation, body);
        if status == 200 {
            seen.lock().unwrap().see(operation, &serde_json::from_str(body).unwrap());
        }
        Some(Fault::Answer(status, answer))
    });
    let bill = shop
        .send_bill(json!({
            // With a shorter number the paid invoice's list row is so near 1 KB that the digits of
            // its timestamps decide how many units it takes.
            "invoice_number": "INV-2031-000142",
            "item_list": {"Design": 480, "Hosting": 45, "Support": 75},
        }))
        .await;
    for day in ["17", "20", "27"] {
        world.jump(&format!("2031-05-{day}T13:00:00Z")).await;
    }
    bill.page().await.is(200);
    let thanks_page = bill.pay("600").await;
    world.settle().await;
    shop.payer.get(&thanks_page).await.is(200);
    world.skip_minutes(60).await;
    let mails = world.api.get("/sandbox/mail").await.json().as_array().unwrap().len();

    let meter = std::mem::take(&mut *meter.lock().unwrap());
    world.sabotage(|_, _| None);
    // DynamoDB bills 100 bytes on top of each item.
    let stored: usize = meter.items.values().map(|(bytes, _)| bytes + 100).sum();
    let Meter { write_units, read_units, jobs, .. } = meter;
    println!(
        "{mails} mails, {write_units} write units, {read_units} read units, {jobs} jobs, {stored} bytes stored"
    );
    assert_eq!(mails, documented("SES", "mails"));
    assert_eq!(write_units, 188);
    assert_eq!(jobs, 9);
    assert!((17_220..17_520).contains(&stored));
    assert_near(jobs, documented("Lambda", "jobs"));
    assert_near(stored.div_ceil(1_000), documented("Storage", "KB"));
    assert_near(write_units, documented("DynamoDB writes", "units"));
    assert_near(read_units, documented("DynamoDB reads", "units"));
}
