//! Single histories that chance rarely draws.

use crate::support::*;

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
