//! An invoice with a schedule, on every screen that shows one.

use super::*;

fn plan() -> Value {
    json!([
        {"due_date": "2031-05-05", "amount": "300", "deposit": 1},
        {"due_date": "2031-06-20"},
        {"due_date": "2031-07-20"},
    ])
}

/// Ada's, for 1,000.00.
async fn with_plan(office: &Office) -> Bill {
    let fields = json!({
        "contact_id": office.ada,
        "invoice_number": "PLAN",
        "due_date": null,
        "item_list": {"Work": "1000"},
        "installments": plan(),
    });
    office.shop.create(fields).await
}

/// Ada's, for 100.00.
async fn plain(office: &Office, due: &str) -> Bill {
    let fields = json!({"contact_id": office.ada, "invoice_number": "PLAIN", "due_date": due});
    office.shop.create(fields).await
}

fn path(bill: &Bill, rest: &str) -> String {
    format!("/invoices/{}{rest}", bill.id)
}

#[tokio::test]
async fn its_page_has_each_part_and_proposes_what_is_due_now() {
    let mut office = Office::open().await;
    let bill = with_plan(&office).await;
    let page = office.page(&path(&bill, "")).await;
    reads(&page, "$1,000.00 $300.00 due May 5, 2031");
    reads(&page, "A reminder for $300.00 is emailed now");
    reads(&page, "Change the payment plan");
    assert_eq!(Form::on(&page, &path(&bill, "/record")).value("amount"), "300.00");

    bill.cash("400").await;
    office.go_to("06-25").await;
    let page = office.page(&path(&bill, "")).await;
    reads(&page, "$250.00 overdue since Jun 20, 2031 · $350.00 due Jul 20, 2031");
    reads(&page, "Deposit Paid Due May 5, 2031 $300.00");
    reads(&page, "Installment 1 of 2 Overdue Due Jun 20, 2031 · $250.00 left $350.00");
    reads(
        &page,
        "Installment 2 of 2 Due Jul 20, 2031 $350.00 Overdue, and the next payment $600.00",
    );
    office.shop.set_up(json!({"country": "GB"})).await;
    reads(&office.page(&path(&bill, "")).await, "Instalment 2 of 2 Due 20 Jul 2031");
}

#[tokio::test]
async fn the_timeline_has_each_plan_that_was_agreed() {
    let office = Office::open().await;
    let bill = plain(&office, "2031-05-20").await;
    reads(&office.page(&path(&bill, "")).await, "Set up a payment plan");
    let halves = |last: &str| json!([{"due_date": "2031-06-01"}, {"due_date": last}]);
    for parts in [halves("2031-07-01"), halves("2031-08-01"), json!([])] {
        bill.edit(json!({"installments": parts})).await.is(200);
    }
    let page = office.page(&path(&bill, "")).await;
    reads(&page, "Set up a payment plan: $50.00 on Jun 1, 2031; $50.00 on Jul 1, 2031");
    reads(&page, "Changed the payment plan: $50.00 on Jun 1, 2031; $50.00 on Aug 1, 2031");
    reads(&page, "Removed the payment plan");
}

#[tokio::test]
async fn every_screen_agrees_with_the_ageing_on_what_is_overdue() {
    let mut office = Office::open().await;
    let bill = with_plan(&office).await;
    plain(&office, "2031-06-01").await;
    office.go_to("05-14").await;
    office.go_to("05-15").await;

    reads(&office.page("/reports").await, "USD $1,100.00 $800.00 $300.00");
    let home = office.page("").await;
    reads(&home, "Overdue $300.00");
    reads(&home, "Ada · PLAN 10 days overdue $300.00");
    let late = office.page("/invoices?status=late").await;
    reads(&late, "May 5, 2031 10 days overdue");
    reads(&late, "$1,000.00 Overdue: $300.00");
    lacks(&late, "PLAIN");
    reads(&office.page("/invoices?age=1").await, "past due: $300.00");
    reads(&office.page("/invoices?age=0").await, "All (2)");
    reads(&office.page("/invoices?due_to=2031-05-10").await, "All (1)");
    let by_due = words(&office.page("/invoices?sort=due").await);
    assert!(by_due.find("PLAN").unwrap() < by_due.find("PLAIN").unwrap());
    reads(&office.page(&format!("/customers/{}", office.ada)).await, "$1,000.00 $300.00 overdue");
    let review = office.page(&format!("/invoices/bulk?action=remind&ids={}", bill.id)).await;
    reads(&review, "It asks for $300.00 of its payment plan.");

    bill.cash("300").await;
    reads(&office.page("/invoices?status=late").await, "No invoice matches");
    reads(&office.page("/invoices").await, "$700.00 $350.00 due next");
    let file = office.page("/invoices?sort=due&_format=csv").await;
    assert_eq!(cells(&file, b',', "next due date"), ["2031-06-01", "2031-06-20"]);
}

#[tokio::test]
async fn an_overdue_part_that_is_being_paid_is_waited_for() {
    let mut office = Office::open().await;
    let bill = with_plan(&office).await;
    office.go_to("05-15").await;
    let gateway = bill.start_debit("300").await;
    office.shop.payer.form(&gateway, &[("account_number", "000123456789")]).await.is(303);
    let home = office.page("").await;
    reads(&home, "Wait for 1 overdue invoice");
    reads(&home, "PLAN 10 days overdue $300.00");
    reads(&office.page(&path(&bill, "")).await, "Deposit Pending");
}

#[tokio::test]
async fn a_received_payment_pays_a_part_only_after_what_is_due_before_it() {
    let office = Office::open().await;
    let bill = with_plan(&office).await;
    let other = plain(&office, "2031-06-01").await;
    let page = office.page(&format!("/payments/new?contact_id={}", office.ada)).await;
    reads(&page, "Due May 5, 2031 · $300.00 by its payment plan");
    office.save(&Form::on(&page, "/payments/new").typing("amount", "450")).await;
    assert_eq!([bill.balance().await, other.balance().await], ["650.00 3", "0.00 2"]);
}
