//! The books: what counts when, what is fixed, and what a closed period refuses.

mod closing;
mod credit;
mod dates;
mod fixed_documents;
mod numbers;
mod old_data;
mod reports;
mod settling;

use render::paper::Paper;
use shared::documents::fixed_document;
use shared::domain::ids::Id;
use shared::reports::DocumentRef;

use crate::support::*;

const MARCH: &str = "from=2031-03-01&to=2031-03-31";
const APRIL: &str = "from=2031-04-01&to=2031-04-30";
const MAY: &str = "from=2031-05-01&to=2031-05-31";
const ALL_TIME: &str = "from=2030-01-01&to=2040-12-31";
const NOTHING: [&str; 0] = [];

/// On 2 March 2031.
async fn open() -> (World, Shop) {
    World::open_at("2031-03-02T17:00:00Z").await
}

async fn go_to(world: &World, day: &str) {
    world.jump(&format!("2031-{day}T17:00:00Z")).await;
}

fn line(price: &str, rate: &str) -> Value {
    json!({"description": "Work", "unit_price": price, "tax_rate": rate})
}

async fn taxed(shop: &Shop, price: &str, rate: &str, more: Value) -> Bill {
    shop.priced(merged(json!({"lines": [line(price, rate)]}), more)).await
}

async fn close_through(shop: &Shop, day: Value) -> Reply {
    shop.change("location", &json!(shop.id), json!({"books_closed_through": day})).await
}

/// Those fields of each row of a report, with spaces between them.
async fn rows(shop: &Shop, report: &str, fields: &[&str]) -> Vec<String> {
    let answer = shop.get(&format!("/v2/reports/{report}")).await.is(200).json();
    let (_, rows) = answer.as_object().unwrap().iter().find(|(name, _)| *name != "totals").unwrap();
    let columns: Vec<Vec<String>> = fields.iter().map(|field| column(rows, field)).collect();
    let row = |place: usize| Vec::from_iter(columns.iter().map(|cells| &*cells[place])).join(" ");
    (0..columns[0].len()).map(row).collect()
}

/// Each row as its rate, net and tax.
async fn tax(shop: &Shop, query: &str) -> Vec<String> {
    rows(shop, &format!("tax?{query}"), &["tax_rate", "net", "tax"]).await
}

/// The ageing's total, credit and net.
async fn owed(shop: &Shop, day: &str) -> Vec<String> {
    rows(shop, &format!("aging?as_of=2031-{day}"), &["total", "credit", "net"]).await
}

async fn statement(shop: &Shop, email: &str, period: &str) -> Vec<String> {
    rows(shop, &format!("statement?email={email}&{period}"), &["kind", "amount", "balance"]).await
}

/// All the words of a document's PDF, and its file name.
async fn printed(world: &World, shop: &Shop, document: DocumentRef) -> String {
    let worker = world.server.worker();
    let location = worker.app.location(&Id::parse(&shop.id).unwrap()).await.unwrap();
    let document = fixed_document(&worker.app, &worker.urls, location, &document).await.unwrap();
    format!("{} {}", document.file_name("pdf"), json!(Paper::of(&document).unwrap()))
}

fn receipt(invoice: &str, payment: &Value) -> DocumentRef {
    DocumentRef::Receipt(Id::parse(invoice).unwrap(), Id::parse(&text(payment)).unwrap())
}

fn revision(invoice: &str, number: u32) -> DocumentRef {
    DocumentRef::Revision(Id::parse(invoice).unwrap(), number)
}

#[track_caller]
fn assert_says(text: &str, words: &[&str], not: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in {text}");
    }
    for word in not {
        assert!(!text.contains(word), "{word:?} is in {text}");
    }
}
