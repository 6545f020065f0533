//! A line's id names that line for good, and never another.

use std::collections::BTreeSet;

use crate::support::*;

async fn three_lines(shop: &Shop) -> Bill {
    shop.create(json!({"item_list": {"A": 100, "B": 20, "C": 3}})).await
}

async fn ids(shop: &Shop, bill: &Bill) -> Vec<String> {
    column(&shop.simplify().get(&format!("invoice/{}", bill.id)).await["items"], "id")
}

#[track_caller]
fn assert_distinct(ids: &[String]) {
    assert_eq!(BTreeSet::from_iter(ids).len(), ids.len(), "{ids:?}");
}

#[tokio::test]
async fn a_repeated_simplify_delete_spares_the_line_that_was_added_since() {
    let (_world, shop) = World::open().await;
    let simplify = shop.simplify();
    let bill = three_lines(&shop).await;
    let last = format!("invoiceItem/{}", ids(&shop, &bill).await[2]);
    simplify.call(Method::DELETE, &last, "").await.is(200);
    simplify.post("invoiceItem", json!({"invoice": bill.id, "amount": 400})).await;
    simplify.call(Method::DELETE, &last, "").await.is(404);
    assert_eq!(bill.read("").await["amount_due"], "124.00");
}

#[tokio::test]
async fn a_repeated_quaderno_removal_spares_the_line_that_was_added_since() {
    let (_world, shop) = World::open().await;
    let quaderno = shop.quaderno();
    let bill = three_lines(&shop).await;
    let path = format!("/api/invoices/{}", bill.id);
    let edit = async |item: &Value| quaderno.put(&path, json!({"items_attributes": [item]})).await;
    let removal = json!({"id": quaderno.get(&path).await.json()["items"][2]["id"], "_destroy": 1});
    edit(&removal).await.is(200);
    edit(&json!({"description": "D", "unit_price": 4})).await.is(200);
    edit(&removal).await.is(422);
    assert_eq!(bill.read("").await["amount_due"], "124.00");
}

#[tokio::test]
async fn a_line_that_v2_adds_never_takes_the_id_of_a_removed_one() {
    let (_world, shop) = World::open().await;
    let bill = three_lines(&shop).await;
    let before = ids(&shop, &bill).await;
    bill.edit(json!({"item_list": {"A": 100, "B": 20}})).await.is(200);
    bill.edit(json!({"item_list": {"A": 100, "B": 20, "D": 4}})).await.is(200);
    let after = ids(&shop, &bill).await;
    assert_eq!(after[..2], before[..2]);
    assert!(!before.contains(&after[2]), "{before:?} and then {after:?}");
}

#[tokio::test]
async fn an_edit_through_v2_gives_no_two_lines_one_id() {
    let (_world, shop) = World::open().await;
    let bill = three_lines(&shop).await;
    let removed = ids(&shop, &bill).await.remove(0);
    shop.simplify().call(Method::DELETE, &format!("invoiceItem/{removed}"), "").await.is(200);
    let kept = bill.read("").await["lines"][0].clone();
    bill.edit(json!({"lines": [kept, {"description": "D", "unit_price": 4}]})).await.is(200);
    let after = ids(&shop, &bill).await;
    assert_distinct(&after);
    assert!(!after.contains(&removed), "{after:?}");
}

#[tokio::test]
async fn a_line_that_is_sent_twice_is_refused_or_gets_a_second_id() {
    let (_world, shop) = World::open().await;
    let bill = three_lines(&shop).await;
    let removed = ids(&shop, &bill).await.remove(0);
    shop.simplify().call(Method::DELETE, &format!("invoiceItem/{removed}"), "").await.is(200);
    let line = bill.read("").await["lines"][0].clone();
    let reply = bill.edit(json!({"lines": [line, line]})).await;
    if reply.status == 200 {
        assert_eq!(bill.read("").await["amount_due"], "40.00");
    } else {
        reply.refuses(&["lines"]);
        assert_eq!(bill.read("").await["amount_due"], "23.00");
    }
    assert_distinct(&ids(&shop, &bill).await);
}
