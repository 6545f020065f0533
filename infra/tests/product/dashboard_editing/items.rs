use super::*;

async fn add_design(shop: &Shop, more: Value) -> Value {
    let design = json!({"code": "DESIGN", "description": "Design work", "unit": "hours", "unit_price": "95"});
    shop.add("item", merged(design, more)).await
}

async fn choosing(browser: &Browser, form: Form, code: &str) -> Form {
    refreshed(browser, &form.typing("add_item", code), "").await
}

#[tokio::test]
async fn items_are_found_by_code_or_by_words_and_the_closest_comes_first() {
    let (world, shop) = World::open().await;
    add_design(&shop, json!({"tax_rate": "19", "tax_name": "VAT"})).await;
    for number in 0..9 {
        let description = format!("Álbum design {number}");
        add_design(&shop, json!({"code": format!("A{number}"), "description": description})).await;
    }
    let browser = Browser::owner(&shop).await;
    let found = browser.open("/search/items?q=design").await.json();
    assert_eq!(found.as_array().unwrap().len(), 8);
    let first = json!({"value": "DESIGN", "detail": "DESIGN · $95.00 / hours", "price": "95.00", "tax": "VAT 19%", "isGuess": false});
    assert_has(&found[0], first);
    assert_eq!(found[1]["isGuess"], true);
    assert_eq!(column(&browser.open("/search/items?q=7+album").await.json(), "value"), ["A7"]);

    let neighbour = Browser::owner(&world.shop(json!({})).await).await;
    assert_eq!(neighbour.open("/search/items?q=design").await.json(), json!([]));
}

#[tokio::test]
async fn a_chosen_item_fills_its_line_and_one_without_tax_takes_the_usual() {
    let (_world, shop) = World::open().await;
    add_design(&shop, json!({"tax_rate": "7", "tax_name": "IGIC", "tax_category": "L"})).await;
    add_design(&shop, json!({"code": "SCREW", "description": "Screw", "unit_price": "1.125"}))
        .await;
    let contact = json!({"last_name": "Doe", "email": "doe@example.com", "tax_rate": "20"});
    let contact = shop.add("contact", contact).await;
    let browser = Browser::owner(&shop).await;
    let page = browser.open(&format!("/invoices/new?contact_id={}", text(&contact["id"]))).await;
    let form = choosing(&browser, Form::on(&page, "/invoices/new"), "DESIGN").await;
    let form = choosing(&browser, form, "SCREW").await;
    browser.save(&form.pressing("send-now")).await.is(303);

    let lines = &shop.bill(&only(&shop, "quickinvoices").await).read("").await["lines"];
    assert_has(&lines[0], json!({"item_code": "DESIGN", "unit": "hours", "tax_category": "L"}));
    assert_eq!(lines[1]["item_code"], "SCREW");
    assert_eq!(decimal(&lines[1]["tax_rate"]), 20.into());
    assert_eq!(decimal(&lines[1]["unit_price"]), "1.125".parse().unwrap());
    assert_eq!(shop.mail_to("doe@example.com").await.len(), 1);
}

#[tokio::test]
async fn an_item_in_another_currency_gives_no_price() {
    let (_world, shop) = World::open().await;
    add_design(&shop, json!({"currency": "EUR"})).await;
    let browser = Browser::owner(&shop).await;
    let blank = browser.open_form("/invoices/new").await;
    let form = choosing(&browser, blank.clone(), "DESIGN").await;
    assert_eq!(form.value("lines[0][description]"), "Design work");
    browser.save(&form).await.is(422).says("Line 1: Price cannot be blank");

    let in_euros = choosing(&browser, blank.typing("currency", "EUR"), "DESIGN").await;
    let changed = refresh(&browser, &in_euros.typing("currency", "USD"), "").await;
    changed.says("was saved in EUR, and this is in USD");
}

#[tokio::test]
async fn a_line_keeps_its_code_until_its_description_is_of_something_else() {
    let (_world, shop) = World::open().await;
    let item = add_design(&shop, json!({})).await;
    let draft = shop.priced(json!({"lines": [{"item_code": "DESIGN"}], "draft": 1})).await;
    shop.delete(&format!("/v2/items/{}", text(&item["id"]))).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}/edit", draft.id);
    for (description, code) in
        [("Design work, May", json!("DESIGN")), ("Design review, May", Value::Null)]
    {
        let form = browser.open_form(&path).await.typing("lines[0][description]", description);
        browser.save(&form).await.is(303);
        assert_has(&draft.read("").await["lines"][0], json!({"item_code": code, "unit": "hours"}));
    }
}

#[tokio::test]
async fn saving_a_line_as_an_item_makes_one_and_loses_nothing() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let form = with_line(&browser, "/invoices/new", "80")
        .await
        .typing("lines[0][unit]", "hours")
        .typing("lines[0][tax_rate]", "VAT 20%")
        .typing("note", "Thanks");
    let incomplete = form.clone().typing("lines[0][unit_price]", "");
    refresh(&browser, &incomplete, "?save_item=0").await.says("give it a description and a price");
    let stale = form.clone().typing("csrf", "earlier").pressing("refresh");
    browser.save(&Form { action: "/invoices/new?save_item=0".into(), ..stale }).await.is(403);
    assert_eq!(shop.list("items").await, json!([]));

    refresh(&browser, &form, "?save_item=0").await.says("Saved as the item ROOF-REPAIR.");
    let again = refresh(&browser, &form.typing("lines[0][unit_price]", "90"), "?save_item=0").await;
    let form = Form::on(
        &again.says("saved already as the item ROOF-REPAIR, at $80.00 / hours"),
        "/invoices/new",
    );
    assert_has(&only(&shop, "items").await, json!({"unit": "hours", "tax_name": "VAT"}));
    assert_eq!(shop.list("quickinvoices").await, json!([]));

    browser.save(&form).await.is(303);
    let saved = shop.bill(&only(&shop, "quickinvoices").await).read("").await;
    assert_has(&saved, json!({"note": "Thanks", "amount_due": "108.00"}));
    assert_eq!(saved["lines"][0]["item_code"], "ROOF-REPAIR");
}

#[tokio::test]
async fn an_invoice_without_a_title_is_mailed_under_its_number_and_can_be_written_back() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "INV-{seq}"})).await;
    let browser = Browser::owner(&shop).await;
    browser
        .save(&with_line(&browser, "/invoices/new", "80").await.pressing("send-now"))
        .await
        .is(303);
    let bill = shop.bill(&only(&shop, "quickinvoices").await);
    assert!(text(&bill.last_mail().await["subject"]).contains("INV-1"));
    let record = bill.read("").await;
    assert_eq!(bill.edit(record.clone()).await.root(200), record);
}
