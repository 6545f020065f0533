//! The journal of a year, as a location grows. A few invoices of each location are real, and paid.
//! The others and their payments are copies of those, generated straight into its snapshots. Each
//! copy's payment has a gateway's fee.

use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use jiff::civil::Date;
use serde_json::json;
use shared::App;
use shared::domain::calendar::add_days;
use shared::domain::ids::{Id, InvoiceId, LocationId, TransactionId};
use shared::domain::invoice::Summary;
use shared::domain::money::Money;
use shared::domain::transaction::{Fee, Transaction};
use shared::snapshots::plant_snapshot;

use crate::client::Client;
use crate::servers::{ServerProcess, start_in_process};
use crate::times::Times;

/// One for every second day. Their rows are too few to start a fold while a run is measured.
const REAL: i16 = 175;
const FIRST_DAY: Date = Date::constant(2025, 1, 1);
const YEAR: &str = "/v2/reports/journal?from=2025-01-01&to=2025-12-31";
const RUNS: usize = 3;
const MOST_MEGABYTES: u64 = 256;
/// The larger book has ten times the invoices. Quadratic work would take a hundred times as long.
const MOST_TIMES_SLOWER: u32 = 15;

struct Format {
    name: &'static str,
    /// What the file has once for each invoice, and once for each payment.
    receivable_posting: &'static str,
    /// What it has once for each fee.
    fee_posting: &'static str,
    is_zipped: bool,
}

const FORMATS: [Format; 3] = [
    Format {
        name: "csv",
        receivable_posting: ",receivable,",
        fee_posting: ",gateway_fees,",
        is_zipped: false,
    },
    Format {
        name: "hledger",
        receivable_posting: "    assets:receivable ",
        fee_posting: "    expenses:gateway_fees ",
        is_zipped: false,
    },
    Format {
        name: "quickbooks",
        receivable_posting: ",Accounts Receivable (A/R),",
        fee_posting: ",Bank Charges,",
        is_zipped: true,
    },
];

struct Merchant {
    invoice_count: usize,
    client: Client,
}

#[derive(Default)]
struct Measured {
    times: Times,
    peak_megabytes: u64,
}

/// Fails unless the time is linear and the memory within its bound.
pub async fn run(invoice_count: usize) -> Result<()> {
    let least = 10 * REAL as usize;
    ensure!(invoice_count >= least, "give at least {least} invoices");
    let data = tempfile::tempdir()?;
    let (server, base) = start_in_process(data.path(), None).await?;
    let small = open_merchant(&server.worker().app, &base, invoice_count / 10).await?;
    let large = open_merchant(&server.worker().app, &base, invoice_count).await?;
    server.stop().await;

    let mut misses = Vec::new();
    for format in &FORMATS {
        let of_small = measure(data.path(), &small, format).await?;
        let of_large = measure(data.path(), &large, format).await?;
        if of_large.times.median() > of_small.times.median() * MOST_TIMES_SLOWER {
            misses.push(format!("{} does not take linear time", format.name));
        }
        if of_large.peak_megabytes >= MOST_MEGABYTES {
            misses.push(format!("{} does not stay under {MOST_MEGABYTES} MB", format.name));
        }
    }
    ensure!(misses.is_empty(), "{}", misses.join("; "));
    Ok(())
}

/// Each run has a new process.
async fn measure(data: &Path, merchant: &Merchant, format: &Format) -> Result<Measured> {
    let path = format!("{YEAR}&_format={}", format.name);
    let mut measured = Measured::default();
    let mut file_bytes = 0;
    for _ in 0..RUNS {
        let server = ServerProcess::start(data)?;
        let client = merchant.client.clone().at(&server.base);
        let answer = measured.times.of(client.get(&path)).await?;
        measured.peak_megabytes = measured.peak_megabytes.max(server.peak_megabytes()?);
        let file = if format.is_zipped { unzip(answer)? } else { String::from_utf8(answer)? };
        let entries = file.matches(format.receivable_posting).count();
        ensure!(entries == 2 * merchant.invoice_count, "the journal has {entries} entries");
        let fees = file.matches(format.fee_posting).count();
        ensure!(fees == merchant.invoice_count - REAL as usize, "the journal has {fees} fees");
        file_bytes = file.len();
    }
    println!(
        "{} at {}: {}, peak {} MB, a file of {file_bytes} bytes",
        format.name, merchant.invoice_count, measured.times, measured.peak_megabytes
    );
    Ok(measured)
}

/// Its files, one after another.
fn unzip(archive: Vec<u8>) -> Result<String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive))?;
    let mut text = String::new();
    for place in 0..archive.len() {
        archive.by_index(place)?.read_to_string(&mut text)?;
    }
    Ok(text)
}

async fn open_merchant(app: &App, base: &str, invoice_count: usize) -> Result<Merchant> {
    let client = Client::open(base).await?;
    for place in 0..REAL {
        create_and_pay(&client, place).await?;
    }
    client.settle().await?;
    let location = LocationId::parse(client.location()).context("the location's id")?;
    let real = real_sales(app, &location).await?;

    let mut invoices = Vec::with_capacity(invoice_count);
    let mut payments = Vec::with_capacity(invoice_count);
    for place in 0..invoice_count {
        let sale = match real.get(place) {
            Some(sale) => sale.clone(),
            None => real[place % real.len()].copy(app, place)?,
        };
        invoices.push(sale.invoice);
        payments.push(sale.payment);
    }
    // A snapshot holds its rows in the order of their ids.
    invoices.sort_by(|one, other| one.id.cmp(&other.id));
    payments.sort_by(|one, other| one.id.cmp(&other.id));
    plant_snapshot(app, &location, invoices.into_iter()).await?;
    plant_snapshot(app, &location, payments.into_iter()).await?;
    Ok(Merchant { invoice_count, client })
}

async fn create_and_pay(client: &Client, place: i16) -> Result<()> {
    let issued = add_days(FIRST_DAY, 2 * place);
    let fields = json!({
        "title": format!("Design work, order {place}"),
        "invoice_number": format!("INV-{place:07}"),
        "bill_to": {"name": format!("Customer number {place}")},
        "issue_date": issued,
        "item_list": null,
        "lines": [
            {"description": "Design", "unit_price": 900, "tax_rate": 19, "tax_name": "VAT"},
            {"description": "Hosting", "unit_price": 100, "tax_rate": 19, "tax_name": "VAT"},
        ],
    });
    let payment = json!({
        "action": "sale",
        "payment_method": "cash",
        "transaction_amount": "1190.00",
        "effective_date": add_days(issued, 14),
        "quick_invoice_id": client.create(fields).await?,
    });
    client.post("/v2/transactions", json!({"transaction": payment})).await.map(drop)
}

#[derive(Clone)]
struct Sale {
    invoice: Summary,
    payment: Transaction,
}

async fn real_sales(app: &App, location: &LocationId) -> Result<Vec<Sale>> {
    let invoices: Vec<Arc<Summary>> = app.rows(location).await?.iter().cloned().collect();
    let payments: Vec<Arc<Transaction>> = app.rows(location).await?.iter().cloned().collect();
    let sale_of = |payment: &Arc<Transaction>| {
        let is_paid_by_it = |row: &&Arc<Summary>| payment.invoice.as_ref() == Some(&row.id);
        let invoice = invoices.iter().find(is_paid_by_it).context("a payment's invoice")?;
        Ok(Sale { invoice: Summary::clone(invoice), payment: Transaction::clone(payment) })
    };
    payments.iter().map(sale_of).collect()
}

impl Sale {
    /// The ids are replaced in the JSON, since the invoice's entries name its payment too.
    fn copy(&self, app: &App, place: usize) -> Result<Self> {
        let invoice_id: InvoiceId = app.new_id();
        let payment_id: TransactionId = app.new_id();
        let with_new_ids = |json: String| {
            json.replace(self.invoice.id.as_str(), invoice_id.as_str())
                .replace(self.payment.id.as_str(), payment_id.as_str())
        };
        let invoice_json = with_new_ids(serde_json::to_string(&self.invoice)?);
        let payment_json = with_new_ids(serde_json::to_string(&self.payment)?);
        let mut invoice: Summary = serde_json::from_str(&invoice_json)?;
        invoice.number = Some(format!("INV-{place:07}"));
        let mut payment: Transaction = serde_json::from_str(&payment_json)?;
        payment.fees.push(Fee {
            id: format!("txn_{place:024}"),
            day: payment.booked.context("the payment's day")?,
            currency: payment.currency,
            amount: Money(3_481),
        });
        Ok(Self { invoice, payment })
    }
}
