//! Applying credit, by hand and at issue, and moving it.

use super::*;

#[tokio::test]
async fn the_oldest_payments_credit_goes_first_and_is_no_new_payment() {
    let (world, shop, ada) = open().await;
    go_to(&world, "05-10").await;
    let newer = ada.prepay("50").await;
    let earlier = json!({"allocations": [], "effective_date": "2031-05-02"});
    let older = ada.try_pay("30", earlier).await.root(201);
    let bill = ada.bill("60").await;
    let mail_before = ada.mail_kinds().await;

    assert_eq!(ada.apply(&bill, Some("40")).await.root(200)["remaining_balance"], "20.00");
    assert_eq!(split(&shop, &older).await, (vec![share(&bill, "30.00")], "0.00".into()));
    assert_eq!(split(&shop, &newer).await, (vec![share(&bill, "10.00")], "40.00".into()));
    assert_eq!(ada.apply(&bill, None).await.root(200)["payment_status_id"], 2);
    assert_eq!(split(&shop, &newer).await, (vec![share(&bill, "30.00")], "20.00".into()));
    assert_eq!(column(&shop.list("transactions").await, "id").len(), 2);
    assert_eq!(ada.mail_kinds().await, mail_before);
}

#[tokio::test]
async fn no_more_is_applied_than_there_is_or_than_is_owed() {
    let (_world, shop, ada) = open().await;
    let [small, large] = ada.bills(["10", "100"]).await;
    ada.prepay("50").await;
    ada.apply(&small, Some("10.01")).await.refuses(&["amount"]).says("$10.00");
    ada.apply(&large, Some("50.01")).await.refuses(&["amount"]).says("$50.00");
    for amount in ["0", "-1", "1.0001"] {
        ada.apply(&large, Some(amount)).await.refuses(&["amount"]);
    }

    let void = ada.bill("100").await;
    void.act("void").await.is(200);
    let paid = ada.bill("100").await;
    paid.cash("100").await;
    let draft = ada.bill_with("100", json!({"draft": 1})).await;
    let euros = ada.bill_with("100", json!({"currency": "EUR"})).await;
    let bobs = Customer::add(&shop, "Bob", json!({})).await.bill("100").await;
    for bill in [void, paid, draft, euros, bobs] {
        ada.apply(&bill, None).await.is(422);
    }
    assert_eq!(ada.account().await, "110.00 - 50.00 = 60.00");
}

#[tokio::test]
async fn a_repeated_key_applies_credit_once() {
    let (_world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    ada.prepay("50").await;
    let path = format!("{}/applycredit", bill.path);
    for _ in 0..2 {
        let keyed = shop.with("idempotency-key", "once");
        let applied = keyed.post(&path, json!({"credit": {"amount": "20"}})).await;
        assert_eq!(applied.root(200)["remaining_balance"], "80.00");
    }
    assert_eq!(ada.account().await, "80.00 - 30.00 = 50.00");
}

#[tokio::test]
async fn the_credit_of_more_payments_than_one_commit_holds_is_applied_in_several_requests() {
    let (_world, _shop, ada) = open().await;
    for _ in 0..30 {
        ada.prepay("1").await;
    }
    let bill = ada.bill("100").await;
    for _ in 0..3 {
        ada.apply(&bill, None).await;
    }
    assert_eq!(ada.account().await, "70.00 - 0.00 = 70.00");
}

#[tokio::test]
async fn two_people_who_apply_one_credit_at_once_spend_it_once() {
    let (world, shop) = World::open().await;
    for is_overpayment in [false, true] {
        let mut races = world.races();
        while races.remain() {
            let ada = Customer::add(&shop, "Ada", json!({})).await;
            let [first, second] = ada.bills(["100", "100"]).await;
            if is_overpayment {
                ada.bill("10").await.cash("70").await;
            } else {
                ada.prepay("60").await;
            }
            let (one, other) = races.run(ada.apply(&first, None), ada.apply(&second, None)).await;
            let left = remaining([&first, &second]).await;
            match (one.status, other.status) {
                (200, 422) => assert_eq!(left, ["40.00", "100.00"]),
                (422, 200) => assert_eq!(left, ["100.00", "40.00"]),
                statuses => panic!("{statuses:?} leave {left:?}"),
            }
            assert_eq!(ada.account().await, "140.00 - 0.00 = 140.00");
        }
    }
}

#[tokio::test]
async fn credit_that_is_applied_and_refunded_at_once_pays_nothing() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let ada = Customer::add(&shop, "Ada", json!({})).await;
        let bill = ada.bill("100").await;
        let payment = ada.prepay("60").await;
        let (_, refund) =
            races.run(ada.apply(&bill, None), shop.refund(&payment, "60", json!({}))).await;
        refund.is(201);
        assert_eq!(ada.account().await, "100.00 - 0.00 = 100.00");
    }
}

#[tokio::test]
async fn by_a_setting_an_invoice_takes_credit_before_it_is_mailed() {
    let (world, shop, ada) = open().await;
    ada.prepay("35").await;
    world.settle().await;
    assert_eq!(ada.bill("100").await.balance().await, "100.00 1");

    let settings = shop.configure(json!({"apply_credit_at_issue": 1})).await.root(200);
    assert_eq!(settings["apply_credit_at_issue"], 1);
    assert_eq!(ada.bill_with("100", json!({"currency": "EUR"})).await.balance().await, "100.00 1");
    let created = shop.try_create(json!({"contact_id": ada.id, "send_email": 1})).await.root(201);
    assert_has(&created, json!({"remaining_balance": "65.00", "payment_status_id": 3}));
    let mail = ada.last_mail().await;
    assert_eq!(mail["kind"], "invoice");
    assert_mail_says(&mail, &["$65.00"], &[]);
}

#[tokio::test]
async fn a_draft_and_a_series_take_credit_at_issue_and_an_import_does_not() {
    let (world, shop, ada) = open().await;
    shop.configure(json!({"apply_credit_at_issue": 1})).await.is(200);
    ada.prepay("130").await;
    let draft = ada.bill_with("100", json!({"draft": 1})).await;
    let series = ada.series().await;
    let file = "Number,Customer,Email,Due date,Total\nOLD,Ada,ada@example.com,2031-07-20,500\n";
    shop.raw(Method::POST, "/v2/imports", "text/csv", file).await.is(202);
    world.settle().await;
    assert_eq!(ada.account().await, "500.00 - 130.00 = 370.00");

    assert_eq!(draft.act("issue").await.root(200)["remaining_balance"], "0.00");
    go_to(&world, "06-01").await;
    assert_eq!(issued_by(&shop, &series).await.balance().await, "70.00 3");
    assert_mail_says(&ada.last_mail().await, &["$70.00"], &[]);
}

#[tokio::test]
async fn a_new_invoice_leaves_the_credit_that_a_reminder_counted_on() {
    let (world, shop, ada) = open().await;
    shop.configure(json!({"apply_credit_at_issue": 1, "reminders_by_customer": 1})).await.is(200);
    let older = ada.bill_with("824", json!({"late_fee": "10"})).await;
    ada.prepay("70").await;
    go_to(&world, "05-17").await;
    assert_mail_says(&ada.last_mail().await, &["$754.00"], &[]);
    let later = json!({"due_date": "2031-08-01"});
    let before_the_cheque = ada.bill_with("500", later.clone()).await;
    ada.pay("774", &[share(&older, "754")]).await;
    let after_it = ada.bill_with("500", later).await;

    go_through(&world, &["05-21", "05-28"]).await;
    let bills = [&older, &before_the_cheque, &after_it];
    assert_eq!(remaining(bills).await, ["70.00", "500.00", "480.00"]);
    assert_eq!(ada.last_mail().await["kind"], "receipt");
}

#[tokio::test]
async fn two_invoices_that_are_issued_at_once_share_the_credit() {
    let (world, shop) = World::open().await;
    shop.configure(json!({"apply_credit_at_issue": 1})).await.is(200);
    let mut races = world.races();
    while races.remain() {
        let ada = Customer::add(&shop, "Ada", json!({})).await;
        ada.prepay("130").await;
        let (first, second) = races.run(ada.bill("100"), ada.bill("100")).await;
        let mut left = remaining([&first, &second]).await;
        left.sort();
        assert_eq!(left, ["0.00", "70.00"]);
    }
}

#[tokio::test]
async fn new_allocations_replace_the_old_ones_from_today() {
    let (world, shop, ada) = open().await;
    let [first, second, third] = ada.bills(["100", "100", "100"]).await;
    let payment = ada.pay("200", &[whole(&first), whole(&second)]).await;
    go_to(&world, "05-10").await;

    reallocate(&shop, &payment, &[share(&second, "100"), share(&third, "30")]).await.is(200);
    let shares = vec![share(&second, "100.00"), share(&third, "30.00")];
    assert_eq!(split(&shop, &payment).await, (shares, "70.00".into()));
    assert_eq!(remaining([&first, &second, &third]).await, ["100.00", "0.00", "70.00"]);
    assert_eq!(ageing(&shop, "05-09").await, ["100.00 0.00 100.00"]);
    assert_eq!(ageing(&shop, "05-10").await, ["170.00 70.00 100.00"]);

    let before = fetch(&shop, &payment).await;
    let too_much = [whole(&first), share(&second, "100"), share(&third, "0.01")];
    let refusal = reallocate(&shop, &payment, &too_much).await;
    refusal.refuses(&["allocations"]).says("Allocation 3, amount: ");
    assert_eq!(fetch(&shop, &payment).await, before);
}

#[tokio::test]
async fn only_a_payment_without_allocations_goes_to_another_customer() {
    let (_world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let bill = ada.bill("100").await;
    let payment = ada.pay("60", &[whole(&bill)]).await;
    let give_to_bob = || shop.change("transaction", &payment["id"], json!({"contact_id": bob.id}));
    give_to_bob().await.refuses(&["contact_id"]);
    bill.edit(json!({"contact_id": bob.id})).await.refuses(&["contact_id"]);

    reallocate(&shop, &payment, &[]).await.is(200);
    give_to_bob().await.is(200);
    assert_eq!(ada.account().await, "100.00 - 0.00 = 100.00");
    assert_eq!(bob.account().await, "0.00 - 60.00 = -60.00");
    bill.edit(json!({"contact_id": bob.id})).await.is(200);
    assert_eq!(bob.apply(&bill, None).await.root(200)["remaining_balance"], "40.00");
}

#[tokio::test]
async fn with_today_closed_credit_is_neither_applied_nor_moved() {
    let (_world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let payment = ada.prepay("60").await;
    close_through(&shop, "05-01").await;
    ada.apply(&bill, None).await.refuses(&["books_closed_through"]);
    reallocate(&shop, &payment, &[whole(&bill)]).await.refuses(&["books_closed_through"]);
}
