//! What the editor takes from the customer and the location.

use super::*;

const TERMS: [&str; 4] = ["days_until_due", "currency", "lines[0][tax_rate]", "late_fee"];

/// Ada has the location's terms, and Bob has his own.
async fn ada_and_bob(shop: &Shop) -> (String, String) {
    let settings = json!({
        "default_days_until_due": 10,
        "default_tax_rate": 8,
        "default_tax_name": "Sales tax",
        "default_cc_emails": ["office@example.com"],
        "default_late_fee": 25,
        "default_late_fee_rate": "1.5",
        "default_late_fee_monthly": 1,
    });
    shop.configure(settings).await.is(200);
    let own = json!({
        "days_until_due": 45,
        "currency": "EUR",
        "language": "de",
        "tax_category": "AE",
        "tax_exemption_reason": "Article 196",
        "cc_emails": ["books@example.com"],
    });
    (customer(shop, "Ada", json!({})).await, customer(shop, "Bob", own).await)
}

#[tokio::test]
async fn a_new_invoice_shows_and_takes_the_locations_defaults() {
    let (_world, shop, browser) = open().await;
    let (ada, _) = ada_and_bob(&shop).await;
    let page = browser.open(&format!("/invoices/new?contact_id={ada}")).await;
    let page = page.says("ada@example.com").says("office@example.com").says("every month");
    let form = Form::on(&page, "/invoices/new");
    assert_eq!(values(&form, TERMS), ["10", "USD", "Sales tax 8%", "25.00"]);

    let form = refreshed(&browser, with_work(form)).await;
    assert_eq!(form.value("lines[1][tax_rate]"), "Sales tax 8%");
    let saved = led_to(&shop, browser.save(&form.pressing("issue")).await).await.read("").await;
    let fees = json!({"late_fee": "25.00", "late_fee_monthly": 1});
    assert_has(&saved, merged(fees, json!({"due_date": "2031-05-11", "amount_due": "108.00"})));
    assert_eq!(decimal(&saved["late_fee_rate"]).to_string(), "1.5");
    assert_eq!(saved["lines"][0]["tax_name"], "Sales tax");
}

#[tokio::test]
async fn terms_that_a_customer_brings_are_shown_before_they_are_saved() {
    let (_world, shop, browser) = open().await;
    let (_, bob) = ada_and_bob(&shop).await;
    let form = with_work(browser.open_form("/invoices/new").await).typing("contact_id", &bob);
    browser
        .save(&form.clone().pressing("preview"))
        .await
        .says("data-fills=\"currency\" data-value=\"EUR\"")
        .says("data-fills=\"lines[0][tax_rate]\" data-value=\"\"");

    let shown = browser.save(&form.pressing("issue")).await.is(422).says("now filled in");
    let shown = shown.says("books@example.com").says("German");
    assert_eq!(shop.list("quickinvoices").await, json!([]));
    let form = Form::on(&shown, "/invoices/new");
    assert_eq!(values(&form, TERMS), ["45", "EUR", "", ""]);

    let saved = led_to(&shop, browser.save(&form.pressing("issue")).await).await.read("").await;
    let expected = json!({
        "currency": "EUR",
        "due_date": "2031-06-15",
        "amount_due": "100.00",
        "tax_exemption_reason": "Article 196",
        "cc_emails": ["books@example.com"],
    });
    assert_has(&saved, expected);
    assert_eq!(saved["lines"][0]["tax_category"], "AE");
}

#[tokio::test]
async fn what_was_typed_survives_every_change_of_customer() {
    let (_world, shop, browser) = open().await;
    let (ada, bob) = ada_and_bob(&shop).await;
    let mut form = with_work(browser.open_form("/invoices/new").await)
        .typing("days_until_due", "45")
        .typing("lines[0][tax_rate]", "5");
    // Bob's own days are the typed ones, and that does not make them his.
    for (id, expected) in [(&bob, ["45", "EUR", "5", ""]), (&ada, ["45", "USD", "5", "25.00"])] {
        form = refreshed(&browser, form.typing("contact_id", id)).await;
        assert_eq!(values(&form, TERMS), expected);
    }
    let form = refreshed(&browser, form.typing("currency", "JPY")).await;
    assert_eq!(values(&form, TERMS), ["45", "JPY", "5", ""]);
}

#[tokio::test]
async fn a_drafts_days_count_from_its_issue_unless_a_due_date_is_typed() {
    let (world, shop, browser) = open().await;
    let mut drafts = Vec::new();
    for due_date in ["", "2031-06-03"] {
        let form = with_work(browser.open_form("/invoices/new").await).typing("due_date", due_date);
        drafts.push(led_to(&shop, browser.save(&form.pressing("save")).await).await);
    }
    page(&browser, &drafts[0]).await.says("Due 30 days after its issue date");
    world.jump("2031-05-06T17:00:00Z").await;
    for (draft, due_date) in drafts.iter().zip(["2031-06-05", "2031-06-03"]) {
        let form = browser.open_form(&path(draft, "edit")).await.typing("note", "Thanks");
        let neither = form.clone().typing("due_date", "").typing("days_until_due", "");
        browser.save(&neither).await.is(422).says("Give the days to pay, or a due date.");
        browser.save(&form.pressing("issue")).await.is(303);
        assert_eq!(draft.read("").await["due_date"], due_date);
    }
}

#[tokio::test]
async fn a_series_takes_its_customers_terms_and_follows_their_address() {
    let (world, shop, browser) = open().await;
    let (_, bob) = ada_and_bob(&shop).await;
    let page = browser.open(&format!("/recurring/new?contact_id={bob}")).await;
    let form = with_work(Form::on(&page, "/recurring/new"))
        .typing("start_date", "2031-05-05")
        .typing("email", "bob@example.com");
    browser.save(&form).await.is(303);
    shop.change("contact", &json!(bob), json!({"email": "new@example.com"})).await.is(200);
    world.jump("2031-05-05T17:00:00Z").await;

    let issued = &shop.list("quickinvoices").await[0];
    assert_has(issued, json!({"currency": "EUR", "due_date": "2031-06-19"}));
    assert_eq!(shop.mail_to("new@example.com").await.len(), 1);
}

#[tokio::test]
async fn an_edit_keeps_what_the_api_set_and_an_issued_invoice_keeps_its_terms() {
    let (_world, shop, browser) = open().await;
    let (ada, bob) = ada_and_bob(&shop).await;
    let line = |more| merged(json!({"description": "A", "unit_price": 100}), more);
    let lines = [
        line(json!({"tax_category": "L", "tax_rate": 8, "tax_name": "IGIC"})),
        line(json!({"tax_category": "E"})),
        line(json!({"tax_category": "G"})),
    ];
    let kept = json!({
        "cc_emails": ["own@example.com"],
        "reminders_paused_until": "2031-06-01",
        "disputed": 1,
        "late_fee": "5.00",
        "late_fee_monthly": 1,
        "due_date": "2031-05-20",
    });
    let more = json!({"contact_id": ada, "lines": lines, "late_fee_rate": 2});
    let bill = shop.priced(merged(kept.clone(), more)).await;
    let before = bill.read("").await;

    let form = browser.open_form(&path(&bill, "edit")).await;
    let form = form.typing("contact_id", &bob).typing("lines[1][quantity]", "2");
    browser.save(&form).await.is(303);
    let after = bill.read("").await;
    assert_has(&after, merged(kept, json!({"late_fee_rate": before["late_fee_rate"]})));
    assert_eq!(column(&after["lines"], "tax_category"), ["L", "E", "G"]);
    assert_eq!(after["amount_due"], "408.00");
}

#[tokio::test]
async fn a_line_that_is_added_to_an_exempt_invoice_is_exempt() {
    let (_world, shop, browser) = open().await;
    let line = json!({"description": "A", "unit_price": 100, "tax_category": "E"});
    let bill = shop.priced(json!({"lines": [line]})).await;
    let form = browser.open_form(&path(&bill, "edit")).await;
    let form = form.typing("lines[1][description]", "B").typing("lines[1][unit_price]", "5");
    browser.save(&form).await.is(303);
    assert_eq!(column(&bill.read("").await["lines"], "tax_category"), ["E", "E"]);
}

#[tokio::test]
async fn another_merchants_customer_fills_in_nothing_and_odd_suggestions_do_no_harm() {
    let (world, shop, browser) = open().await;
    let (_, bob) = ada_and_bob(&shop).await;
    let page = stranger(&world).await.open(&format!("/invoices/new?contact_id={bob}")).await;
    lacks(&page.is(200), "example.com");
    for odd in ["", "[]", "7", "{\"typed\": {}, \"currency\": [[]]}", MARKUP] {
        let form = with_work(browser.open_form("/invoices/new").await).typing("suggested", odd);
        lacks(&browser.save(&form.pressing("refresh")).await.is(200), "<i>");
    }
}
