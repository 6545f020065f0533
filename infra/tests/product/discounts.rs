//! A discount on the whole invoice lowers a tax that its lines have, and makes none of its own.

use crate::support::*;

fn line(price: &str, rate: Option<&str>) -> Value {
    json!({"description": "Work", "unit_price": price, "tax_rate": rate})
}

fn discount(amount: &str, rate: &str) -> Value {
    json!([{"kind": "discount", "amount": amount, "tax_rate": rate}])
}

/// A refusal because of the discount's rate, in the vendor's own status.
#[track_caller]
fn assert_no_line_has_the_rate(reply: Reply, status: u16) {
    assert!(reply.is(status).text().to_lowercase().contains("no line"));
}

#[tokio::test]
async fn a_discount_at_a_rate_that_no_line_has_is_refused_on_an_invoice() {
    let (_world, shop) = World::open().await;
    let lines = [line("100", None)];
    let adjustments = discount("50", "19");
    let created = shop.try_priced(json!({"lines": lines, "adjustments": adjustments})).await;
    assert_no_line_has_the_rate(created, 422);

    let bill = shop.priced(json!({"lines": lines})).await;
    assert_no_line_has_the_rate(bill.edit(json!({"adjustments": adjustments})).await, 422);
    assert_eq!(column(&shop.list("quickinvoices").await, "amount_due"), ["100.00"]);
}

#[tokio::test]
async fn a_discount_at_a_rate_that_no_line_has_is_refused_on_a_series() {
    let (_world, shop) = World::open().await;
    let lines = [line("100", None)];
    let adjustments = discount("50", "19");
    let created = shop.series(json!({"lines": lines, "adjustments": adjustments})).await;
    assert_no_line_has_the_rate(created, 422);

    let series = shop.series(json!({"lines": lines})).await.root(201);
    let edit = json!({"quickinvoice": {"adjustments": adjustments}});
    assert_no_line_has_the_rate(shop.change("recurringinvoice", &series["id"], edit).await, 422);
}

#[tokio::test]
async fn no_door_takes_away_the_last_line_at_a_discounts_rate() {
    let (_world, shop) = World::open().await;
    let lines = [line("100", None), line("60", Some("19"))];
    let bill = shop.priced(json!({"lines": lines, "adjustments": discount("50", "19")})).await;

    assert_no_line_has_the_rate(bill.edit(json!({"lines": [lines[0]]})).await, 422);

    let path = format!("/api/invoices/{}", bill.id);
    let taxed = shop.quaderno().get(&path).await.json()["items"][1]["id"].clone();
    let removal = json!({"items_attributes": [{"id": taxed, "_destroy": 1}]});
    assert_no_line_has_the_rate(shop.quaderno().put(&path, removal).await, 422);

    let invoice = shop.simplify().get(&format!("invoice/{}", bill.id)).await;
    let path = format!("invoiceItem/{}", text(&invoice["items"][1]["id"]));
    assert_no_line_has_the_rate(shop.simplify().call(Method::DELETE, &path, "").await, 400);

    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
    let form = form.typing("lines[1][tax_rate]", "").pressing("save");
    assert_no_line_has_the_rate(browser.save(&form).await, 422);
    assert_has(&bill.read("").await["totals"], json!({"tax": "1.90", "total": "111.90"}));

    // KVASS's amount replaces the lines and the discount together.
    shop.kvass().put(&format!("/invoices/{}", bill.id), json!({"amount": 70})).await.is(200);
    assert_has(&bill.read("").await["totals"], json!({"tax": "0.00", "total": "70.00"}));
}

#[tokio::test]
async fn a_discount_without_tax_is_allowed_beside_any_line() {
    let (_world, shop) = World::open().await;
    for (rate, total) in [(None, "50.00"), (Some("19"), "69.00")] {
        let fields = json!({"lines": [line("100", rate)], "adjustments": discount("50", "0")});
        assert_eq!(shop.priced(fields).await.read("").await["amount_due"], total);
    }
}

/// 19% of 100.02 − 10.50 is 17.0088. Rounded apart, 19.00 − 2.00 would be a cent less.
async fn assert_one_tax_row(shop: &Shop) {
    let bill = shop.bill(&shop.list("quickinvoices").await[0]);
    let totals = bill.read("").await["totals"].clone();
    assert_eq!(column(&totals["taxes"], "amount"), ["17.01"]);
    assert_eq!(column(&totals["taxes"], "tax_name"), ["VAT"]);
    assert_eq!(totals["total"], "106.53");
    assert!(!bill.page().await.says("VAT 19%").text().contains("Tax 19%"));
}

#[tokio::test]
async fn a_discount_joins_the_named_tax_of_its_rate() {
    let (_world, shop) = World::open().await;
    let named = merged(line("100.02", Some("19")), json!({"tax_name": "VAT"}));
    shop.priced(json!({"lines": [named], "adjustments": discount("10.50", "19")})).await;
    assert_one_tax_row(&shop).await;
}

#[tokio::test]
async fn a_discount_in_the_editor_joins_the_named_tax_of_its_rate() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let blank = browser.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "Work")
        .typing("due_date", "2031-05-20")
        .typing("lines[0][description]", "Work")
        .typing("lines[0][unit_price]", "100.02")
        .typing("lines[0][tax_rate]", "VAT 19%")
        .typing("adjustments[0][amount]", "10.50")
        .typing("adjustments[0][tax_rate]", "19");
    browser.save(&form.pressing("issue")).await.is(303);
    assert_one_tax_row(&shop).await;
}
