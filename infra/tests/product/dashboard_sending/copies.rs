//! A copy that goes to another customer.

use super::*;

/// The editor of a copy of an invoice that has everything of Ada's.
async fn copy_for_ada(shop: &Shop, browser: &Browser) -> (Bill, Form) {
    let terms = json!({"tax_category": "E", "tax_exemption_reason": "Ada is a charity"});
    let original = shop
        .priced(json!({
            "contact_id": customer(shop, "Ada", terms).await,
            "email": "ada-invoices@example.com",
            "cc_emails": ["ada-books@example.com"],
            "po_number": "Ada-7",
            "private_note": "Ada pays late",
            "lines": [{"description": "Work", "unit_price": 100}],
        }))
        .await;
    let copy = led_to(shop, browser.submit(&path(&original, "copy"), &[]).await).await;
    let form = browser.open_form(&path(&copy, "edit")).await;
    (copy, form)
}

async fn assert_nothing_of_ada(copy: &Bill) {
    let saved = copy.read("").await.to_string();
    assert!(
        !saved.contains("Ada") && !saved.contains("ada-") && !saved.contains("ada@"),
        "{saved}"
    );
}

#[tokio::test]
async fn u3_a_typed_name_takes_nothing_of_the_earlier_customer() {
    let (_world, shop, browser) = open().await;
    let (copy, form) = copy_for_ada(&shop, &browser).await;
    let form = refreshed(&browser, form.typing("new_customer", "Bob")).await;
    assert_eq!(values(&form, ["email", "copies", "po_number"]), ["", "", ""]);
    browser.save(&form.clone().pressing("send")).await.is(422).says("needed to send");
    browser.save(&form.pressing("save")).await.is(303);

    assert_nothing_of_ada(&copy).await;
    let bob = shop.list(&format!("contacts/{}", text(&copy.read("").await["contact_id"]))).await;
    assert_has(&bob, json!({"last_name": "Bob", "email": null}));
}

#[tokio::test]
async fn u3_a_chosen_customer_brings_their_own_address_and_tax() {
    let (_world, shop, browser) = open().await;
    let bob = customer(&shop, "Bob", json!({"tax_rate": 19})).await;
    let (copy, form) = copy_for_ada(&shop, &browser).await;
    let shown = browser.save(&form.clone().typing("contact_id", &bob)).await.is(422);
    browser.save(&Form::on(&shown, &form.action)).await.is(303);
    assert_nothing_of_ada(&copy).await;
    assert_has(&copy.read("").await, json!({"email": "bob@example.com", "amount_due": "119.00"}));
}

#[tokio::test]
async fn going_back_restores_a_copy_and_what_is_typed_again_is_kept() {
    let (_world, shop, browser) = open().await;
    let bob = customer(&shop, "Bob", json!({})).await;
    let (copy, form) = copy_for_ada(&shop, &browser).await;
    let for_bob = refreshed(&browser, form.clone().typing("contact_id", &bob)).await;
    let back =
        refreshed(&browser, for_bob.clone().typing("contact_id", form.value("contact_id"))).await;
    let personal = ["email", "copies", "po_number", "untaxed_category"];
    assert_eq!(values(&back, personal), values(&form, personal));

    browser.save(&for_bob.typing("po_number", "Ada-7")).await.is(303);
    assert_has(&copy.read("").await, json!({"po_number": "Ada-7", "email": "bob@example.com"}));
}

#[tokio::test]
async fn an_invoice_that_loses_its_customer_loses_their_address() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let bill = shop.create(json!({"contact_id": ada, "draft": 1})).await;
    let form = browser.open_form(&path(&bill, "edit")).await;
    browser.save(&form.typing("contact_id", "")).await.is(303);
    assert_has(&bill.read("").await, json!({"contact_id": null, "email": null}));
}

#[tokio::test]
async fn u3_an_exemption_that_was_typed_for_the_earlier_customer_is_pointed_out() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let bob = customer(&shop, "Bob", json!({})).await;
    let line =
        json!({"description": "Work", "quantity": 1, "unit_price": 100, "tax_category": "E"});
    let exempt =
        json!({"contact_id": ada, "lines": [line], "tax_exemption_reason": "Certificate 9"});
    let copy = shop.bill(&shop.priced(exempt).await.act("copy").await.root(201));
    let form = browser.open_form(&path(&copy, "edit")).await;

    let shown = browser.save(&form.clone().typing("contact_id", &bob)).await.is(422);
    let shown = shown.says("as they were for the earlier customer");
    assert_eq!(Form::on(&shown, &form.action).value("tax_exemption_reason"), "");
}
