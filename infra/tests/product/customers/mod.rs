//! The customer's account: payments for several invoices, credit, defaults, merges and chasing.

mod addresses;
mod allocations;
mod applying;
mod copies;
mod corrections;
mod credit;
mod defaults;
mod doors;
mod finding;
mod late_fees;
mod long_lists;
mod merging;
mod numbers;
mod pauses;
mod refunds;
mod reminders;
mod reports;
mod sending;
mod sent_back;
mod statements;
mod strangers;

use crate::support::*;

const MAY: &str = "from=2031-05-01&to=2031-05-31";
const JUNE: &str = "from=2031-06-01&to=2031-06-30";
const NOTHING: [&str; 0] = [];

/// A contact of a shop.
struct Customer {
    id: String,
    path: String,
    email: String,
    shop: Shop,
}

/// On 1 May 2031, with the customer `ada@example.com`.
async fn open() -> (World, Shop, Customer) {
    let (world, shop) = World::open().await;
    let ada = Customer::add(&shop, "Ada", json!({})).await;
    (world, shop, ada)
}

impl Customer {
    async fn add(shop: &Shop, name: &str, more: Value) -> Self {
        let email = format!("{}@example.com", name.to_lowercase());
        let fields = merged(json!({"last_name": name, "email": email}), more);
        let id = text(&shop.add("contact", fields).await["id"]);
        Self { path: format!("/v2/contacts/{id}"), id, email, shop: shop.clone() }
    }

    async fn read(&self) -> Value {
        self.shop.get(&self.path).await.root(200)
    }

    async fn edit(&self, fields: Value) -> Value {
        self.shop.put(&self.path, json!({"contact": fields})).await.root(200)
    }

    /// Due on 20 May, and not mailed.
    async fn bill(&self, amount: &str) -> Bill {
        self.bill_with(amount, json!({})).await
    }

    async fn bill_with(&self, amount: &str, more: Value) -> Bill {
        let fields =
            json!({"contact_id": self.id, "item_list": {"Work": amount}, "allow_partial_pay": 1});
        self.shop.create(merged(fields, more)).await
    }

    /// Numbered from `N-1`.
    async fn bills<const COUNT: usize>(&self, amounts: [&str; COUNT]) -> [Bill; COUNT] {
        let mut bills = Vec::new();
        for amount in amounts {
            let number = format!("N-{}", bills.len() + 1);
            bills.push(self.bill_with(amount, json!({"invoice_number": number})).await);
        }
        bills.try_into().ok().unwrap()
    }

    /// Monthly from 1 June, of 100.00.
    async fn series(&self) -> Value {
        let template = json!({"contact_id": self.id, "item_list": {"Rent": "100"}});
        self.shop.series(template).await.root(201)
    }

    async fn try_pay(&self, amount: &str, more: Value) -> Reply {
        self.shop.try_cash(amount, merged(json!({"contact_id": self.id}), more)).await
    }

    async fn pay(&self, amount: &str, allocations: &[Value]) -> Value {
        self.try_pay(amount, json!({"allocations": allocations})).await.root(201)
    }

    async fn prepay(&self, amount: &str) -> Value {
        self.pay(amount, &[]).await
    }

    /// As much of the credit as fits, or that amount.
    async fn apply(&self, bill: &Bill, amount: Option<&str>) -> Reply {
        let credit = amount.map_or(json!({}), |amount| json!({"amount": amount}));
        self.shop.post(&format!("{}/applycredit", bill.path), json!({"credit": credit})).await
    }

    async fn absorb(&self, other: &Self) -> Reply {
        let merge = json!({"merge": {"contact_id": other.id}});
        self.shop.post(&format!("{}/merge", self.path), merge).await
    }

    async fn accounts(&self) -> Value {
        self.shop.get(&format!("{}/account", self.path)).await.root(200)
    }

    /// In dollars, as `owed - credit = balance`.
    async fn account(&self) -> String {
        let accounts = self.accounts().await;
        let dollars = accounts.as_array().unwrap().iter().find(|row| row["currency"] == "USD");
        let figure = |name: &str| dollars.map_or("0.00".into(), |row| text(&row[name]));
        format!("{} - {} = {}", figure("owed"), figure("credit"), figure("balance"))
    }

    async fn statement(&self, period: &str) -> Vec<String> {
        let report = format!("statement?contact_id={}&{period}", self.id);
        rows(&self.shop, &report, &["kind", "amount", "balance"]).await
    }

    async fn mail_kinds(&self) -> Vec<String> {
        kinds_to(&self.shop, &self.email).await
    }

    async fn last_mail(&self) -> Value {
        self.shop.mail_to(&self.email).await.pop().expect("there is mail")
    }
}

/// Mail fails while the sandbox's folder for it is away.
struct MailOutage {
    folder: std::path::PathBuf,
}

impl MailOutage {
    fn begin(world: &World) -> Self {
        let folder = world.folder.path().join("mail");
        std::fs::rename(&folder, folder.with_file_name("away")).unwrap();
        Self { folder }
    }

    fn end(self) {
        std::fs::rename(self.folder.with_file_name("away"), &self.folder).unwrap();
    }
}

/// 13:00 in New York, after that day's reminders. Earlier mail goes first.
async fn go_to(world: &World, day: &str) {
    world.settle().await;
    world.jump(&format!("2031-{day}T17:00:00Z")).await;
}

async fn go_through(world: &World, days: &[&str]) {
    for day in days {
        go_to(world, day).await;
    }
}

/// A row of `allocations`.
fn share(bill: &Bill, amount: &str) -> Value {
    json!({"quick_invoice_id": bill.id, "amount": amount})
}

/// A row that leaves the amount open.
fn whole(bill: &Bill) -> Value {
    json!({"quick_invoice_id": bill.id})
}

async fn fetch(shop: &Shop, payment: &Value) -> Value {
    shop.list(&format!("transactions/{}", text(&payment["id"]))).await
}

/// The payment's allocations as they are now, and its credit.
async fn split(shop: &Shop, payment: &Value) -> (Vec<Value>, String) {
    let payment = fetch(shop, payment).await;
    let row =
        |row: &Value| json!({"quick_invoice_id": row["quick_invoice_id"], "amount": row["amount"]});
    let rows = payment["allocations"].as_array().expect("it has allocations").iter().map(row);
    (rows.collect(), text(&payment["unallocated_amount"]))
}

async fn reallocate(shop: &Shop, payment: &Value, allocations: &[Value]) -> Reply {
    shop.change("transaction", &payment["id"], json!({"allocations": allocations})).await
}

async fn field(bill: &Bill, name: &str) -> String {
    column(&json!([bill.read("").await]), name).remove(0)
}

async fn remaining<'a>(bills: impl IntoIterator<Item = &'a Bill>) -> Vec<String> {
    let mut balances = Vec::new();
    for bill in bills {
        balances.push(field(bill, "remaining_balance").await);
    }
    balances
}

/// The invoice that a series has issued.
async fn issued_by(shop: &Shop, series: &Value) -> Bill {
    let found =
        shop.list(&format!("quickinvoices?recurring_invoice_id={}", text(&series["id"]))).await;
    assert_eq!(column(&found, "id").len(), 1);
    shop.bill(&found[0])
}

async fn kinds_to(shop: &Shop, address: &str) -> Vec<String> {
    column(&shop.mail_to(address).await.into(), "kind")
}

/// Those fields of each record, with spaces between them.
fn table(records: &Value, fields: &[&str]) -> Vec<String> {
    let columns: Vec<Vec<String>> = fields.iter().map(|field| column(records, field)).collect();
    let row = |place: usize| Vec::from_iter(columns.iter().map(|cells| &*cells[place])).join(" ");
    (0..columns[0].len()).map(row).collect()
}

async fn rows(shop: &Shop, report: &str, fields: &[&str]) -> Vec<String> {
    let answer = shop.get(&format!("/v2/reports/{report}")).await.is(200).json();
    let (_, rows) = answer.as_object().unwrap().iter().find(|(name, _)| *name != "totals").unwrap();
    table(rows, fields)
}

/// The ageing's total, credit and net.
async fn ageing(shop: &Shop, day: &str) -> Vec<String> {
    rows(shop, &format!("aging?as_of=2031-{day}"), &["total", "credit", "net"]).await
}

async fn close_through(shop: &Shop, day: &str) {
    shop.set_up(json!({"books_closed_through": format!("2031-{day}")})).await;
}

/// In both the plain and the HTML part.
#[track_caller]
fn assert_mail_says(mail: &Value, words: &[&str], not: &[&str]) {
    for part in ["text", "html"] {
        let body = text(&mail[part]);
        for word in words {
            assert!(body.contains(word), "{word:?} is not in the {part} of {}", mail["text"]);
        }
        for word in not {
            assert!(!body.contains(word), "{word:?} is in the {part} of {}", mail["text"]);
        }
    }
}
