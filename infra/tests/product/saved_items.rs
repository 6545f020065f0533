//! Saved items, and sales by item.

use crate::support::*;

async fn design(shop: &Shop) -> Value {
    let item = json!({
        "code": "Design",
        "description": "Design work",
        "unit": "hours",
        "unit_price": "95",
        "tax_rate": 19,
        "tax_name": "VAT",
    });
    shop.post("/v2/items", json!({"item": item})).await.root(201)
}

/// Each row's code, quantity and net.
async fn sales(shop: &Shop, month: &str) -> Vec<String> {
    let rows = shop.list(&format!("reports/items?from=2031-{month}-01&to=2031-{month}-30")).await;
    let row = |row: &Value| {
        format!("{} {} {}", row["item_code"], row["quantity"], row["net"]).replace('"', "")
    };
    rows.as_array().unwrap().iter().map(row).collect()
}

#[tokio::test]
async fn a_line_takes_what_it_does_not_give() {
    let (world, shop) = World::open().await;
    design(&shop).await;
    shop.configure(json!({"default_tax_rate": 7})).await.is(200);
    shop.add("item", json!({"code": 12, "description": "Book", "unit_price": "0.125"})).await;
    let lines = json!([
        {"item_code": " design ", "quantity": 2, "description": null},
        {"item_code": "DESIGN", "unit_price": 80, "description": "Logo", "tax_rate": 0},
        {"item_code": 12, "quantity": 8},
    ]);
    let bill = shop.priced(json!({"lines": lines})).await;
    let lines = bill.read("").await["lines"].clone();
    assert_eq!(column(&lines, "description"), ["Design work", "Logo", "Book"]);
    assert_eq!(column(&lines, "item_code"), ["Design", "Design", "12"]);
    assert_eq!(column(&lines, "amount"), ["190.00", "80.00", "1.00"]);
    assert_eq!(column(&lines, "tax_rate"), ["19", "0", "7"]);
    bill.page().await.says("2 hours × $95.00");

    let unknown = shop.try_priced(json!({"lines": [{"item_code": "Nope"}]})).await;
    unknown.refuses(&["lines"]).says("Line 1, item_code");
    let in_euros = json!({"currency": "EUR", "lines": [{"item_code": "Design"}]});
    shop.try_priced(in_euros).await.refuses(&["lines"]).says("in USD, and not in EUR");
    let stranger = world.shop(json!({})).await;
    stranger.try_priced(json!({"lines": [{"item_code": "Design"}]})).await.refuses(&["lines"]);
}

#[tokio::test]
async fn a_new_price_a_new_tax_or_a_deleted_item_changes_no_invoice() {
    let (world, shop) = World::open().await;
    let item =
        shop.add("item", json!({"code": "A", "description": "Advice", "unit_price": 50})).await;
    let bill = shop.priced(json!({"lines": [{"item_code": "A"}]})).await;
    shop.series(json!({"lines": [{"item_code": "A"}]})).await.is(201);
    let dearer = json!({"unit_price": 70, "tax_rate": 19, "unit": "days"});
    let changed = shop.change("item", &item["id"], dearer).await.root(200);
    assert_eq!(shop.change("item", &item["id"], changed.clone()).await.root(200), changed);

    let mut sent_back = bill.read("").await;
    sent_back["lines"][0]["quantity"] = json!(2);
    assert_eq!(bill.edit(sent_back).await.root(200)["amount_due"], "100.00");
    let by_id = json!({"lines": [{"id": 1, "item_code": "A", "quantity": 3}, {"item_code": "A"}]});
    assert_eq!(column(&bill.edit(by_id).await.root(200)["lines"], "amount"), ["150.00", "70.00"]);

    shop.delete(&format!("/v2/items/{}", text(&item["id"]))).await.is(204);
    let mut sent_back = bill.read("").await;
    sent_back["lines"][1]["description"] = json!("More advice");
    assert_eq!(bill.edit(sent_back).await.root(200)["amount_due"], "233.30");
    world.jump("2031-06-01T14:00:00Z").await;
    assert_eq!(shop.list("quickinvoices").await[0]["amount_due"], "50.00");
}

#[tokio::test]
async fn a_code_is_unique_whatever_its_case_and_free_again_afterwards() {
    let (_world, shop) = World::open().await;
    let twin = json!({"code": "DESIGN", "description": "Twin", "unit_price": 1});
    let first = design(&shop).await;
    shop.try_add("item", twin.clone()).await.refuses(&["code"]).says(&text(&first["id"]));
    shop.try_add("item", json!({"unit_price": "x"})).await.refuses(&[
        "code",
        "description",
        "unit_price",
    ]);
    shop.change("item", &first["id"], json!({"code": "Drawing"})).await.is(200);
    let both = tokio::join!(shop.try_add("item", twin.clone()), shop.try_add("item", twin.clone()));
    assert_eq!(both.0.status + both.1.status, 201 + 422);
    assert_eq!(column(&shop.list("items?sort=code").await, "code"), ["DESIGN", "Drawing"]);
}

#[tokio::test]
async fn sales_by_item_add_up_to_the_net_and_a_past_month_does_not_move() {
    let (world, shop) = World::open().await;
    design(&shop).await;
    let lines = json!([{"item_code": "Design", "quantity": 4}, {"description": "Travel", "unit_price": 20}]);
    let shipping = json!([{"kind": "charge", "amount": "10", "tax_rate": 19}]);
    let bill =
        shop.priced(json!({"lines": lines, "discount_rate": 10, "adjustments": shipping})).await;
    let gross = json!({"lines": [{"item_code": "Design", "unit_price": 119}], "tax_included": 1});
    let voided = shop.priced(gross).await;
    shop.priced(json!({"lines": lines, "draft": 1})).await;
    let may = ["Design 5 442.00", "null null 28.00"];
    assert_eq!(sales(&shop, "05").await, may);
    let tax = shop.get("/v2/reports/tax?from=2031-05-01&to=2031-05-30").await.json();
    assert!(tax.to_string().contains(r#""net":"470.00""#), "{tax}");

    world.jump("2031-06-02T12:00:00Z").await;
    bill.credit(json!({"lines": [{"id": 1, "quantity": 1}]})).await.is(201);
    voided.act("void").await.is(200);
    let mut recoded = bill.read("").await;
    recoded["lines"][1]["item_code"] = json!("Design");
    bill.edit(recoded).await.is(200);
    assert_eq!(sales(&shop, "05").await, may);
    assert_eq!(sales(&shop, "06").await, ["Design -1 -167.50", "null null -18.00"]);
}

#[tokio::test]
async fn an_item_is_credited_at_what_was_charged_and_counted_whatever_its_case() {
    let (_world, shop) = World::open().await;
    let item = design(&shop).await;
    let line = json!({"item_code": "Design", "quantity": 3, "discount_rate": 50});
    let bill = shop.priced(json!({"lines": [line]})).await;
    let one = json!({"item_code": "design", "quantity": 1});
    bill.credit(json!({"lines": [one]})).await.is(201);
    assert_eq!(sales(&shop, "05").await, ["Design 2 95.00"]);
    let other = json!({"description": "Other", "unit_price": 1});
    bill.credit(json!({"lines": [one, other]})).await.refuses(&["lines"]).says("unit_price");

    shop.change("item", &item["id"], json!({"code": "DESIGN"})).await.is(200);
    let twice = shop.priced(json!({"lines": [one, one]})).await;
    twice.credit(json!({"lines": [one]})).await.refuses(&["lines"]).says("several lines");
    assert_eq!(sales(&shop, "05").await, ["DESIGN 4 285.00"]);
}
