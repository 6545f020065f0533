//! The journal, and its files for spreadsheets, hledger, QuickBooks and Xero.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Read};

use rust_decimal::Decimal;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

const MAY: &str = "from=2031-05-01&to=2031-05-31";
const JUNE: &str = "from=2031-06-01&to=2031-06-30";

type Row = BTreeMap<String, String>;

async fn export(api: &Api, period: &str, format: &str) -> Reply {
    api.get(&format!("/v2/reports/journal?{period}&_format={format}")).await
}

fn rows_of(file: &[u8]) -> Vec<Row> {
    csv::Reader::from_reader(file).deserialize().map(Result::unwrap).collect()
}

async fn rows(api: &Api, period: &str, format: &str) -> Vec<Row> {
    rows_of(&export(api, period, format).await.is(200).bytes)
}

/// The rows of each file in a ZIP.
fn unzipped(reply: Reply) -> Vec<Vec<Row>> {
    let reply = reply.is(200);
    assert_eq!(reply.header("content-type"), "application/zip");
    let mut archive = zip::ZipArchive::new(Cursor::new(reply.bytes)).unwrap();
    let read = |place| {
        let mut bytes = Vec::new();
        archive.by_index(place).ok()?.read_to_end(&mut bytes).unwrap();
        Some(rows_of(&bytes))
    };
    (0..).map_while(read).collect()
}

/// Those columns of each row, with a bar between them.
fn shown(rows: &[Row], columns: &[&str]) -> Vec<String> {
    let line = |row: &Row| Vec::from_iter(columns.iter().map(|name| &*row[*name])).join("|");
    rows.iter().map(line).collect()
}

fn figure(row: &Row, column: &str) -> Decimal {
    if row[column].is_empty() { Decimal::ZERO } else { row[column].parse().unwrap() }
}

fn distinct(rows: &[Row], column: &str) -> BTreeSet<String> {
    rows.iter().map(|row| row[column].clone()).collect()
}

fn line(description: &str, quantity: &str, price: &str, rate: u8) -> Value {
    json!({
        "description": description,
        "quantity": quantity,
        "unit_price": price,
        "tax_rate": rate,
        "tax_name": "VAT",
    })
}

fn net_in_xero(row: &Row) -> Decimal {
    figure(row, "*Quantity") * figure(row, "*UnitAmount")
}

/// Each document adds up to its total, and the file to the journal and the tax report.
async fn checked_xero(shop: &Shop, period: &str) -> Vec<Row> {
    let lines = rows(shop, period, "xero").await;
    for number in distinct(&lines, "*InvoiceNumber") {
        let own = Vec::from_iter(lines.iter().filter(|row| row["*InvoiceNumber"] == number));
        let sum: Decimal = own.iter().map(|row| net_in_xero(row) + figure(row, "TaxAmount")).sum();
        assert!(own.iter().all(|row| figure(row, "Total") == sum), "{own:?}");
    }
    let postings = rows(shop, period, "csv").await;
    for (account, code) in [("sales", "200"), ("late_fees", "260")] {
        let booked = postings.iter().filter(|row| row["account"] == account);
        let booked: Decimal = booked.map(|row| figure(row, "credit") - figure(row, "debit")).sum();
        let exported = lines.iter().filter(|row| row["*AccountCode"] == code);
        assert_eq!(exported.map(net_in_xero).sum::<Decimal>(), booked, "{account}");
    }
    let report = shop.list(&format!("reports/tax?{period}")).await;
    let tax: Decimal = report.as_array().unwrap().iter().map(|row| decimal(&row["tax"])).sum();
    assert_eq!(lines.iter().map(|row| figure(row, "TaxAmount")).sum::<Decimal>(), tax);
    lines
}

#[tokio::test]
async fn the_journal_has_a_row_for_each_posting_and_its_csv_says_the_same() {
    let (_world, shop) = World::open().await;
    let fields = json!({
        "invoice_number": "A-1",
        "bill_to": {"name": "=Acme"},
        "lines": [line("Work", "1", "100", 19)],
    });
    let bill = shop.priced(fields).await;
    let payment = bill.cash("50").await;

    let journal = shop.list(&format!("reports/journal?{MAY}")).await;
    let table = rows(&shop, MAY, "csv").await;
    assert_eq!(
        shown(&table, &["entry", "date", "account", "debit", "credit", "currency", "tax"]),
        [
            "20310501-001|2031-05-01|receivable|119.00|0.00|USD|",
            "20310501-001|2031-05-01|sales|0.00|100.00|USD|VAT 19%",
            "20310501-001|2031-05-01|tax|0.00|19.00|USD|VAT 19%",
            "20310501-002|2031-05-01|bank|50.00|0.00|USD|",
            "20310501-002|2031-05-01|receivable|0.00|50.00|USD|",
        ]
    );
    let of_payment = json!({
        "kind": "payment",
        "quick_invoice_id": bill.id,
        "invoice_number": "A-1",
        "customer": "=Acme",
        "transaction_id": payment["id"],
    });
    assert_has(&journal[4], of_payment);
    assert_eq!(journal.as_array().unwrap().len(), table.len());
    for (posting, row) in journal.as_array().unwrap().iter().zip(&table) {
        let as_cell = |(name, value): (&String, &Value)| {
            let text = value.as_str().unwrap_or_default();
            let guard = if text.starts_with('=') { "'" } else { "" };
            (name.replace('_', " "), format!("{guard}{text}"))
        };
        assert_eq!(&Row::from_iter(posting.as_object().unwrap().iter().map(as_cell)), row);
    }
    export(&shop, MAY, "TSV").await.is(200).says("\treceivable\t119.00\t0.00\tUSD\t");
    assert_eq!(shop.list(&format!("reports/journal?{JUNE}")).await, json!([]));

    export(&shop, MAY, "pdf").await.refuses(&["_format"]).says("hledger, quickbooks, xero");
    export(&shop, "from=2031-05-02&to=2031-05-01", "xero").await.refuses(&["to"]);
    export(&shop, "from=May", "json").await.refuses(&["from"]);
}

#[tokio::test]
async fn every_format_is_a_merchants_own_in_the_api_and_the_dashboard() {
    let (world, shop) = World::open().await;
    shop.create(json!({"bill_to": {"name": "Xyzzy"}})).await;
    let reader = shop.user("read_only").await;
    let stranger = world.shop(json!({})).await;
    let browser = Browser::owner(&shop).await;
    let strangers_browser = Browser::owner(&stranger).await;
    for (format, name) in [
        ("csv", "journal-2031-05-01-to-2031-05-31.csv"),
        ("tsv", "journal-2031-05-01-to-2031-05-31.tsv"),
        ("hledger", "journal-2031-05-01-to-2031-05-31.journal"),
        ("quickbooks", "quickbooks-journal-2031-05-01-to-2031-05-31.csv"),
        ("xero", "xero-invoices-2031-05-01-to-2031-05-31.csv"),
    ] {
        let file = export(&reader, MAY, format).await.is(200).says("Xyzzy");
        assert_eq!(file.header("content-disposition"), format!("attachment; filename=\"{name}\""));
        let path = format!("/reports/journal?{MAY}&_format={format}");
        assert_eq!(browser.open(&path).await.is(200).text(), file.text());
        for theirs in [export(&stranger, MAY, format).await, strangers_browser.open(&path).await] {
            assert!(!theirs.is(200).text().contains("Xyzzy"), "{format}");
        }
        export(&world.api, MAY, format).await.is(401);
        assert!(world.api.get(&format!("/dashboard{path}")).await.redirect().ends_with("/sign-in"));
    }
    browser.open("/reports/journal?_format=pdf").await.is(422).says("quickbooks");
}

#[tokio::test]
async fn users_text_cannot_leave_its_line_or_field_in_hledger() {
    let (_world, shop) = World::open().await;
    let name = "* A; b | c, date:2001-01-01\n    assets:bank  5.00 USD";
    let taxed = merged(line("Work", "1", "1.000", 5), json!({"tax_name": "[2001-01-01], x"}));
    let fields =
        json!({"title": name, "bill_to": {"name": name}, "currency": "KWD", "lines": [taxed]});
    shop.priced(fields).await;

    let file = export(&shop, MAY, "hledger").await.is(200).says("\ncommodity 1000.000 KWD\n");
    let text = file.text();
    let entry = Vec::from_iter(text.trim_end().rsplit("\n\n").next().unwrap().lines());
    assert!(entry[0].starts_with("2031-05-01 (20310501-001) "), "{text}");
    assert!(!entry[0].contains([';', '|']), "{text}");
    assert!(
        entry[1].ends_with("customer: * A; b | c date:2001-01-01 assets:bank 5.00 USD"),
        "{text}"
    );
    assert_eq!(
        entry[2..],
        [
            "    assets:receivable  1.050 KWD",
            "    revenues:sales  -1.000 KWD  ; tax: (2001-01-01) x 5%",
            "    liabilities:tax  -0.050 KWD  ; tax: (2001-01-01) x 5%",
        ]
    );
}

#[tokio::test]
async fn quickbooks_gets_the_customer_on_receivables_and_whole_entries_in_each_file() {
    let (world, shop) = World::open().await;
    let fields = json!({"bill_to": {"name": "Acme:\nEast"}, "lines": [line("A", "1", "100", 19)]});
    shop.priced(fields).await;
    shop.create(json!({"issue_date": "2031-05-02"})).await;
    let headings = "*JournalNo,*JournalDate,*AccountName,*Debits,*Credits,Description,Name,\
        Currency,Location,Class\r\n";
    assert_eq!(export(&shop, JUNE, "quickbooks").await.text(), headings);
    let columns = ["*JournalDate", "*AccountName", "*Debits", "*Credits", "Name"];
    assert_eq!(
        shown(&rows(&shop, MAY, "quickbooks").await, &columns),
        [
            "05/01/2031|Accounts Receivable (A/R)|119.00||Acme East",
            "05/01/2031|Sales||100.00|",
            "05/01/2031|Sales Tax Payable||19.00|",
            "05/02/2031|Accounts Receivable (A/R)|100.00||Unnamed customer",
            "05/02/2031|Sales||100.00|",
        ]
    );

    // Each rate makes two postings. The last entry alone has more than a file has rows.
    let large = world.shop(json!({})).await;
    for (day, rates) in [(1, 200), (2, 200), (3, 200), (4, 500)] {
        let own_rate =
            |place| merged(line("A", "1", "10", 10), json!({"tax_name": format!("T{place}")}));
        let lines = Value::from_iter((0..rates).map(own_rate));
        large.priced(json!({"issue_date": format!("2031-05-0{day}"), "lines": lines})).await;
    }
    let files = unzipped(export(&large, MAY, "quickbooks").await);
    assert_eq!(Vec::from_iter(files.iter().map(Vec::len)), [802, 404]);
    for (file, total) in files.iter().zip([4_400, 7_700]) {
        for side in ["*Debits", "*Credits"] {
            assert_eq!(file.iter().map(|row| figure(row, side)).sum::<Decimal>(), total.into());
        }
    }
}

#[tokio::test]
async fn xero_gets_real_lines_whose_tax_adds_up_to_ours() {
    let (_world, shop) = World::open().await;
    let two_taxes = json!({"tax_name": "GST", "tax_2_rate": "9.975", "tax_2_name": "QST"});
    let invoices = [
        json!({"lines": vec![line("Pen", "1", "10.03", 19); 3]}),
        json!({
            "lines": [line("Hours", "2.5", "80", 19), line("Calls", "1250", "0.0347", 7)],
            "discount_rate": 10,
            "adjustments": [{"kind": "charge", "amount": 5, "description": "Postage"}],
        }),
        json!({"lines": [line("Mug", "3", "9.99", 19), line("Cup", "1", "4.99", 19)], "tax_included": 1}),
        json!({"lines": [merged(line("Both", "1", "100", 5), two_taxes)]}),
    ];
    let mut totals = Vec::new();
    for (day, fields) in (1..).zip(invoices) {
        let own =
            json!({"invoice_number": format!("N{day}"), "issue_date": format!("2031-05-0{day}")});
        let invoice = shop.priced(merged(fields, own)).await.read("").await;
        totals.push(format!("N{day}|{}", text(&invoice["amount_due"])));
    }

    let lines = checked_xero(&shop, MAY).await;
    let columns = ["*Description", "*Quantity", "*UnitAmount", "*TaxType", "TaxAmount"];
    assert_eq!(
        shown(&lines, &columns),
        [
            "Pen|1|10.03|VAT 19%|1.91",
            "Pen|1|10.03|VAT 19%|1.90",
            "Pen|1|10.03|VAT 19%|1.91",
            "Hours|2.5|80.00|VAT 19%|38.00",
            "Calls (quantity 1250)|1|43.38|VAT 7%|3.04",
            "Discount 10%|1|-4.34|VAT 7%|-0.31",
            "Discount 10%|1|-20.00|VAT 19%|-3.80",
            "Postage|1|5.00|Tax Exempt|0.00",
            "Mug (quantity 3)|1|25.18|VAT 19%|4.78",
            "Cup|1|4.20|VAT 19%|0.80",
            "Both|1|100.00|GST 5% + QST 9.975%|14.98",
        ]
    );
    let mut exported = shown(&lines, &["*InvoiceNumber", "Total"]);
    exported.dedup();
    assert_eq!(exported, totals);
}

#[tokio::test]
async fn what_follows_an_invoice_is_a_document_of_its_own_and_a_closed_month_stays_as_it_was() {
    let (world, shop) = World::open().await;
    let create = async |number: &str, more: Value| {
        let fields = json!({
            "invoice_number": number,
            "bill_to": {"name": format!("Buyer {number}"), "city": "Leeds"},
            "lines": [line("Work", "1", "100", 20)],
        });
        shop.priced(merged(fields, more)).await
    };
    let edited = create("E", json!({})).await;
    let credited = create("C", json!({})).await;
    let voided = create("V", json!({})).await;
    let deleted = create("D", json!({})).await;
    create("L", json!({"due_date": "2031-06-01", "late_fee": 7})).await;
    let unnamed = create("U", json!({"bill_to": null})).await;
    world.jump("2031-06-01T15:00:00Z").await;
    shop.set_up(json!({"books_closed_through": "2031-05-31"})).await;
    let may = checked_xero(&shop, MAY).await;
    assert_eq!(may.len(), 6);
    assert_eq!(distinct(&may, "POCity"), ["".into(), "Leeds".into()].into());

    let everything = json!({
        "invoice_number": "E2",
        "title": "Other",
        "bill_to": {"name": "Renamed", "city": "York"},
        "email": "other@example.com",
        "due_date": "2031-07-01",
        "lines": [line("More", "1", "150", 20)],
    });
    edited.edit(everything).await.is(200);
    edited.edit(json!({"lines": [line("Less", "1", "140", 20)]})).await.is(200);
    unnamed.edit(json!({"email": "other@example.com"})).await.is(200);
    credited.credit(json!({"amount": 12})).await.is(201);
    credited.cash("8").await;
    credited.act("writeoff").await.is(200);
    voided.act("void").await.is(200);
    shop.delete(&deleted.path).await.is(204);
    world.jump("2031-06-02T15:00:00Z").await;

    assert_eq!(checked_xero(&shop, MAY).await, may);
    let columns = ["*InvoiceNumber", "*ContactName", "Reference", "*UnitAmount", "TaxAmount"];
    let mut june = shown(&checked_xero(&shop, JUNE).await, &columns);
    june.sort();
    assert_eq!(
        june,
        [
            "CN-00001|Buyer C|C|-10.00|-2.00",
            "D-delete-20310601|Buyer D|D|-100.00|-20.00",
            "E-change-20310601-2|Buyer E|E|-10.00|-2.00",
            "E-change-20310601|Buyer E|E|50.00|10.00",
            "L-late_fee-20310602|Buyer L|L|7.00|0.00",
            "V-void-20310601|Buyer V|V|-100.00|-20.00",
        ]
    );
}

#[tokio::test]
async fn xero_gets_a_correction_of_an_open_month_and_no_number_of_an_earlier_one_again() {
    let (_world, shop) = World::open().await;
    let mistaken = json!({"invoice_number": "8", "bill_to": {"name": "Acne", "city": "Leeds"}});
    let first = shop.create(mistaken).await;
    first.edit(json!({"invoice_number": "7", "bill_to": {"name": "Acme"}})).await.is(200);
    let in_june =
        json!({"invoice_number": "7", "issue_date": "2031-06-01", "due_date": "2031-07-01"});
    let second = shop.create(in_june).await;

    let columns = ["*InvoiceNumber", "*ContactName", "POCity", "*InvoiceDate", "*DueDate"];
    assert_eq!(shown(&rows(&shop, MAY, "xero").await, &columns), ["7|Acme||05/01/2031|05/20/2031"]);
    assert_eq!(
        shown(&rows(&shop, JUNE, "xero").await, &columns),
        [format!("7-{}|Unnamed customer||06/01/2031|07/01/2031", second.id)]
    );
}

#[tokio::test]
async fn xero_gets_500_documents_in_a_file_each_with_a_number_of_its_own() {
    let (_world, shop) = World::open().await;
    let numbers = [json!(null), json!("same"), json!("SAME")];
    for place in 0..501 {
        shop.create(json!({"invoice_number": numbers[place % 3], "item_list": {"A": 1, "B": 2}}))
            .await;
    }
    let files = unzipped(export(&shop, MAY, "xero").await);
    let documents = |rows: &Vec<Row>| distinct(rows, "*InvoiceNumber").len();
    assert_eq!(Vec::from_iter(files.iter().map(documents)), [500, 1]);
    let all_numbers = distinct(&files.concat(), "*InvoiceNumber");
    let folded = BTreeSet::from_iter(all_numbers.iter().map(|number| number.to_lowercase()));
    assert_eq!(folded.len(), 501);
    assert!(folded.contains("same"));
}

#[tokio::test]
async fn a_large_book_is_refused_as_json_and_for_xero_and_comes_as_csv() {
    let (world, shop) = World::open().await;
    shop.create(json!({})).await;
    world.plant_copies(&shop, 8_000).await;

    export(&shop, MAY, "json").await.refuses(&["_format"]).says("csv");
    export(&shop, MAY, "xero").await.refuses(&["to"]).says("5000").says("month's-end download");
    assert_eq!(rows(&shop, MAY, "csv").await.len(), 2 * 8_001);
    let hledger = export(&shop, MAY, "hledger").await.is(200).text();
    assert_eq!(hledger.matches("    assets:receivable ").count(), 8_001);
    assert_eq!(hledger.matches("decimal-mark").count(), 1);
    world.stop_unchecked().await;
}

#[tokio::test]
async fn over_http_1_0_the_journal_comes_with_its_length() {
    let (_world, shop) = World::open().await;
    shop.create(json!({})).await;
    let in_chunks = export(&shop, MAY, "hledger").await.is(200);
    assert_eq!(in_chunks.header("transfer-encoding"), "chunked");

    let host = shop.base.trim_start_matches("http://");
    let mut request = format!("GET /v2/reports/journal?{MAY}&_format=hledger HTTP/1.0\r\n");
    for (name, value) in &shop.headers {
        request += &format!("{name}: {value}\r\n");
    }
    request += &format!("Host: {host}\r\n\r\n");
    let mut stream = TcpStream::connect(host).await.unwrap();
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).await.unwrap();

    let (head, file) = answer.split_once("\r\n\r\n").unwrap();
    assert_eq!(file.as_bytes(), in_chunks.bytes);
    let length = format!("content-length: {}", file.len());
    assert!(head.lines().any(|line| line == length), "{head}");
}
