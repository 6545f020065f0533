//! What is charged, when, and what stops it.

use super::*;

#[tokio::test]
async fn an_invoice_pays_itself_on_its_due_date_after_a_notice_and_without_a_reminder() {
    let (world, ada) = open().await;
    ada.agree_by_card(GOOD_CARD).await;
    let account = json!({"currency": "USD", "holder": "Shop", "account_number": "55501234"});
    ada.shop.add("bankaccount", account).await;
    let bill = ada.bill(json!({"late_fee": "5.00"})).await;
    let announcement = "$100.00 will be paid automatically on May 20, 2031 (Visa ending in 1111)";
    assert!(ada.last_mail().await.contains(announcement));
    let page = bill.page().await.says("automatically on May 20, 2031").text();
    assert!(!page.contains("55501234") && !page.contains("ending in"));
    assert!(!ada.last_mail().await.contains("55501234"));

    morning_of(&world, "05-17").await;
    assert!(ada.last_mail().await.contains(announcement));
    world.jump("2031-05-20T12:59:00Z").await;
    assert_eq!(bill.balance().await, "100.00 1");
    morning_of(&world, "05-20").await;
    assert_eq!(tries(&bill).await, ["100.00 101"]);
    morning_of(&world, "06-30").await;
    assert_eq!(kinds(&bill).await, ["invoice", "autopay_notice", "receipt"]);
    assert_eq!(bill.transactions().await[0]["consent_id"], ada.listed("consents").await[0]["id"]);
    for mail in ada.shop.mail_to(ADA).await {
        let link = stop_link(&text(&mail["text"]));
        assert!(text(&mail["html"]).contains(&link), "{}", mail["kind"]);
    }
}

#[tokio::test]
async fn what_is_due_already_or_has_grown_is_announced_and_charged_the_day_after() {
    let (world, ada) = open().await;
    let overdue = ada.bill(json!({"due_date": "2031-04-20", "send_email": 0})).await;
    let raised = ada.bill(json!({"due_date": "2031-05-10"})).await;
    ada.agree_by_card(GOOD_CARD).await;
    assert!(text(&overdue.mail_to(ADA).await[0]["text"]).contains("automatically on May 2, 2031"));
    assert_eq!(overdue.balance().await, "100.00 1");

    world.jump("2031-05-10T12:00:00Z").await;
    assert_eq!(tries(&overdue).await, ["100.00 101"]);
    raised.edit(json!({"item_list": {"Work": "150.00"}})).await.is(200);
    morning_of(&world, "05-10").await;
    assert!(ada.last_mail().await.contains("$150.00 will be paid automatically on May 11, 2031"));
    assert!(tries(&raised).await.is_empty());
    morning_of(&world, "05-11").await;
    assert_eq!(tries(&raised).await, ["150.00 101"]);
}

#[tokio::test]
async fn instalments_and_a_series_are_charged_part_by_part_after_credit() {
    let (world, ada) = open().await;
    ada.agree_by_card(GOOD_CARD).await;
    let parts = ["05-20", "06-20", "07-20"].map(|day| json!({"due_date": format!("2031-{day}")}));
    let plan = ada.bill(json!({"due_date": null, "installments": parts})).await;
    ada.shop.series(json!({"contact_id": ada.id, "item_list": {"Rent": "500"}})).await.is(201);
    ada.shop.try_cash("10.00", json!({"contact_id": ada.id, "allocations": []})).await.is(201);

    for day in ["05-20", "06-01", "06-11", "06-17", "06-20", "07-01", "07-11", "07-20"] {
        morning_of(&world, day).await;
    }
    let charged = ada.shop.list("transactions?payment_method=cc&sort=created_ts").await;
    let amounts = ["23.33", "500.00", "33.33", "500.00", "33.34"];
    assert_eq!(column(&charged, "transaction_amount"), amounts);
    assert_eq!(plan.balance().await, "0.00 2");
    let mail = column(&ada.shop.mail_to(ADA).await.into(), "kind");
    assert!(!mail.iter().any(|kind| kind.starts_with("reminder")), "{mail:?}");
}

#[tokio::test]
async fn nothing_is_charged_that_was_paid_withdrawn_disputed_promised_or_refunded() {
    let (world, ada) = open().await;
    ada.agree_by_card(GOOD_CARD).await;
    let [paid, part, void, disputed, promised, refunded, bank_only, at_gateway] = [
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
        ada.bill(json!({})).await,
    ];
    bank_only.edit(json!({"cc_product_transaction_id": null})).await.is(200);
    world.jump("2031-05-20T12:00:00Z").await;
    paid.cash("100.00").await;
    part.cash("40.00").await;
    void.act("void").await.is(200);
    disputed.edit(json!({"disputed": 1})).await.is(200);
    promised.edit(json!({"reminders_paused_until": "2031-05-25"})).await.is(200);
    let open_page = at_gateway.start_paying("100.00").await.redirect();

    morning_of(&world, "05-20").await;
    at_gateway.enter_card(&open_page, GOOD_CARD).await.is(410);
    ada.shop.refund(&refunded.transactions().await[0], "100.00", json!({})).await.is(201);
    morning_of(&world, "05-25").await;
    assert_eq!(tries(&paid).await.len(), 1);
    assert_eq!(tries(&part).await, ["40.00 101", "60.00 101"]);
    assert_eq!(tries(&at_gateway).await, ["100.00 101"]);
    for untouched in [&void, &disputed, &promised, &bank_only] {
        assert!(tries(untouched).await.is_empty());
    }

    disputed.edit(json!({"disputed": 0})).await.is(200);
    morning_of(&world, "05-26").await;
    assert_eq!(tries(&promised).await, ["100.00 101"]);
    assert!(tries(&disputed).await.is_empty(), "it is announced anew first");
    morning_of(&world, "05-27").await;
    assert_eq!(tries(&disputed).await, ["100.00 101"]);
    assert_eq!(refunded.balance().await, "100.00 1");
    assert!(kinds(&bank_only).await.contains(&"reminder_due".into()));
}

#[tokio::test]
async fn a_customer_who_cannot_be_told_is_not_charged() {
    let (world, ada) = open().await;
    ada.agree_by_card(GOOD_CARD).await;
    let told_before = ada.bill(json!({"email": "office@example.com"})).await;
    assert_eq!(kinds(&told_before).await, ["autopay_notice"]);
    let block = ada.shop.add("emailblacklist", json!({"email": ADA})).await;
    let bill = ada.bill(json!({"send_email": 0})).await;

    morning_of(&world, "05-22").await;
    assert!(tries(&told_before).await.is_empty());
    assert!(tries(&bill).await.is_empty());
    ada.shop.delete(&format!("/v2/emailblacklists/{}", text(&block["id"]))).await.is(204);
    morning_of(&world, "05-23").await;
    assert!(tries(&bill).await.is_empty());
    morning_of(&world, "05-24").await;
    assert_eq!(tries(&bill).await, ["100.00 101"]);
}

#[tokio::test]
async fn nothing_is_charged_before_its_announced_day_and_a_void_stops_only_its_own_part() {
    let (world, ada) = open().await;
    ada.agree_by_card(GOOD_CARD).await;
    let promised = json!({"due_date": "2031-05-05", "reminders_paused_until": "2031-06-30"});
    let promised = ada.bill(promised).await;
    let parts = ["05-10", "06-10"].map(|day| json!({"due_date": format!("2031-{day}")}));
    let plan = ada.bill(json!({"due_date": null, "installments": parts})).await;
    morning_of(&world, "05-10").await;
    promised.edit(json!({"reminders_paused_until": null})).await.is(200);
    let first = plan.transactions().await[0]["id"].clone();
    ada.shop.change("transaction", &first, json!({"action": "void"})).await.is(200);

    morning_of(&world, "05-11").await;
    assert!(tries(&promised).await.is_empty());
    morning_of(&world, "05-12").await;
    assert_eq!(tries(&promised).await, ["100.00 101"]);
    assert_eq!(tries(&plan).await, ["50.00 201"]);
    plan.cash("50.00").await;
    morning_of(&world, "06-10").await;
    assert_eq!(plan.balance().await, "0.00 2");
}
