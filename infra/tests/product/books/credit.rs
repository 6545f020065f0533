//! No credit note gives back more at a rate than was charged.

use super::*;

async fn with_two_rates(shop: &Shop) -> Bill {
    shop.priced(json!({"lines": [line("100", "19"), line("100", "7")]})).await
}

#[tokio::test]
async fn an_amount_is_spread_over_what_is_left() {
    let (_world, shop) = open().await;
    let bill = with_two_rates(&shop).await;
    bill.credit(json!({"lines": [line("100", "19")]})).await.is(201);
    let note = bill.credit(json!({"amount": "107"})).await.root(201);
    assert_has(&note["totals"], json!({"net": "100.00", "tax": "7.00"}));
    assert_eq!(tax(&shop, MARCH).await, ["7 0.00 0.00", "19 0.00 0.00"]);
}

#[tokio::test]
async fn a_rate_that_was_not_charged_is_refused_with_what_is_left() {
    let (_world, shop) = open().await;
    let untaxed = shop.create(json!({})).await;
    let refused = untaxed.credit(json!({"lines": [line("10", "25")]})).await;
    refused.refuses(&["lines"]).says("$100.00 without tax");

    let bill = taxed(&shop, "100", "19", json!({})).await;
    let without_rate = json!({"lines": [{"description": "Work", "unit_price": "119"}]});
    bill.credit(without_rate).await.refuses(&["lines"]).says("$100.00 plus $19.00 tax at 19%");

    let bill = with_two_rates(&shop).await;
    bill.credit(json!({"lines": [line("100.01", "7")]})).await.refuses(&["lines"]);
    assert_eq!(shop.list("creditnotes").await, json!([]));
}

#[tokio::test]
async fn a_line_is_credited_for_what_was_really_charged() {
    let (_world, shop) = open().await;
    let lines = json!([merged(line("50", "19"), json!({"quantity": 2})), line("100", "7")]);
    let bill = shop.priced(json!({"lines": lines, "discount_rate": 10})).await;
    let stored = bill.read("").await["lines"].clone();

    let one_of_two = json!({"lines": [{"id": stored[0]["id"], "quantity": 1}]});
    assert_eq!(bill.credit(one_of_two).await.root(201)["amount"], "53.55");
    assert_eq!(bill.credit(json!({"lines": [stored[1]]})).await.root(201)["amount"], "96.30");
    for wrong in [json!({"id": 99}), json!({"id": stored[0]["id"], "quantity": 3})] {
        bill.credit(json!({"lines": [wrong]})).await.refuses(&["lines"]);
    }
}

#[tokio::test]
async fn an_edit_cannot_take_away_a_rate_that_was_credited() {
    let (_world, shop) = open().await;
    let bill = taxed(&shop, "100", "19", json!({})).await;
    bill.credit(json!({"amount": "59.50"})).await.is(201);
    bill.edit(json!({"lines": [line("100", "7")]})).await.is(422).says("$9.50 tax at 19%");
    bill.edit(json!({"lines": [line("50", "19"), line("50", "7")]})).await.is(200);
}
