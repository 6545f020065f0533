//! Single histories that chance rarely draws.

use crate::support::*;

#[tokio::test]
async fn moving_a_future_issue_date_leaves_a_closed_periods_cash_tax_alone() {
    let (world, shop) = World::open().await;
    let lines = json!([{"description": "Work", "unit_price": "100", "tax_rate": "20"}]);
    let bill = shop.priced(json!({"lines": lines, "issue_date": "2031-05-10"})).await;
    bill.cash("120").await;
    bill.edit(json!({"title": "Revised"})).await.is(200);
    bill.credit(json!({"amount": "60"})).await.is(201);
    world.jump("2031-05-03T12:00:00Z").await;
    shop.set_up(json!({"books_closed_through": "2031-05-02"})).await;
    let cash_tax = async || column(&shop.list("reports/tax?basis=cash&to=2031-05-02").await, "tax");
    assert_eq!(cash_tax().await, ["10.00"]);

    bill.edit(json!({"issue_date": "2031-05-11"})).await.is(200);
    assert_eq!(cash_tax().await, ["10.00"]);
}

#[tokio::test]
async fn an_invoice_that_was_closed_on_its_due_date_was_not_paid_on_time() {
    let (world, shop) = World::open().await;
    let bill = shop.create(json!({"late_fee": "10"})).await;
    bill.edit(json!({"status_id": 0})).await.is(200);
    world.jump("2031-05-23T12:00:00Z").await;
    bill.edit(json!({"status_id": 1})).await.is(200);
    bill.cash("100").await;
    assert_has(
        &bill.read("").await,
        json!({"late_fee_charged": "10.00", "remaining_balance": "10.00"}),
    );
}

#[tokio::test]
async fn a_late_fee_that_an_edit_adds_also_waits_for_a_day_after_the_invoice() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"due_date": "2031-04-20"})).await;
    assert_eq!(bill.edit(json!({"late_fee": "10"})).await.root(200)["remaining_balance"], "100.00");
    world.skip_minutes(25 * 60).await;
    assert_eq!(bill.read("").await["remaining_balance"], "110.00");
}
