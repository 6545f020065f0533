//! How a PUT of `lines` is matched with an invoice's present lines.

use crate::support::*;

fn line(description: &str, price: u32) -> Value {
    json!({"description": description, "unit_price": price})
}

fn with_id(id: Value, line: Value) -> Value {
    merged(line, json!({"id": id}))
}

/// Each line's id and description, as in "1A 2B".
fn outline(invoice: &Value) -> String {
    let lines = invoice["lines"].as_array().unwrap().iter();
    let names = lines.map(|line| format!("{}{}", line["id"], text(&line["description"])));
    names.collect::<Vec<_>>().join(" ")
}

async fn put(bill: &Bill, fields: Value) -> String {
    outline(&bill.edit(fields).await.root(200))
}

#[tokio::test]
async fn a_line_keeps_its_id_when_it_is_changed_moved_or_left_alone() {
    let (_world, shop) = World::open().await;
    let lines = [with_id(json!(7), line("A", 1)), with_id(json!(1), line("B", 2)), line("C", 3)];
    let bill = shop.priced(json!({"lines": lines})).await;
    assert_eq!(outline(&bill.read("").await), "1A 2B 3C");
    assert_eq!(put(&bill, json!({"discount_rate": 10})).await, "1A 2B 3C");

    let one_differs = [line("A", 1), line("B", 20), line("C", 3)];
    assert_eq!(put(&bill, json!({"lines": one_differs})).await, "1A 4B 3C");
    let moved = [with_id(json!("3"), line("D", 5)), with_id(json!(1), line("A", 1))];
    assert_eq!(put(&bill, json!({"lines": moved})).await, "3D 1A");
    let named_later = [line("D", 5), with_id(json!(3), line("E", 5))];
    assert_eq!(put(&bill, json!({"lines": named_later})).await, "5D 3E");
    assert_eq!(bill.read("").await["amount_due"], "9.00");
}

#[tokio::test]
async fn an_id_that_names_no_free_line_makes_a_new_one() {
    let (_world, shop) = World::open().await;
    let bill = shop.priced(json!({"lines": [line("A", 1)]})).await;
    let ids = [json!(1), json!(1), json!(99), json!(-1), json!("li_8"), json!({}), json!(true)];
    let lines = ids.map(|id| with_id(id, line("X", 2)));
    assert_eq!(put(&bill, json!({"lines": lines})).await, "1X 2X 3X 4X 5X 6X 7X");

    let twice =
        r#"{"quickinvoice": {"lines": [{"id": 1, "id": 2, "description": "Y", "unit_price": 1}]}}"#;
    let path = format!("/v2/quickinvoices/{}", bill.id);
    let reply = shop.raw(Method::PUT, &path, "application/json", twice.to_owned()).await;
    assert_eq!(outline(&reply.root(200)), "8Y");
}

#[tokio::test]
async fn a_locked_invoice_takes_its_own_lines_again_whatever_their_ids() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let named = merged(line("A", 1), json!({"tax_rate": 19, "tax_name": "VAT"}));
    let unnamed = merged(line("B", 2), json!({"tax_rate": 19}));
    let bill = shop.priced(json!({"lines": [named, unnamed]})).await;
    assert_eq!(put(&bill, json!({"lines": [named, unnamed]})).await, "1A 2B");
    let counted_from_zero = [with_id(json!(0), named), with_id(json!(1), unnamed)];
    assert_eq!(put(&bill, json!({"lines": counted_from_zero})).await, "1A 2B");
}

#[tokio::test]
async fn a_record_that_is_sent_back_without_line_ids_can_change_its_item_list() {
    let (_world, shop) = World::open().await;
    let bill = shop.create(json!({"item_list": {"A": 1, "B": 2}})).await;
    let mut record = bill.read("").await;
    for line in record["lines"].as_array_mut().unwrap() {
        line.as_object_mut().unwrap().remove("id");
    }
    record["item_list"]["B"] = json!(5);
    assert_eq!(put(&bill, record).await, "1A 3B");
}

#[tokio::test]
async fn an_error_names_its_row() {
    let (_world, shop) = World::open().await;
    let exempt = merged(line("B", 2), json!({"tax_category": "E", "tax_rate": 5}));
    let charge = json!({"kind": "charge", "amount": 1, "tax_category": "S"});
    let fields = json!({"lines": [line("A", 1), exempt], "adjustments": [charge]});
    let expected = json!({
        "lines": ["Line 2, tax_rate: Tax Rate must be 0 in the category E."],
        "adjustments": ["Adjustment 1, tax_rate: Tax Rate is needed in the category S."],
    });
    assert_eq!(shop.try_priced(fields).await.is(422).json()["errors"], expected);
}
