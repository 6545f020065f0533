//! The reports, the exports and the home page's figures.

use super::*;

#[tokio::test]
async fn each_tax_figure_leads_to_its_invoices_on_either_basis() {
    let (_world, shop) = World::open().await;
    let lines = json!([
        {"description": "Work", "unit_price": 100, "tax_rate": 19, "tax_name": "VAT"},
        {"description": "Books", "unit_price": 100, "tax_rate": 7, "tax_name": "VAT"},
    ]);
    shop.priced(json!({"invoice_number": "TWO", "lines": lines})).await.cash("113").await;
    for place in 0..51 {
        shop.create(json!({"invoice_number": format!("PLAIN-{place}")})).await;
    }
    let browser = Browser::owner(&shop).await;

    let accrual = browser.open("/reports/tax").await.is(200);
    reads(&accrual, "VAT 19% $100.00 $19.00");
    reads(&accrual, "Total in USD $5,300.00 $26.00");
    let all_rates = browser.get(&link_after(&accrual, "Total in USD")).await.is(200);
    reads(&all_rates, "Total in USD $5,300.00 $26.00 Page 1 of 2, 53 in all");
    let untaxed_url = link_after(&accrual, "No tax");
    let untaxed = browser.get(&untaxed_url).await.is(200);
    reads(&untaxed, "Total in USD $5,100.00 $0.00 Page 1 of 2, 51 in all");
    lacks(&untaxed, "TWO");
    let second_page = browser.get(&link_after(&untaxed, "51 in all")).await.is(200);
    assert_eq!(words(&second_page).matches("PLAIN-").count(), 1);
    let file = browser.get(&format!("{untaxed_url}&_format=csv")).await.is(200);
    assert_eq!(cells(&file, b',', "net").len(), 51);

    let cash = browser.open("/reports/tax?basis=cash").await.is(200);
    reads(&cash, "Total in USD $100.00 $13.00");
    let paid = browser.get(&link_after(&cash, "VAT 19%")).await.is(200);
    reads(&paid, "TWO");
    reads(&paid, "Total in USD $50.00 $9.50");
    browser.open("/reports/tax?basis=guess").await.is(422).says("Basis");
}

#[tokio::test]
async fn a_payments_means_and_reference_show_on_screen_and_in_the_exports() {
    let (_world, shop) = World::open().await;
    let bill = shop.create(json!({})).await;
    let staff = with_role(&shop, "staff").await;
    let path = format!("/invoices/{}", bill.id);
    for (means, reference) in [("check", "No. 1042"), ("wire_transfer", "SEPA-7")] {
        let form = Form::on(&staff.open(&path).await, &format!("{path}/record"));
        let form = form.typing("amount", "60").typing("means", means);
        let answer = staff.save(&form.typing("reference", reference)).await;
        if reference == "SEPA-7" {
            staff.save(&agreeing(&answer.is(422), &format!("{path}/record"))).await.is(303);
        }
    }
    for screen in [path.as_str(), "/reports/payments", "/reports/payments/list"] {
        let page = staff.open(screen).await.is(200);
        reads(&page, "Check");
        reads(&page, "Wire transfer");
        lacks(&page, "Direct payment");
        lacks(&page, "elsewhere");
    }
    reads(&staff.open(&path).await, "No. 1042");
    reads(&staff.open("/reports/payments/list").await, "SEPA-7");
    let file = staff.open("/reports/payments/list?_format=csv").await.is(200);
    let mut rows = Vec::from_iter(cells(&file, b',', "means").into_iter().zip(cells(
        &file,
        b',',
        "reference",
    )));
    rows.sort();
    assert_eq!(
        rows,
        [("check".into(), "No. 1042".into()), ("wire_transfer".into(), "SEPA-7".into())]
    );
    reads(&staff.open("/reports").await, "USD $0.00 — — — — — $20.00 -$20.00");
}

#[tokio::test]
async fn the_filter_by_issue_date_reaches_an_export_that_imports_again() {
    let (world, shop) = World::open().await;
    for day in ["2031-03-31", "2031-04-01", "2031-04-30", "2031-05-01"] {
        taxed(&shop, day, 200, json!({"issue_date": day})).await;
    }
    let browser = Browser::owner(&shop).await;
    let list = browser.open("/invoices?issued_from=2031-04-01&issued_to=2031-04-30").await.is(200);
    lacks(&list, "2031-03-31");
    let file = browser.get(&link_after(&list, "</h1>")).await.is(200);
    let mut numbers = cells(&file, b',', "invoice number");
    numbers.sort();
    assert_eq!(numbers, ["2031-04-01", "2031-04-30"]);
    assert_eq!(cells(&file, b',', "net amount"), ["200.00", "200.00"]);
    assert_eq!(cells(&file, b',', "tax amount"), ["20.00", "20.00"]);
    browser.open("/invoices?issued_from=April").await.is(422).says("Issued from");

    let other = world.shop(json!({})).await;
    let path = format!("/v2/imports?location_id={}", other.id);
    other.raw(Method::POST, &path, "text/csv", file.bytes.to_vec()).await.is(202);
    world.settle().await;
    assert_eq!(column(&other.list("quickinvoices").await, "amount_due"), ["220.00", "220.00"]);
}

#[tokio::test]
async fn home_counts_an_invoice_from_its_issue_date() {
    let (_world, shop) = World::open().await;
    shop.create(json!({})).await.cash("30").await;
    shop.create(json!({"issue_date": "2031-06-01", "due_date": "2031-06-30"})).await;
    let home = Browser::owner(&shop).await.open("").await.is(200);
    reads(&home, "Outstanding $70.00 Overdue $0.00 Received this month $30.00");
}

#[tokio::test]
async fn home_works_while_the_reports_wait_for_an_upgrade() {
    let (world, shop) = World::open().await;
    let late = shop.create(json!({"issue_date": "2031-04-01", "due_date": "2031-04-15"})).await;
    let browser = Browser::owner(&shop).await;
    world.settle().await;
    // More rows without a book than a request builds. No invoice stands behind them, so they stay so.
    let table = world.table();
    let row = table
        .of_kind("invoices")
        .remove(0)
        .replacing("\"stamps\"", "\"needs_book\":true,\"stamps\"");
    for place in 0..501 {
        let mut copy = row.clone();
        let item = row.0.to_string().replace(&late.id, &format!("{place:024x}"));
        copy.0 = serde_json::from_str(&item).unwrap();
        table.put(&copy);
    }
    let home = browser.open("").await.is(200);
    reads(&home, "Your figures are being prepared");
    reads(&home, "overdue invoices");
    browser.open("/reports/month").await.is(503).says("Try again in a few minutes");
    world.stop_unchecked().await;
}
