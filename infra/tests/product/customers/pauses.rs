//! What stops the chasing: a promised date, a dispute, or credit.

use super::*;

const REMINDER_DAYS: &[&str] = &["05-17", "05-20", "05-27"];

fn with_fee(more: Value) -> Value {
    merged(json!({"late_fee": "10"}), more)
}

#[tokio::test]
async fn a_promised_date_passes_over_reminders_and_holds_the_fee_until_the_next_midnight() {
    let (world, shop, ada) = open().await;
    let promise = json!({"reminders_paused_until": "2031-05-23"});
    let bob = Customer::add(&shop, "Bob", promise.clone()).await;
    let bills = [
        ada.bill_with("100", with_fee(promise)).await,
        bob.bill_with("100", with_fee(json!({}))).await,
    ];
    go_through(&world, &["05-17", "05-20", "05-21"]).await;
    world.jump("2031-05-24T03:58:00Z").await;
    assert_eq!(remaining(&bills).await, ["100.00"; 2]);
    assert_eq!(rows(&shop, "aging", &["days_1_30"]).await, ["200.00"]);
    world.jump("2031-05-24T04:01:00Z").await;
    assert_eq!(remaining(&bills).await, ["110.00"; 2]);

    go_to(&world, "05-26").await;
    assert_eq!([ada.mail_kinds().await, bob.mail_kinds().await], [NOTHING; 2]);
    go_to(&world, "05-27").await;
    assert_eq!([ada.mail_kinds().await, bob.mail_kinds().await], [["reminder_after"]; 2]);
}

#[tokio::test]
async fn the_last_reminder_goes_at_the_first_reminder_time_after_a_pause() {
    let (world, _shop, ada) = open().await;
    ada.bill_with("100", json!({"reminders_paused_until": "2031-06-10"})).await;
    go_through(&world, REMINDER_DAYS).await;
    go_to(&world, "06-10").await;
    world.jump("2031-06-11T12:58:00Z").await;
    assert_eq!(ada.mail_kinds().await, NOTHING);
    go_to(&world, "06-11").await;
    assert_eq!(ada.mail_kinds().await, ["reminder_after"]);
    go_to(&world, "07-11").await;
    assert_eq!(ada.mail_kinds().await, ["reminder_after"]);
}

#[tokio::test]
async fn a_dispute_or_a_promise_holds_until_it_is_lifted() {
    for (pause, lift) in [
        (json!({"disputed": 1}), json!({"disputed": 0})),
        (json!({"reminders_paused_until": "2031-12-31"}), json!({"reminders_paused_until": null})),
    ] {
        let (world, shop, ada) = open().await;
        let bob = Customer::add(&shop, "Bob", json!({})).await;
        let bills = [
            ada.bill_with("100", with_fee(json!({}))).await,
            bob.bill_with("100", with_fee(json!({}))).await,
        ];
        assert_has(&bills[0].edit(pause.clone()).await.root(200), pause.clone());
        assert_has(&bob.edit(pause.clone()).await, pause);
        go_through(&world, REMINDER_DAYS).await;
        go_to(&world, "07-01").await;
        bills[0].edit(lift.clone()).await.is(200);
        bob.edit(lift).await;
        assert_eq!([ada.mail_kinds().await, bob.mail_kinds().await], [NOTHING; 2]);
        assert_eq!(remaining(&bills).await, ["100.00"; 2]);

        go_to(&world, "07-02").await;
        assert_eq!([ada.mail_kinds().await, bob.mail_kinds().await], [["reminder_after"]; 2]);
        assert_eq!(remaining(&bills).await, ["110.00"; 2]);
    }
}

#[tokio::test]
async fn a_paused_invoice_can_be_reminded_by_hand_and_paid_and_gains_no_fee_by_that() {
    let (world, _shop, ada) = open().await;
    let bill = ada.bill_with("100", with_fee(json!({}))).await;
    ada.edit(json!({"disputed": 1})).await;
    go_to(&world, "05-28").await;
    bill.act("remind").await.is(204);
    assert_eq!(ada.mail_kinds().await, ["reminder_after"]);
    bill.edit(json!({"title": "Other"})).await.is(200);
    bill.cash("10").await;
    bill.pay("90").await;
    assert_has(&bill.read("").await, json!({"late_fee_charged": "0.00", "payment_status_id": 2}));

    ada.edit(json!({"disputed": 0})).await;
    go_to(&world, "05-30").await;
    assert_eq!(bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn credit_spares_the_oldest_invoices_that_it_would_pay_in_full() {
    let (world, shop, ada) = open().await;
    let later = ada.bill_with("100", with_fee(json!({}))).await;
    let older = ada.bill_with("100", with_fee(json!({"due_date": "2031-05-19"}))).await;
    let euros = ada.bill_with("10", with_fee(json!({"currency": "EUR"}))).await;
    ada.prepay("199.99").await;
    go_through(&world, &["05-16", "05-17", "05-22"]).await;

    assert!(older.mail_to(&ada.email).await.is_empty());
    for bill in [&later, &euros] {
        let kinds = column(&bill.mail_to(&ada.email).await.into(), "kind");
        assert_eq!(kinds, ["reminder_before", "reminder_due"]);
    }
    assert_eq!(remaining([&older, &later, &euros]).await, ["100.00", "110.00", "20.00"]);
    assert_eq!(ageing(&shop, "05-22").await[1], "210.00 199.99 10.01");
}

#[tokio::test]
async fn a_cheque_on_one_invoice_spares_the_others_until_it_is_refunded() {
    let (world, shop, ada) = open().await;
    let first = ada.bill("100").await;
    let second = ada.bill_with("100", with_fee(json!({}))).await;
    let cheque = first.cash("200").await;
    go_through(&world, REMINDER_DAYS).await;
    assert_eq!(ada.mail_kinds().await, ["receipt"]);
    assert_eq!(second.balance().await, "100.00 1");

    shop.refund(&cheque, "100", json!({})).await.is(201);
    go_to(&world, "05-28").await;
    assert_eq!(ada.mail_kinds().await, ["receipt", "refund", "reminder_after"]);
    assert_eq!(second.balance().await, "110.00 1");
}

#[tokio::test]
async fn credit_that_is_applied_late_to_the_invoice_it_spared_leaves_no_fee() {
    let (world, _shop, ada) = open().await;
    let bill = ada.bill_with("100", with_fee(json!({}))).await;
    ada.prepay("100").await;
    go_to(&world, "05-28").await;
    ada.apply(&bill, None).await.is(200);
    go_to(&world, "05-30").await;
    assert_eq!(ada.account().await, "0.00 - 0.00 = 0.00");
}

#[tokio::test]
async fn a_merge_brings_the_credit_and_the_dispute_that_spare_the_others_invoices() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let adas_twin = Customer::add(&shop, "Lovelace", json!({})).await;
    let bobs_twin = Customer::add(&shop, "Babbage", json!({"disputed": 1})).await;
    adas_twin.prepay("100").await;
    let mut bills = Vec::new();
    for (customer, twin) in [(&ada, &adas_twin), (&bob, &bobs_twin)] {
        bills.push(customer.bill_with("100", with_fee(json!({}))).await);
        world.settle().await;
        customer.absorb(twin).await.is(200);
    }
    go_through(&world, REMINDER_DAYS).await;
    assert_eq!([ada.mail_kinds().await, bob.mail_kinds().await], [NOTHING; 2]);
    assert_eq!(remaining(&bills).await, ["100.00"; 2]);
}

#[tokio::test]
async fn a_deleted_contacts_dispute_does_not_hold_its_invoices_for_ever() {
    let (world, shop, ada) = open().await;
    ada.bill("100").await;
    ada.edit(json!({"disputed": 1})).await;
    go_through(&world, REMINDER_DAYS).await;
    shop.delete(&ada.path).await.is(204);
    go_to(&world, "05-28").await;
    assert_eq!(ada.mail_kinds().await, ["reminder_after"]);
}

#[tokio::test]
async fn a_share_that_is_taken_off_spares_its_invoice_until_it_goes_elsewhere() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("100", with_fee(json!({}))).await;
    let other = ada.bill_with("100", json!({"due_date": "2031-08-01"})).await;
    let payment = ada.pay("100", &[whole(&bill)]).await;
    go_to(&world, "05-25").await;
    reallocate(&shop, &payment, &[]).await.is(200);
    go_to(&world, "05-26").await;
    assert_eq!(remaining([&bill]).await, ["100.00"]);

    reallocate(&shop, &payment, &[whole(&other)]).await.is(200);
    go_to(&world, "05-27").await;
    assert_eq!(remaining([&bill]).await, ["110.00"]);
}
