//! The dashboard's editor of invoices and series.

use crate::support::*;

fn line(description: &str, price: u32) -> Value {
    json!({"description": description, "unit_price": price})
}

async fn open_editor(browser: &Browser, bill: &Bill) -> Form {
    browser.open_form(&format!("/invoices/{}/edit", bill.id)).await
}

/// Saves the editor, and goes through the send step.
async fn send(browser: &Browser, bill: &Bill, editor: Form) {
    browser.save(&editor.pressing("send")).await.is(303);
    browser.save(&browser.open_form(&format!("/invoices/{}/send", bill.id)).await).await.is(303);
}

#[tokio::test]
async fn the_editor_keeps_what_it_does_not_show_and_notices_another_edit() {
    let (_world, shop) = World::open().await;
    let line = json!({
        "description": "A",
        "unit_price": 10,
        "base_quantity": 2,
        "tax_rate": 5,
        "tax_2_rate": 7,
        "tax_2_name": "PST",
        "reference": "r",
    });
    let adjustments = json!([{"kind": "charge", "amount": 1}]);
    let bill = shop.priced(json!({"lines": [line], "adjustments": adjustments})).await;
    let browser = Browser::owner(&shop).await;
    let form = open_editor(&browser, &bill).await.typing("lines[0][quantity]", "4");
    bill.edit(json!({"title": "Meanwhile"})).await.is(200);

    let refreshed = browser.save(&form.clone().pressing("refresh")).await.is(200);
    assert_eq!(refreshed.hidden("seen"), form.value("seen"));
    let refusal = browser.save(&form).await.is(422).shows_conflict().says("Replace the title.");
    browser.save(&Form::on(&refusal, &form.action)).await.is(303);

    let saved = bill.read("").await;
    let kept = json!({"amount": "20.00", "tax_2_name": "PST", "reference": "r"});
    assert_has(&saved["lines"][0], kept);
    assert_eq!(saved["amount_due"], "23.40");
}

#[tokio::test]
async fn a_conflict_names_each_row_that_a_second_save_brings_back_or_removes() {
    let (_world, shop) = World::open().await;
    let bill = shop.priced(json!({"lines": [line("Kept", 10), line("Gone", 20)]})).await;
    let browser = Browser::owner(&shop).await;
    let form = open_editor(&browser, &bill).await;
    bill.edit(json!({"lines": [line("Kept", 10)]})).await.is(200);
    let theirs = json!({
        "lines": [line("Kept", 10), line("Theirs", 40)],
        "adjustments": [{"kind": "charge", "amount": 5}],
    });
    bill.edit(theirs).await.is(200);

    let refusal = browser
        .save(&form)
        .await
        .shows_conflict()
        .says("Add “Gone” again")
        .says("Remove the line “Theirs”")
        .says("Remove the charge of $5.00");
    assert!(!refusal.text().contains("“Kept”"));
    assert_eq!(bill.read("").await["amount_due"], "55.00");

    browser.save(&Form::on(&refusal, &form.action)).await.is(303);
    let saved = bill.read("").await;
    assert_eq!(column(&saved["lines"], "description"), ["Kept", "Gone"]);
    assert_eq!(saved["amount_due"], "30.00");
}

#[tokio::test]
async fn a_payment_or_a_pause_is_no_conflict_and_an_edit_of_a_series_is_one() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let bill = shop.priced(json!({"lines": [line("A", 100)]})).await;
    let form = open_editor(&browser, &bill).await;
    bill.cash("40").await;
    browser.save(&form.typing("note", "Thanks")).await.is(303);
    assert_eq!(bill.read("").await["note"], "Thanks");

    let fields = json!({"lines": [line("A", 100)], "email": "payer@example.com"});
    let series = shop.series(fields).await.root(201);
    let form = browser.open_form(&format!("/recurring/{}/edit", text(&series["id"]))).await;
    shop.change("recurringinvoice", &series["id"], json!({"is_paused": 1})).await.is(200);
    browser.save(&form.clone().typing("days_until_due", "20")).await.is(303);
    browser
        .save(&form.typing("note", "Late"))
        .await
        .shows_conflict()
        .says("Replace the days to pay.");
    assert_has(
        &shop.list("recurringinvoices").await[0],
        json!({"days_until_due": 20, "is_paused": 1}),
    );
}

#[tokio::test]
async fn a_form_that_is_saved_untouched_changes_nothing() {
    let (_world, shop) = World::open().await;
    let contact =
        shop.add("contact", json!({"last_name": "Doe", "email": "doe@example.com"})).await;
    let exempt = json!({"description": "Two\nlines", "unit_price": "1.234", "tax_category": "E"});
    let taxed = json!({"description": "B", "unit_price": 50, "tax_rate": 19, "tax_name": "VAT"});
    let bill = shop
        .priced(json!({
            "contact_id": contact["id"],
            "lines": [exempt, taxed],
            "adjustments": [{"kind": "discount", "amount": 5, "tax_rate": 19}],
            "discount_rate": "2.5",
            "late_fee": 3,
            "reminder_days": [-14, 30],
            "language": "de",
        }))
        .await;
    let browser = Browser::owner(&shop).await;
    let form = open_editor(&browser, &bill).await;
    browser.save(&form).await.is(303);
    assert_eq!(open_editor(&browser, &bill).await.value("seen"), form.value("seen"));
}

#[tokio::test]
async fn a_new_quantity_changes_the_amount_that_an_item_list_answers() {
    let (_world, shop) = World::open().await;
    let bill = shop.create(json!({"item_list": {"Work": 10}})).await;
    let browser = Browser::owner(&shop).await;
    let form = open_editor(&browser, &bill).await.typing("lines[0][quantity]", "3");
    browser.save(&form).await.is(303);
    assert_eq!(bill.read("").await["item_list"], json!({"Work": "30.00"}));
}

#[tokio::test]
async fn a_refusal_shows_at_its_row_also_after_a_gap() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let fields = [
        ("title", "T"),
        ("due_date", "2031-05-20"),
        ("lines[0][description]", "A"),
        ("lines[0][unit_price]", "100"),
        ("adjustments[0][amount]", ""),
        ("adjustments[3][kind]", "discount"),
        ("adjustments[3][amount]", "50"),
        ("adjustments[3][tax_rate]", "19 %"),
    ];
    let page = browser.submit("/invoices/new", &fields).await.is(422).text();
    let (_, from_control) = page.split_once("name=\"adjustments[3][tax_rate]\"").unwrap();
    let (control, _) = from_control.split_once("</div>").unwrap();
    assert!(control.contains("A discount has 19% tax, and no line has."), "{control}");
}

#[tokio::test]
async fn a_new_customer_is_stored_only_by_a_save_and_their_address_is_followed() {
    let (world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let blank = browser.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "Work")
        .typing("new_customer", "Ada Doe")
        .typing("email", "old@example.com")
        .typing("lines[0][description]", "Work")
        .typing("lines[0][unit_price]", "100");
    browser.save(&form.clone().pressing("preview")).await.is(200).says("Ada Doe").says("$100.00");
    assert_eq!(shop.list("contacts").await, json!([]));
    assert_eq!(shop.list("quickinvoices").await, json!([]));

    browser.save(&form.pressing("save")).await.is(303);
    let contacts = shop.list("contacts").await;
    let bill = shop.bill(&shop.list("quickinvoices").await[0]);
    let editor = open_editor(&browser, &bill).await;
    shop.change("contact", &contacts[0]["id"], json!({"email": "new@example.com"})).await.is(200);
    world.settle().await;
    assert!(editor.fields.iter().all(|(_, value)| value != "old@example.com"));
    send(&browser, &bill, editor).await;
    assert_eq!(shop.mail_to("new@example.com").await.len(), 1);
    assert_eq!(shop.mail_to("old@example.com").await.len(), 0);
}

#[tokio::test]
async fn a_name_alone_does_not_mail_a_namesake() {
    let (_world, shop) = World::open().await;
    let namesake = json!({"first_name": "Ada", "last_name": "Doe", "email": "ada@example.com"});
    shop.add("contact", namesake).await;
    let browser = Browser::owner(&shop).await;
    let blank = browser.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "Work")
        .typing("new_customer", "Ada Doe")
        .typing("lines[0][description]", "Work")
        .typing("lines[0][unit_price]", "100");
    browser.save(&form.pressing("issue")).await.is(422).says("A customer has this name.");
    assert_eq!(shop.list("quickinvoices").await, json!([]));
}

#[tokio::test]
async fn a_typed_address_stays_when_the_customers_own_changes() {
    let (_world, shop) = World::open().await;
    let contact =
        shop.add("contact", json!({"last_name": "Doe", "email": "ada@example.com"})).await;
    let browser = Browser::owner(&shop).await;
    let blank = browser.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "Work")
        .typing("contact_id", contact["id"].as_str().unwrap())
        .typing("email", "books@example.com")
        .typing("lines[0][description]", "Work")
        .typing("lines[0][unit_price]", "100");
    browser.save(&form.pressing("save")).await.is(303);

    shop.change("contact", &contact["id"], json!({"email": "new@example.com"})).await.is(200);
    let bill = shop.bill(&shop.list("quickinvoices").await[0]);
    send(&browser, &bill, open_editor(&browser, &bill).await).await;
    assert_eq!(shop.mail_to("books@example.com").await.len(), 1);
    assert_eq!(shop.mail_to("new@example.com").await.len(), 0);
}

#[tokio::test]
async fn a_send_that_is_refused_saves_and_attaches_nothing() {
    let (_world, shop) = World::open().await;
    let bill = shop.priced(json!({"lines": [line("A", 100)], "draft": 1, "email": null})).await;
    let before = bill.read("files").await;
    let browser = Browser::owner(&shop).await;
    let form = open_editor(&browser, &bill).await.typing("title", "Changed").pressing("send");
    let fields = Vec::from_iter(form.fields.iter().map(|(name, value)| (&**name, &**value)));
    let path = format!("/dashboard{}", form.action);
    let refusal = browser.upload(&path, &fields, &[("files", "plan.txt", b"a")]).await;
    refusal.is(422).says("needed to send");
    assert_eq!(bill.read("files").await, before);
}
