//! One customer's page on the dashboard, as their location grows. That customer is real, and the
//! same in both locations. The others, with their invoices and payments, are copies of one more,
//! generated straight into the snapshots.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use shared::App;
use shared::domain::contact::Contact;
use shared::domain::ids::{ContactId, Id, InvoiceId, LocationId, TransactionId};
use shared::domain::invoice::Summary;
use shared::domain::transaction::Transaction;
use shared::query::Listed;
use shared::snapshots::plant_snapshot;

use crate::client::{Browser, Client, text};
use crate::servers::{ServerProcess, start_in_process};
use crate::times::Times;

const SMALL: usize = 1_000;
/// Of each customer. The measured one has paid all but a few.
const INVOICES: usize = 25;
const OPEN: usize = 5;
/// What the measured customer owes, less a prepayment of 40.00.
const BALANCE: &str = "$460.00";
const WARM_RUNS: usize = 301;
const COLD_RUNS: usize = 3;
const MOST_TIMES_SLOWER: u128 = 3;

struct Merchant {
    invoice_count: usize,
    browser: Browser,
    page: String,
}

impl Merchant {
    async fn open_page(&self, base: &str, times: &mut Times) -> Result<()> {
        let page = times.of(self.browser.get(base, &self.page)).await?;
        ensure!(page.contains(BALANCE), "the page lacks the customer's balance");
        Ok(())
    }
}

/// Fails if the warm page is more than three times slower in the larger location.
pub async fn run(invoice_count: usize) -> Result<()> {
    ensure!(invoice_count > SMALL, "give more than {SMALL} invoices");
    let data = tempfile::tempdir()?;
    let (server, base) = start_in_process(data.path(), None).await?;
    let app = &server.worker().app;
    let small = open_merchant(app, &base, SMALL).await?;
    let large = open_merchant(app, &base, invoice_count).await?;
    server.stop().await;

    let merchants = [small, large];
    report(
        "first request of a new process",
        &merchants,
        &measure_cold(data.path(), &merchants).await?,
    );
    let warm = measure_warm(data.path(), &merchants).await?;
    report("warm", &merchants, &warm);
    let [small, large] = warm.map(|times| times.median().as_nanos());
    ensure!(
        large <= small * MOST_TIMES_SLOWER,
        "the warm page is more than {MOST_TIMES_SLOWER} times slower in the larger location"
    );
    Ok(())
}

async fn measure_cold(data: &Path, merchants: &[Merchant; 2]) -> Result<[Times; 2]> {
    let mut results = <[Times; 2]>::default();
    for _ in 0..COLD_RUNS {
        for (merchant, times) in merchants.iter().zip(&mut results) {
            let server = ServerProcess::start(data)?;
            merchant.open_page(&server.base, times).await?;
            println!(
                "a new process at {}: {} MB",
                merchant.invoice_count,
                server.peak_megabytes()?
            );
        }
    }
    Ok(results)
}

async fn measure_warm(data: &Path, merchants: &[Merchant; 2]) -> Result<[Times; 2]> {
    let server = ServerProcess::start(data)?;
    for merchant in merchants {
        merchant.open_page(&server.base, &mut Times::default()).await?;
    }
    let mut results = <[Times; 2]>::default();
    for _ in 0..WARM_RUNS {
        for (merchant, times) in merchants.iter().zip(&mut results) {
            merchant.open_page(&server.base, times).await?;
        }
    }
    Ok(results)
}

fn report(name: &str, merchants: &[Merchant; 2], results: &[Times; 2]) {
    for (merchant, times) in merchants.iter().zip(results) {
        println!("{name} at {}: {times}", merchant.invoice_count);
    }
    let hundredths = results[1].median().as_nanos() * 100 / results[0].median().as_nanos().max(1);
    println!("{name}, ratio: {}.{:02}", hundredths / 100, hundredths % 100);
}

async fn open_merchant(app: &App, base: &str, invoice_count: usize) -> Result<Merchant> {
    let client = Client::open(base).await?;
    let measured = add_customer(&client, "Measured").await?;
    for place in 0..INVOICES {
        let invoice = bill(&client, &measured, place).await?;
        if place >= OPEN {
            pay(&client, &measured, "100.00", json!([{"quick_invoice_id": invoice}])).await?;
        }
    }
    pay(&client, &measured, "40.00", json!([])).await?;
    let note = json!({"note": {"text": "Pays by check at the month's end."}});
    client.post(&format!("/v2/contacts/{measured}/notes"), note).await?;

    let model = add_customer(&client, "Other").await?;
    let invoice = bill(&client, &model, INVOICES).await?;
    pay(&client, &model, "100.00", json!([{"quick_invoice_id": invoice}])).await?;
    client.settle().await?;

    let location = LocationId::parse(client.location()).context("the location's id")?;
    plant_copies(app, &location, &model, invoice_count).await?;
    let browser = client.sign_in().await?;
    Ok(Merchant { invoice_count, browser, page: format!("/dashboard/customers/{measured}") })
}

async fn add_customer(client: &Client, name: &str) -> Result<ContactId> {
    let contact =
        json!({"location_id": client.location(), "last_name": name, "email": "payer@example.com"});
    let created = client.post("/v2/contacts", json!({"contact": contact})).await?;
    ContactId::parse(text(&created["contact"]["id"])).context("a contact's id")
}

async fn bill(client: &Client, contact: &ContactId, place: usize) -> Result<String> {
    let number = format!("INV-{place:07}");
    client.create(json!({"contact_id": contact, "invoice_number": number, "send_email": 1})).await
}

async fn pay(client: &Client, contact: &ContactId, amount: &str, allocations: Value) -> Result<()> {
    let payment = json!({
        "action": "sale",
        "payment_method": "cash",
        "transaction_amount": amount,
        "contact_id": contact,
        "allocations": allocations,
    });
    client.post("/v2/transactions", json!({"transaction": payment})).await.map(drop)
}

/// Copies the model's invoice and its payment until the location has that many invoices.
async fn plant_copies(
    app: &App,
    location: &LocationId,
    model: &ContactId,
    invoice_count: usize,
) -> Result<()> {
    let mut contacts = real_rows::<Contact>(app, location).await?;
    let mut invoices = real_rows::<Summary>(app, location).await?;
    let mut payments = real_rows::<Transaction>(app, location).await?;
    let contact = contacts.iter().find(|each| each.id == *model).context("the model")?.clone();
    let invoice = invoices.iter().find(|each| each.contact.as_ref() == Some(model));
    let invoice = invoice.context("the model's invoice")?.clone();
    let payment = payments.iter().find(|each| each.notes.contact.as_ref() == Some(model));
    let payment = payment.context("the model's payment")?.clone();

    // The ids are replaced in the JSON, since an invoice and its payment name each other.
    let both = serde_json::to_string(&(&invoice, &payment))?;
    let mut contact_id = model.clone();
    for place in invoices.len()..invoice_count {
        if place % INVOICES == 0 {
            contact_id = app.new_id();
            contacts.push(Contact { id: contact_id.clone(), ..contact.clone() });
        }
        let copy = both
            .replace(model.as_str(), contact_id.as_str())
            .replace(invoice.id.as_str(), app.new_id::<InvoiceId>().as_str())
            .replace(payment.id.as_str(), app.new_id::<TransactionId>().as_str());
        let (mut invoice, payment): (Summary, Transaction) = serde_json::from_str(&copy)?;
        invoice.number = Some(format!("INV-{place:07}"));
        invoices.push(invoice);
        payments.push(payment);
    }
    plant(app, location, contacts).await?;
    plant(app, location, invoices).await?;
    plant(app, location, payments).await
}

async fn real_rows<T: Listed + Clone>(app: &App, location: &LocationId) -> Result<Vec<T>> {
    Ok(app.rows::<T>(location).await?.iter().cloned().map(Arc::unwrap_or_clone).collect())
}

async fn plant<T: Listed>(app: &App, location: &LocationId, mut rows: Vec<T>) -> Result<()> {
    // A snapshot holds its rows in the order of their ids.
    rows.sort_by(|one, other| one.id().cmp(other.id()));
    plant_snapshot(app, location, rows.into_iter()).await?;
    Ok(())
}
