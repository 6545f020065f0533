//! One payment for several invoices.

use super::*;
use crate::installments::thirds;

const CHANGED: &str = "An invoice has changed since this page was shown";

async fn credit(customer: &Customer) -> String {
    let accounts = customer.shop.get(&format!("{}/account", customer.path)).await.root(200);
    text(&accounts[0]["credit"])
}

#[tokio::test]
async fn one_card_payment_pays_what_is_ticked_with_one_receipt_and_can_be_refunded() {
    let (_world, shop, ada) = open().await;
    let first = ada.bill_with("40", json!({"due_date": "2031-05-05"})).await;
    let in_parts = ada.bill_with("90", json!({"installments": thirds(), "due_date": null})).await;
    let left_out = ada.bill("7").await;
    let portal = ada.enter().await;
    let proposed = [tick(&first, "40.00"), tick(&in_parts, "30.00"), tick(&left_out, "7.00")];
    assert_eq!(portal.ticked().await, proposed);

    let gateway_page = portal.start_paying(&proposed[..2], "cc").await.redirect();
    portal
        .api
        .get(&gateway_page)
        .await
        .says("2 invoices")
        .says("$70.00")
        .says("Back to your account");
    let home = portal.follow(portal.enter_card(&gateway_page).await).await;
    home.says("Your payment of $70.00 was received").says("$67.00");
    portal.follow(portal.enter_card(&gateway_page).await).await;
    assert_eq!(remaining([&first, &in_parts, &left_out]).await, ["0.00", "60.00", "7.00"]);
    assert_eq!(ada.mail_kinds().await, ["receipt"]);
    let receipts = portal.open("/payments").await.says("Visa ending in 1111").links("receipt.pdf");
    assert_eq!(receipts.len(), 1);
    assert!(portal.api.get(&receipts[0]).await.is(200).bytes.starts_with(b"%PDF-"));

    let payments = shop.list("transactions").await;
    assert_eq!(column(&payments, "transaction_amount"), ["70.00"]);
    shop.refund(&payments[0], "70", json!({})).await.is(201);
    portal.open("/payments").await.says("Refunded").says("-$70.00");
    assert_eq!(portal.ticked().await, proposed);
}

#[tokio::test]
async fn a_debit_for_several_is_pending_and_then_settles_fails_or_is_returned() {
    let (world, shop) = World::open().await;
    let mut payers = Vec::new();
    for (name, account, outcome) in
        [("Settles", "12345678", ""), ("Fails", "12345678", "fail"), ("Returned", "12340000", "")]
    {
        let customer = Customer::add(&shop, name).await;
        let bills = [customer.bill("10").await, customer.bill("20").await];
        let portal = customer.enter().await;
        let boxes = portal.ticked().await;
        let gateway_page = portal.start_paying(&boxes, "ach").await.redirect();
        let fields = [("account_number", account), ("outcome", outcome)];
        let back = portal.api.form(&gateway_page, &fields).await.redirect();
        let home = portal.api.get(&back).await.says("Your bank payment of $30.00 is pending");
        home.says("Payments under way").never_says("checkbox");
        portal.start_paying(&boxes, "cc").await.is(409).says(CHANGED);
        payers.push((customer, bills, portal, back));
    }
    go_to(&world, "05-04").await;
    assert_eq!(remaining(&payers[2].1).await, ["0.00"; 2]);
    go_to(&world, "05-07").await;

    let (customer, bills, portal, back) = &payers[0];
    assert_eq!(remaining(bills).await, ["0.00"; 2]);
    assert_eq!(customer.mail_kinds().await, ["payment_pending", "receipt"]);
    portal.api.get(back).await.says("was received").says("all paid up");
    for ((customer, bills, portal, back), state) in
        payers[1..].iter().zip(["Failed", "Returned by"])
    {
        assert_eq!(remaining(bills).await, ["10.00", "20.00"]);
        assert_eq!(customer.mail_kinds().await.pop().unwrap(), "payment_failed");
        portal.api.get(back).await.says("did not go through").never_says("Thank you");
        portal.open("/payments").await.says(state).never_says("receipt.pdf");
        assert_eq!(portal.ticked().await.len(), 2);
    }
}

#[tokio::test]
async fn an_invoice_that_is_paid_voided_or_edited_meanwhile_is_never_charged_as_it_was() {
    let (world, _shop, ada) = open().await;
    let steady = ada.bill("5").await;
    let portal = ada.enter().await;
    for change in ["paid", "voided", "lowered", "deleted"] {
        let bill = ada.bill("50").await;
        let boxes = [tick(&steady, "5.00"), tick(&bill, "50.00")];
        let gateway_page = portal.start_paying(&boxes, "cc").await.redirect();
        match change {
            "paid" => drop(bill.cash("50").await),
            "voided" => drop(bill.act("void").await.is(200)),
            "lowered" => drop(bill.edit(json!({"item_list": {"Work": "45"}})).await.is(200)),
            _ => drop(ada.shop.delete(&bill.path).await.is(204)),
        }
        portal.enter_card(&gateway_page).await.is(410);
        let status = if change == "deleted" { 404 } else { 409 };
        portal
            .start_paying(&boxes, "cc")
            .await
            .is(status)
            .says(CHANGED)
            .never_says("value=\"50.00\"");
        assert_eq!(remaining([&steady]).await, ["5.00"], "{change}");
    }

    // Of two tabs only the later can take money, and so for an invoice's own page.
    let other = ada.bill("8").await;
    let boxes = [tick(&steady, "5.00"), tick(&other, "8.00")];
    let own_page = other.start_paying("8").await.redirect();
    let first_tab = portal.start_paying(&boxes, "cc").await.redirect();
    let second_tab = portal.start_paying(&boxes, "ach").await.redirect();
    portal.enter_card(&own_page).await.is(410);
    portal.enter_card(&first_tab).await.is(410);
    portal.api.form(&second_tab, &[("account_number", "12345678")]).await.is(303);

    // Money that arrives for an invoice which was paid another way is the customer's credit.
    other.cash("8").await;
    go_to(&world, "05-05").await;
    assert_eq!(remaining([&steady, &other]).await, ["0.00"; 2]);
    assert_eq!(credit(&ada).await, "8.00");
    portal.open("").await.says("Your credit</dt><dd>$8.00");
}

#[tokio::test]
async fn twenty_five_are_paid_at_once_and_each_refusal_says_why() {
    let (_world, shop, ada) = open().await;
    let mut all = Vec::new();
    for _ in 0..26 {
        all.push(tick(&ada.bill("2").await, "2.00"));
    }
    let in_dinars = ada.bill_with("1.250", json!({"currency": "KWD"})).await;
    in_dinars.edit(json!({"ach_product_transaction_id": null})).await.is(200);
    let dinars = tick(&in_dinars, "1.250");
    let portal = ada.enter().await;
    let ticked = portal.ticked().await;
    assert!(ticked.len() == 26 && ticked.contains(&dinars), "{ticked:?}");

    for (boxes, method, words) in [
        (vec![], "cc", "Choose at least one invoice"),
        (all.clone(), "cc", "at most 25 invoices"),
        (vec![all[0].clone(), dinars.clone()], "cc", "in one currency"),
        (vec![dinars.clone()], "ach", "not available"),
        (vec![all[0].clone()], "more", "not available"),
        (vec![all[0].clone()], "cash", "not available"),
        (vec![(all[0].0.clone(), "two".into())], "cc", "could not be read"),
    ] {
        portal.start_paying(&boxes, method).await.is(422).says(words);
    }
    for boxes in [&all[..25], &[dinars]] {
        let gateway_page = portal.start_paying(boxes, "cc").await.redirect();
        portal.follow(portal.enter_card(&gateway_page).await).await.says("was received");
    }
    assert_eq!(ada.mail_kinds().await, ["receipt"; 2]);
    assert_eq!(portal.ticked().await, all[25..]);
    assert_eq!(shop.list("transactions").await.as_array().unwrap().len(), 2);
}
