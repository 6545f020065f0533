//! The month's end, and tax on a cash basis.

use super::*;

const MOVEMENT: &[&str] = &[
    "opening",
    "invoiced",
    "credited",
    "cancelled",
    "received",
    "written_off",
    "closed",
    "closing",
];

#[tokio::test]
async fn a_months_receivables_add_up() {
    let (world, shop) = open().await;
    let mut bills = Vec::new();
    for _ in 0..5 {
        bills.push(shop.create(json!({})).await);
    }
    go_to(&world, "04-10").await;
    taxed(&shop, "1000", "19", json!({})).await;
    bills[0].credit(json!({"amount": "10"})).await.is(201);
    bills[1].act("void").await.is(200);
    let overpayment = bills[2].cash("130").await;
    shop.refund(&overpayment, "5", json!({})).await.is(201);
    bills[3].cash("40").await;
    bills[3].act("writeoff").await.is(200);
    bills[4].edit(json!({"status_id": 0})).await.is(200);
    go_to(&world, "05-10").await;
    bills[4].cash("30").await;

    let april = rows(&shop, &format!("receivables?{APRIL}"), MOVEMENT).await;
    assert_eq!(april, ["500.00 1190.00 10.00 100.00 165.00 60.00 100.00 1255.00"]);
    assert_eq!(owed(&shop, "04-30").await, ["1280.00 25.00 1255.00"]);
    let may = rows(&shop, &format!("receivables?{MAY}"), MOVEMENT).await;
    assert_eq!(may, ["1255.00 0.00 0.00 0.00 30.00 0.00 -30.00 1255.00"]);
}

#[tokio::test]
async fn on_a_cash_basis_tax_counts_as_it_is_paid() {
    let (world, shop) = open().await;
    let lines = json!([line("100", "19"), line("100", "7")]);
    let bill =
        shop.priced(json!({"lines": lines, "due_date": "2031-04-15", "late_fee": "9"})).await;
    let cash = async |period: &str| tax(&shop, &format!("{period}&basis=cash")).await;
    assert_eq!(cash(MARCH).await, NOTHING);

    go_to(&world, "04-10").await;
    bill.cash("113").await;
    go_to(&world, "05-10").await;
    let rest = bill.cash("122").await;
    let half = ["7 50.00 3.50", "19 50.00 9.50"];
    assert_eq!(cash(APRIL).await, half);
    assert_eq!(cash(MAY).await, half);
    assert_eq!(cash(ALL_TIME).await, tax(&shop, ALL_TIME).await);

    go_to(&world, "06-10").await;
    shop.refund(&rest, "122", json!({})).await.is(201);
    assert_eq!(cash("from=2031-06-01").await, ["7 -50.00 -3.50", "19 -50.00 -9.50"]);
    shop.get("/v2/reports/tax?basis=barter").await.refuses(&["basis"]);
}

#[tokio::test]
async fn the_tax_report_has_totals_and_leads_to_its_invoices() {
    let (_world, shop) = open().await;
    let two_taxes = merged(line("100", "5"), json!({"tax_2_rate": "10"}));
    shop.priced(json!({"lines": [two_taxes], "invoice_number": "A"})).await;
    let bill = taxed(&shop, "200", "5", json!({"invoice_number": "B"})).await;
    bill.credit(json!({"amount": "21"})).await.is(201);

    let report = shop.get("/v2/reports/tax").await.is(200).json();
    let totals = json!([{"currency": "USD", "net": "280.00", "tax": "24.00", "total": "304.00"}]);
    assert_eq!(report["totals"], totals);
    let behind = rows(&shop, "tax/invoices?tax_rate=5", &["invoice_number", "kind", "tax"]).await;
    assert_eq!(behind, ["A invoice 5.00", "B invoice 10.00", "B credit_note -1.00"]);

    assert_has(&bill.read("").await, json!({"net_amount": "200.00", "tax_amount": "10.00"}));
    taxed(&shop, "1", "5", json!({"invoice_number": "C", "issue_date": "2031-02-01"})).await;
    let export = shop.get("/v2/quickinvoices?_format=csv&issue_date_to=2031-02-28").await.is(200);
    assert_says(&export.text(), &["net amount,tax amount", ",1.00,0.05,"], &["200.00"]);
}
