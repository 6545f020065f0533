//! Saved items, and their sales.

use super::*;

async fn new_item(office: &Office, description: &str, price: &str) -> Form {
    let form = office.browser.open_form("/items/new").await;
    form.typing("description", description).typing("unit_price", price)
}

async fn only_item(office: &Office) -> String {
    format!("/items/{}", column(&office.shop.list("items").await, "id")[0])
}

#[tokio::test]
async fn an_item_is_added_changed_and_deleted_and_no_invoice_changes() {
    let office = Office::open().await;
    reads(&office.page("/items").await, "No saved items yet");
    let rate = [("label", "VAT"), ("rate", "19")];
    office.browser.submit("/settings/taxes", &rate).await.is(303);
    let form = new_item(&office, "Design work", "95").await.typing("unit", "hours");
    let list = office.save(&form.typing("tax", "VAT 19%")).await;
    reads(&list, "DESIGN-WORK hours VAT 19% $95.00");
    let line = json!([{"item_code": "design-work", "quantity": "2"}]);
    let bill = office.shop.priced(json!({"lines": line})).await;

    let item = only_item(&office).await;
    let form = office.browser.open_form(&item).await;
    let colleagues = office.browser.open_form(&item).await.typing("tax", "");
    assert_eq!(form.value("unit_price"), "95.00");
    office.save(&form.typing("unit_price", "1,100.50")).await;
    reads(&office.save(&colleagues).await, "The customer's usual tax $1,100.50");

    let report = office.page("/reports/items").await;
    reads(&report, "Design work DESIGN-WORK 2 hours $190.00 Total in USD $190.00");
    let delete = Form::on(&office.page(&item).await, &format!("{item}/delete"));
    reads(&office.save(&delete).await, "No saved items yet");
    assert_eq!(bill.balance().await, "226.10 1");
    reads(&office.page("/reports/items").await, "DESIGN-WORK No saved item has this code now 2");
}

#[tokio::test]
async fn a_refusal_is_beside_its_field() {
    let office = Office::open().await;
    office.save(&new_item(&office, "Design", "95").await).await;
    let form = new_item(&office, "Other", "5").await;
    for (name, typed) in
        [("code", "design"), ("unit_price", "lots"), ("description", ""), ("tax", "Gone")]
    {
        let refused = office.browser.save(&form.clone().typing(name, typed)).await.is(422);
        assert_ne!(error_beside(&refused, name), "", "{name}");
    }
    let emptied = office.browser.open_form(&only_item(&office).await).await.typing("code", "");
    let refused = office.browser.save(&emptied).await.is(422);
    assert_eq!(error_beside(&refused, "code"), "Code cannot be empty.");
    assert_eq!(column(&office.shop.list("items").await, "code"), ["DESIGN"]);
}

#[tokio::test]
async fn the_search_box_finds_items_and_quotes() {
    let office = Office::open().await;
    office.save(&new_item(&office, "Kitchen tiles", "12.5").await).await;
    office.save(&new_item(&office, "Paint", "30").await).await;
    office.quote(json!({})).await;
    let found = office.page("/search?q=kitchen").await;
    reads(&found, "Q-00001 Kitchen");
    reads(&found, "Kitchen tiles");
    lacks(&found, "Paint");
    lacks(&found, "Nothing found");
    lacks(&office.page("/items?q=paint").await, "Kitchen tiles");
}

#[tokio::test]
async fn the_sales_by_item_are_exported_as_the_api_has_them() {
    let office = Office::open().await;
    office.save(&new_item(&office, "Design", "95").await).await;
    let sold = json!([{"item_code": "DESIGN"}, {"description": "Travel", "unit_price": "20"}]);
    office.shop.priced(json!({"lines": sold})).await;
    reads(&office.page("/reports/items").await, "$20.00 Total in USD $115.00");
    reads(
        &office.page("/reports/items?from=2031-04-01&to=2031-04-30").await,
        "Nothing in this period",
    );
    let query = "reports/items?from=2031-05-01&to=2031-05-01&_format=csv";
    let file = office.page(&format!("/{query}")).await;
    assert_eq!(cells(&file, b',', "net"), ["95.00", "20.00"]);
    assert_eq!(file.text(), office.shop.get(&format!("/v2/{query}")).await.is(200).text());
}

#[tokio::test]
async fn a_price_that_could_mean_two_things_is_asked_about() {
    let office = Office::open().await;
    let form = new_item(&office, "Boiler", "1.200").await;
    office.browser.save(&form).await.is(422).says("Write 1200 or 1.2000.");
}
