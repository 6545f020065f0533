//! A new invoice takes what it does not say from its contact, and then from the location.

use super::*;

/// Without a due date, and with one line of 100.00 that names no tax.
async fn bare(shop: &Shop, more: Value) -> Value {
    let lines = json!([{"description": "Work", "unit_price": "100"}]);
    let mut request = shop.least(json!({"item_list": null, "lines": lines}));
    request["quickinvoice"].as_object_mut().unwrap().remove("due_date");
    let fields = merged(request["quickinvoice"].take(), more);
    shop.post("/v2/quickinvoices", json!({"quickinvoice": fields})).await.root(201)
}

#[tokio::test]
async fn the_invoices_own_word_wins_over_the_contacts_and_that_over_the_locations() {
    let (_world, shop, ada) = open().await;
    let defaults = json!({
        "default_days_until_due": 30,
        "default_tax_rate": "19",
        "default_tax_name": "VAT",
        "default_cc_emails": ["office@example.com"],
    });
    assert_has(&shop.configure(defaults.clone()).await.root(200), defaults);
    let of_ada = json!({"contact_id": ada.id});
    for fields in [json!({}), of_ada.clone()] {
        let invoice = bare(&shop, fields).await;
        let expected = json!({"due_date": "2031-05-31", "currency": "USD", "amount_due": "119.00"});
        assert_has(&invoice, expected);
        assert_eq!(invoice["lines"][0]["tax_name"], "VAT");
    }

    let terms = json!({"days_until_due": 0, "currency": "EUR", "tax_rate": "7", "tax_name": "USt"});
    assert_has(&ada.edit(terms.clone()).await, terms);
    let invoice = bare(&shop, of_ada.clone()).await;
    let expected = json!({"due_date": "2031-05-01", "currency": "EUR", "amount_due": "107.00"});
    assert_has(&invoice, expected);
    assert_eq!(invoice["lines"][0]["tax_name"], "USt");

    let own = json!({"due_date": "2031-08-01", "currency": "GBP"});
    assert_has(&bare(&shop, merged(of_ada.clone(), own.clone())).await, own);
    ada.edit(json!({"days_until_due": null, "currency": null})).await;
    assert_has(&bare(&shop, of_ada).await, json!({"due_date": "2031-05-31", "currency": "USD"}));
}

#[tokio::test]
async fn only_payment_terms_make_the_due_date_optional_and_they_count_from_the_issue_date() {
    let (world, shop, ada) = open().await;
    shop.try_create(json!({"contact_id": ada.id, "due_date": null})).await.refuses(&["due_date"]);
    ada.edit(json!({"days_until_due": 14})).await;
    let backdated = bare(&shop, json!({"contact_id": ada.id, "issue_date": "2031-04-10"})).await;
    assert_eq!(backdated["due_date"], "2031-04-24");

    let draft = shop.bill(&bare(&shop, json!({"contact_id": ada.id, "draft": 1})).await);
    let dated = ada.bill_with("100", json!({"draft": 1})).await;
    go_to(&world, "05-10").await;
    assert_eq!(draft.act("issue").await.root(200)["due_date"], "2031-05-24");
    assert_eq!(dated.act("issue").await.root(200)["due_date"], "2031-05-20");
}

#[tokio::test]
async fn the_tax_goes_only_on_a_new_invoices_lines_that_name_none() {
    let (_world, shop, ada) = open().await;
    let line = |more: Value| merged(json!({"description": "Work", "unit_price": "100"}), more);
    let earlier =
        shop.bill(&bare(&shop, json!({"contact_id": ada.id, "due_date": "2031-05-20"})).await);
    ada.edit(json!({"tax_rate": "19"})).await;

    let lines = [line(json!({})), line(json!({"tax_rate": 0})), line(json!({"tax_rate": "7"}))];
    let mixed = shop.priced(json!({"contact_id": ada.id, "lines": lines})).await;
    assert_eq!(field(&mixed, "tax_amount").await, "26.00");
    assert_eq!(field(&ada.bill("100").await, "tax_amount").await, "0.00");

    let fetched = earlier.read("").await;
    assert_eq!(earlier.edit(fetched.clone()).await.root(200), fetched);
}

#[tokio::test]
async fn an_exempt_customer_takes_nothing_of_the_locations_tax() {
    let (_world, shop, ada) = open().await;
    let defaults = json!({"default_tax_rate": "19", "default_days_until_due": 30});
    shop.configure(defaults).await.is(200);
    ada.edit(json!({"tax_category": "E", "tax_exemption_reason": "A charity"})).await;
    let invoice = bare(&shop, json!({"contact_id": ada.id})).await;
    assert_has(&invoice, json!({"amount_due": "100.00", "tax_exemption_reason": "A charity"}));
    assert_eq!(invoice["lines"][0]["tax_category"], "E");
}

#[tokio::test]
async fn amounts_are_read_in_the_contacts_currency() {
    let (_world, shop, ada) = open().await;
    ada.edit(json!({"currency": "JPY"})).await;
    assert_eq!(field(&ada.bill("500").await, "amount_due").await, "500");
    let fields = json!({"contact_id": ada.id, "item_list": {"Work": "5.50"}});
    shop.try_create(fields).await.refuses(&["item_list"]);
}

#[tokio::test]
async fn the_locations_late_fee_is_on_new_invoices_that_do_not_decline_it() {
    let (world, shop, ada) = open().await;
    let earlier = ada.bill("100").await;
    let defaults = json!({
        "default_late_fee": "5.00",
        "default_late_fee_rate": "1.5",
        "default_late_fee_monthly": 1,
    });
    assert_has(&shop.configure(defaults.clone()).await.root(200), defaults);
    let fee = json!({"late_fee": "5.00", "late_fee_rate": "1.5", "late_fee_monthly": 1});
    assert_has(&ada.bill("100").await.read("").await, fee);
    assert_has(&earlier.read("").await, json!({"late_fee": null, "late_fee_rate": null}));

    let declined = ada.bill_with("100", json!({"late_fee": 0, "late_fee_rate": 0})).await;
    go_to(&world, "05-22").await;
    assert_eq!(remaining([&earlier, &declined]).await, ["100.00", "100.00"]);
}

#[tokio::test]
async fn wrong_defaults_are_refused_by_name() {
    let (_world, shop, ada) = open().await;
    let wrong = json!({
        "days_until_due": -1,
        "currency": "XYZ",
        "tax_rate": "many",
        "cc_emails": ["nobody"],
        "reminders_paused_until": "soon",
    });
    let names = ["days_until_due", "currency", "tax_rate", "cc_emails", "reminders_paused_until"];
    shop.change("contact", &json!(ada.id), wrong).await.refuses(&names);
    let wrong =
        json!({"default_days_until_due": -1, "default_late_fee_rate": "101", "statement_day": 29});
    let names = ["default_days_until_due", "default_late_fee_rate", "statement_day"];
    shop.configure(wrong).await.refuses(&names);
}

#[tokio::test]
async fn a_series_takes_its_customers_payment_terms() {
    let (_world, shop, ada) = open().await;
    let template = json!({"title": "Rent", "contact_id": ada.id, "item_list": {"Rent": "100"}});
    let series = json!({"interval": "month", "start_date": "2031-06-01", "quickinvoice": template});
    shop.try_add("recurringinvoice", series.clone()).await.refuses(&["days_until_due"]);
    ada.edit(json!({"days_until_due": 45})).await;
    assert_eq!(shop.add("recurringinvoice", series.clone()).await["days_until_due"], 45);
    let wrong = merged(series, json!({"days_until_due": "soon"}));
    shop.try_add("recurringinvoice", wrong).await.refuses(&["days_until_due"]);
}
