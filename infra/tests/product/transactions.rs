//! Payments taken elsewhere, and linking them.

use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn b1_an_invoice_is_paid_only_at_its_last_cent() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    for (amount, balance) in
        [("33.33", "66.67 3"), ("33.33", "33.34 3"), ("33.33", "0.01 3"), ("0.01", "0.00 2")]
    {
        bill.cash(amount).await;
        assert_eq!(bill.balance().await, balance);
    }
    assert_eq!(bill.notices().await, ["paid_notice"]);
}

#[tokio::test]
async fn b2_an_overpayment_after_expiry_shows() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"item_list": {"A": 80}, "expire_date": "2031-05-02"})).await;
    bill.cash("50.00").await;
    world.jump("2031-05-04T00:00:00Z").await;
    bill.cash("45.00").await;
    assert_eq!(bill.payments().await, ["50.00", "45.00"]);
    assert_has(
        &bill.read("").await,
        json!({"remaining_balance": "0.00", "overpaid_amount": "15.00", "payment_status_id": 2}),
    );
    assert_eq!(bill.notices().await, ["paid_notice", "overpaid_notice"]);
    bill.edit(json!({"title": "Still editable"})).await.is(200);
}

#[tokio::test]
async fn b3_an_edit_keeps_what_was_paid() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"item_list": {"A": 200}})).await;
    bill.cash("50.00").await;
    for (edit, status, balance) in [
        (json!({"title": "New"}), 200, "150.00 3"),
        (json!({"item_list": {"A": 260}}), 200, "210.00 3"),
        (json!({"item_list": {"A": 40}, "title": "Lost"}), 422, "210.00 3"),
        (json!({"item_list": {"A": 50}}), 200, "0.00 2"),
    ] {
        bill.edit(edit).await.is(status);
        assert_eq!(
            (bill.balance().await, text(&bill.read("").await["title"])),
            (balance.into(), "New".into())
        );
    }
}

/// The keys of a transaction in Paya's answer to `addTransaction`.
const PAYA_KEYS: &str = "id payment_method account_vault_id recurring_id first_six last_four \
    account_holder_name transaction_amount description transaction_code avs batch order_num \
    verbiage transaction_settlement_status effective_date routing return_date created_ts \
    modified_ts transaction_api_id terms_agree notification_email_address \
    notification_email_sent response_message auth_amount auth_code status_id type_id location_id \
    reason_code_id contact_id billing_zip billing_street product_transaction_id tax customer_ip \
    customer_id po_number avs_enhanced cvv_response billing_phone billing_city billing_state \
    clerk_number tip_amount bill_payment created_user_id modified_user_id ach_identifier \
    check_number settle_date charge_back_date void_date account_type is_recurring \
    is_accountvault transaction_c1 transaction_c2 transaction_c3 additional_amounts \
    terminal_serial_number entry_mode_id terminal_id quick_invoice_id ach_sec_code custom_data \
    hosted_payment_page_id trx_source_id transaction_batch_id recurring_flag recurring_number \
    installment_number installment_total_count emv_receipt_data _links";

#[tokio::test]
async fn payas_add_and_remove_transaction() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"item_list": {"item1": "1", "item2": "1"}})).await;
    let payment = shop.try_cash("1.00", json!({"order_num": "123456789"})).await.root(201);
    for _ in 0..2 {
        let added = bill.relink("add", &payment["id"]).await.root(200);
        assert_has(
            &added,
            json!({
                "payment_status_id": 3,
                "amount_due": "2.00",
                "remaining_balance": "1.00",
                "item_list": {"item1": "1", "item2": "1"},
            }),
        );
        assert_eq!(column(&added["transactions"], "quick_invoice_id"), [bill.id.as_str()]);
        let linked = &added["transactions"][0];
        assert_has(
            linked,
            json!({
                "transaction_amount": "1.00",
                "auth_amount": "1.00",
                "status_id": 101,
                "type_id": 20,
                "trx_source_id": 12,
                "order_num": "123456789",
            }),
        );
        assert_eq!(PAYA_KEYS.split(' ').find(|key| linked.get(key).is_none()), None);
    }
    for _ in 0..2 {
        let removed = bill.relink("remove", &payment["id"]).await.root(200);
        assert_has(
            &removed,
            json!({"payment_status_id": 1, "remaining_balance": "2.00", "transactions": []}),
        );
    }
    assert!(bill.payments().await.is_empty());
    shop.change(
        "transaction",
        &payment["id"],
        json!({"quick_invoice_id": bill.id, "description": "Cheque"}),
    )
    .await
    .says("Cheque")
    .is(200);
    assert_eq!(bill.balance().await, "1.00 3");
    assert_eq!(
        column(&shop.mail_to("payer@example.com").await.into(), "kind"),
        ["invoice", "receipt"]
    );
    shop.change(
        "transaction",
        &payment["id"],
        json!({"quick_invoice_id": null, "check_number": 1042}),
    )
    .await
    .says(r#""check_number":"1042""#);
    assert_eq!(bill.balance().await, "2.00 1");
}

#[tokio::test]
async fn a_transaction_counts_on_one_invoice_of_its_own_location_and_currency() {
    let (world, shop) = World::open().await;
    let first = shop.create(json!({})).await;
    let second = shop.create(json!({})).await;
    let foreign = world.shop(json!({})).await.try_cash("5", json!({})).await.root(201);
    let euros = shop.try_cash("5", json!({"currency": "EUR"})).await.root(201);
    for id in [&json!(UNKNOWN_ID), &json!("x"), &json!(null), &foreign["id"], &euros["id"]] {
        first.relink("add", id).await.refuses(&["transaction_id"]);
    }
    let payment = shop.try_cash("5", json!({})).await.root(201);
    let race = join_all([&first, &second].map(|bill| bill.relink("add", &payment["id"]))).await;
    let (winner, loser) = if race[0].status == 200 { (&first, &second) } else { (&second, &first) };
    assert_eq!(race[0].status + race[1].status, 200 + 422);
    loser.relink("remove", &payment["id"]).await.refuses(&["transaction_id"]);
    assert_eq!(
        (winner.balance().await, loser.balance().await),
        ("95.00 3".into(), "100.00 1".into())
    );
}

#[tokio::test]
async fn a_payment_is_checked_keyed_once_and_never_takes_a_card() {
    let (_world, shop) = World::open().await;
    let card = json!({
        "payment_method": "cc",
        "account_number": GOOD_CARD,
        "quick_invoice_id": UNKNOWN_ID,
        "contact_api_id": "nobody",
    });
    let refusal = shop.try_cash("0", card).await.refuses(&[
        "payment_method",
        "account_number",
        "quick_invoice_id",
        "contact_api_id",
        "transaction_amount",
    ]);
    assert!(!refusal.text().contains(GOOD_CARD));
    shop.try_cash("5", json!({"action": "authonly"})).await.refuses(&["action"]);

    let keyed = join_all((0..5).map(|_| {
        shop.try_cash(
            "5",
            json!({"transaction_api_id": "k-1", "notification_email_address": "r@example.com"}),
        )
    }))
    .await;
    assert_eq!(keyed.iter().filter(|reply| reply.status == 201).count(), 1);
    let found = shop.list("transactions?transaction_api_id=k-1").await;
    shop.try_cash("5", json!({"transaction_api_id": "k-1"}))
        .await
        .refuses(&["transaction_api_id"])
        .says(&text(&found[0]["id"]));
    assert_eq!(column(&shop.mail_to("r@example.com").await.into(), "kind"), ["receipt"]);
    assert_eq!(
        shop.change("transaction", &found[0]["id"], found[0].clone()).await.root(200),
        found[0]
    );
}

#[tokio::test]
async fn a_deleted_invoices_payment_moves_to_its_replacement_and_is_read_in_its_currency() {
    let (_world, shop) = World::open().await;
    let old = shop.create(json!({"currency": "EUR"})).await;
    let new = shop.create(json!({"currency": "EUR"})).await;
    shop.try_cash("$50", json!({"quick_invoice_id": old.id}))
        .await
        .refuses(&["transaction_amount"]);
    let payment = old.cash("€50").await;
    shop.delete(&old.path).await.is(204);
    new.relink("add", &payment["id"]).await.is(200);
    assert_eq!((new.balance().await, old.payments().await.len()), ("50.00 3".into(), 0));
}
