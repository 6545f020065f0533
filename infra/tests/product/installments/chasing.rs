use super::*;

/// Lets each day's reminders go, through that day.
async fn live_through(world: &World, last: &str) {
    let last: jiff::Timestamp = format!("{last}T14:00:00Z").parse().unwrap();
    while world.now() < last {
        world.skip_minutes(24 * 60).await;
    }
}

async fn reminders(shop: &Shop) -> Vec<String> {
    let mut mail = shop.mail_to("payer@example.com").await;
    mail.retain(|mail| text(&mail["kind"]).starts_with("reminder"));
    column(&mail.into(), "subject")
}

#[tokio::test]
async fn each_open_part_is_reminded_of_and_aged_by_its_own_date() {
    let (world, shop) = World::open_at("2031-05-01T14:00:00Z").await;
    let receiver = Receiver::start().await;
    shop.add("webhook", json!({"url": receiver.url, "events": ["invoice.overdue"]})).await;
    let bill = in_thirds(&shop, json!({})).await;
    bill.cash("33.33").await;
    live_through(&world, "2031-06-17").await;
    let of_june = [
        "Reminder: a payment for Work is due on June 10, 2031",
        "Payment due: Work (June 10, 2031)",
        "Past due: a payment for Work was due on June 10, 2031",
    ];
    assert_eq!(reminders(&shop).await, of_june);
    assert!(text(&bill.last_mail().await["text"]).contains("and $33.33 is past due"));
    assert_eq!(receiver.take().len(), 1);

    world.jump("2031-07-11T12:00:00Z").await;
    assert_eq!(receiver.take().len(), 1);
    assert!(text(&bill.last_mail().await["text"]).contains("Please pay $66.67"));
    assert_eq!(ageing(&shop, "2031-06-10").await, "66.67 0.00 0.00 0.00 0.00");
    assert_eq!(ageing(&shop, "2031-06-11").await, "33.34 33.33 0.00 0.00 0.00");
    assert_eq!(ageing(&shop, "2031-07-11").await, "0.00 33.34 33.33 0.00 0.00");
}

#[tokio::test]
async fn a_part_that_a_bank_debit_covers_is_not_chased_until_the_debit_is_returned() {
    let (world, shop) = World::open_at("2031-05-09T14:00:00Z").await;
    let bill = in_thirds(&shop, json!({})).await;
    let page = bill.start_debit("33.33").await;
    shop.payer.form(&page, &[("account_number", "12340000")]).await.redirect();
    live_through(&world, "2031-05-11").await;
    assert_eq!(reminders(&shop).await, [""; 0]);
    assert!(!bill.page().await.text().contains("Past due"));
    live_through(&world, "2031-05-17").await;
    assert_eq!(reminders(&shop).await, ["Past due: a payment for Work was due on May 10, 2031"]);
}

#[tokio::test]
async fn a_merchants_own_wording_and_a_customers_reminder_ask_for_the_part() {
    let (world, shop) = World::open().await;
    let wording =
        json!({"reminder_due_subject": "{{remaining_balance}} by {{due_date}} of {{amount_due}}"});
    shop.configure(wording).await.is(200);
    let contact =
        shop.add("contact", json!({"last_name": "Roe", "email": "payer@example.com"})).await;
    in_thirds(&shop, json!({"contact_id": contact["id"]})).await;
    world.jump("2031-05-10T14:00:00Z").await;
    shop.configure(json!({"reminders_by_customer": 1})).await.is(200);
    world.jump("2031-05-17T14:00:00Z").await;
    let expected =
        ["$33.33 by May 10, 2031 of $100.00", "Reminder from Test Shop: $33.33 is unpaid"];
    assert_eq!(reminders(&shop).await, expected);
}

#[tokio::test]
async fn credit_that_covers_a_part_spares_its_reminders() {
    let (world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Roe"})).await["id"].clone();
    in_thirds(&shop, json!({"contact_id": contact})).await;
    shop.try_cash("40", json!({"contact_id": contact, "allocations": []})).await.is(201);
    world.jump("2031-05-17T14:00:00Z").await;
    assert_eq!(reminders(&shop).await, [""; 0]);
    world.jump("2031-06-10T14:00:00Z").await;
    assert_eq!(reminders(&shop).await.len(), 1);
}

#[tokio::test]
async fn a_late_fee_is_on_the_missed_part_and_goes_if_that_was_paid_in_time() {
    let (world, shop) = World::open().await;
    let terms = json!({"late_fee": "2", "late_fee_rate": "10", "late_fee_monthly": 1});
    let missed = in_thirds(&shop, terms.clone()).await;
    let entered_late = in_thirds(&shop, terms).await;
    world.jump("2031-05-12T12:00:00Z").await;
    assert_eq!(parts(&missed, "amount").await, ["38.66", "33.33", "33.34"]);
    missed.pay("38.66").await;

    let in_time = json!({"quick_invoice_id": entered_late.id, "effective_date": "2031-05-09"});
    shop.try_cash("33.33", in_time).await.is(201);
    assert_eq!(parts(&entered_late, "remaining").await, ["0.00", "33.33", "33.34"]);

    missed.cash("33.33").await;
    world.jump("2031-06-20T12:00:00Z").await;
    assert_eq!(missed.read("").await["late_fee_charged"], "5.33");
    assert_eq!(parts(&entered_late, "remaining").await, ["0.00", "38.66", "33.34"]);
    missed.cash("33.34").await;
    assert_has(
        &missed.read("").await,
        json!({"late_fee_charged": "5.33", "remaining_balance": "0.00"}),
    );
}

#[tokio::test]
async fn a_refund_quiets_the_part_that_it_opens_and_no_later_one() {
    let (world, shop) = World::open_at("2031-05-01T14:00:00Z").await;
    let bill = in_thirds(&shop, json!({"late_fee": "2"})).await;
    let payment = bill.cash("33.33").await;
    shop.refund(&payment, "5", json!({})).await.is(201);
    live_through(&world, "2031-06-06").await;
    assert_eq!(reminders(&shop).await, [""; 0]);
    assert_eq!(parts(&bill, "remaining").await, ["5.00", "33.33", "33.34"]);
    live_through(&world, "2031-06-11").await;
    assert_eq!(reminders(&shop).await.len(), 2);
    let reminder = text(&bill.last_mail().await["text"]);
    assert!(reminder.contains("$5.00 is past due · $33.33 is due June 10, 2031"), "{reminder}");
    assert_eq!(parts(&bill, "remaining").await, ["5.00", "35.33", "33.34"]);
}

#[tokio::test]
async fn a_refund_with_its_credit_note_leaves_the_part_paid() {
    let (world, shop) = World::open_at("2031-05-01T14:00:00Z").await;
    let bill = in_thirds(&shop, json!({})).await;
    let payment = bill.cash("33.33").await;
    shop.refund(&payment, "5", json!({"credit_note": 1})).await.is(201);
    assert_eq!(parts(&bill, "amount").await, ["28.33", "33.33", "33.34"]);
    assert_eq!(parts(&bill, "remaining").await, ["0.00", "33.33", "33.34"]);

    bill.credit(json!({"amount": "4"})).await.is(201);
    bill.edit(json!({"due_date": "2031-07-20"})).await.is(200);
    assert_eq!(parts(&bill, "amount").await, ["28.33", "33.33", "29.34"]);
    live_through(&world, "2031-06-07").await;
    assert_eq!(reminders(&shop).await, ["Reminder: a payment for Work is due on June 10, 2031"]);
    assert_eq!(ageing(&shop, "2031-06-01").await, "62.67 0.00 0.00 0.00 0.00");
}

#[tokio::test]
async fn a_late_fee_that_is_left_unpaid_earns_no_further_fee() {
    let (world, shop) = World::open().await;
    let bill = in_thirds(&shop, json!({"late_fee_rate": "10", "late_fee_monthly": 1})).await;
    world.jump("2031-05-12T12:00:00Z").await;
    bill.cash("100").await;
    world.jump("2031-09-20T12:00:00Z").await;
    assert_eq!(bill.read("").await["late_fee_charged"], "3.33");
}

#[tokio::test]
async fn a_plan_that_is_agreed_after_a_refund_is_chased() {
    let (world, shop) = World::open_at("2031-05-01T14:00:00Z").await;
    let bill = in_thirds(&shop, json!({})).await;
    shop.refund(&bill.cash("66.66").await, "5", json!({})).await.is(201);
    let sooner = json!([{"due_date": "2031-05-05"}, {"due_date": "2031-05-25"}]);
    bill.edit(json!({"installments": sooner})).await.is(200);
    live_through(&world, "2031-05-05").await;
    assert_eq!(reminders(&shop).await.len(), 2);
}
