//! A client that knows nothing of the new fields sends them back with a fetched record.

use super::*;

async fn send_back(shop: &Shop, record: &Value, changes: Value) -> Reply {
    shop.change("transaction", &record["id"], merged(record.clone(), changes)).await
}

#[tokio::test]
async fn an_old_copy_of_a_whole_payment_is_linked_only_by_its_invoice_id() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let fetched = first.cash("100").await;
    for _ in 0..2 {
        send_back(&shop, &fetched, json!({"quick_invoice_id": null})).await.is(200);
        assert_eq!(remaining([&first, &second]).await, ["100.00", "100.00"]);
    }
    send_back(&shop, &fetched, json!({"quick_invoice_id": second.id})).await.is(200);
    assert_eq!(remaining([&first, &second]).await, ["100.00", "0.00"]);
}

#[tokio::test]
async fn an_old_copy_of_a_split_payment_takes_no_credit_back() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "50"]).await;
    let fetched = ada.pay("150", &[share(&first, "100")]).await;
    ada.apply(&second, None).await.is(200);
    send_back(&shop, &fetched, json!({"description": "Late"})).await.refuses(&["allocations"]);
    assert_eq!(remaining([&first, &second]).await, ["0.00", "0.00"]);

    let fresh = fetch(&shop, &fetched).await;
    send_back(&shop, &fresh, json!({"allocations": [share(&second, "50")]})).await.is(200);
    assert_eq!(remaining([&first, &second]).await, ["100.00", "0.00"]);
}

#[tokio::test]
async fn an_old_copy_of_the_location_moves_no_count() {
    let (_world, shop, _ada) = open().await;
    let change = async |fields| shop.change("location", &json!(shop.id), fields).await.root(200);
    let fetched = change(json!({"invoice_number_format": "A-{seq}"})).await;
    shop.create(json!({})).await;
    let renamed = change(merged(fetched, json!({"name": "New"}))).await;
    assert_eq!(renamed["next_invoice_number"], 2);
    change(merged(renamed, json!({"invoice_number_format": "B-{seq}"}))).await;
    assert_eq!(field(&shop.create(json!({})).await, "invoice_number").await, "B-1");
}

#[tokio::test]
async fn a_sync_by_a_merged_contacts_key_does_not_overwrite_the_other() {
    let (_world, shop, ada) = open().await;
    let twin = Customer::add(&shop, "Twin", json!({"contact_api_id": "twin"})).await;
    ada.absorb(&twin).await.is(200);
    let sync = json!({"contact_api_id": "twin", "update_if_exists": 1});
    let synced = Customer::add(&shop, "Twin", sync).await;
    assert_eq!(synced.id, ada.id);
    assert_has(&ada.read().await, json!({"last_name": "Ada", "email": ada.email}));
}

#[tokio::test]
async fn lines_that_are_sent_again_as_at_first_keep_their_default_tax() {
    let (_world, shop, _ada) = open().await;
    let taxed = Customer::add(&shop, "Taxed", json!({"tax_rate": "10"})).await;
    let line = json!({"description": "Work", "unit_price": "100"});
    let fields = json!({"contact_id": taxed.id, "item_list": null, "lines": [line]});
    let bill = shop.create(fields).await;
    bill.edit(json!({"lines": [line, line]})).await.is(200);
    assert_eq!(field(&bill, "amount_due").await, "220.00");
}

#[tokio::test]
async fn an_outdated_record_that_was_edited_is_refused_and_not_half_taken() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = ada.pay("100", &[whole(&first)]).await;
    let prepayment = ada.prepay("70").await;
    world.skip_minutes(1).await;
    shop.change("transaction", &payment["id"], json!({"description": "May"})).await.is(200);
    shop.change("transaction", &prepayment["id"], json!({"contact_id": bob.id})).await.is(200);

    let moved = merged(payment.clone(), json!({"allocations": [share(&second, "100.00")]}));
    shop.change("transaction", &payment["id"], moved).await.refuses(&["allocations"]);
    let as_it_was = prepayment.clone();
    shop.change("transaction", &prepayment["id"], as_it_was).await.refuses(&["contact_id"]);
    assert_eq!(remaining([&first, &second]).await, ["0.00", "100.00"]);
    assert_eq!(bob.account().await, "0.00 - 70.00 = -70.00");
}
