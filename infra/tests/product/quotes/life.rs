use super::*;

#[tokio::test]
async fn a_draft_is_private_and_takes_its_number_when_it_goes() {
    let (_world, shop) = World::open().await;
    shop.set_up(
        json!({"quote_number_format": "EST-{year}-{seq}", "invoice_number_format": "I-{seq}"}),
    )
    .await;
    let clash = json!({"quote_number_format": "I-{seq}"});
    shop.change("location", &json!(shop.id), clash).await.refuses(&["quote_number_format"]);

    let draft = quote(&shop, json!({"draft": 1, "email": null, "send_email": 1})).await;
    assert_has(
        &draft.read().await,
        json!({"status": "draft", "quote_number": null, "revision": null}),
    );
    let public_pdf = format!("{}/quote.pdf", draft.url);
    draft.page().await.is(404);
    shop.payer.get(&public_pdf).await.is(404);
    draft.accept("0").await.is(404);
    draft.act("send", json!({})).await.refuses(&["email"]);

    let first = quote(&shop, json!({})).await;
    let sent =
        draft.act("send", json!({"send": {"email": CUSTOMER, "message": "As discussed"}})).await;
    assert_has(
        &sent.root(200),
        json!({"status": "open", "quote_number": "EST-2031-2", "revision": 1}),
    );
    assert!(text(&shop.mail_to(CUSTOMER).await[0]["text"]).contains("As discussed"));
    assert!(shop.payer.get(&public_pdf).await.is(200).bytes.starts_with(b"%PDF"));

    shop.delete(&first.path).await.is(204);
    first.page().await.is(404);
    first.accept("1").await.is(404);
    assert_eq!(quote(&shop, json!({})).await.read().await["quote_number"], "EST-2031-3");
    assert_eq!(shop.create(json!({})).await.read("").await["invoice_number"], "I-1");
}

#[tokio::test]
async fn wrong_fields_are_named_and_store_nothing() {
    let (_world, shop) = World::open().await;
    let halves = json!([{"days_after": 0, "percent": 50}, {"days_after": 9, "percent": 40}]);
    let cases = [
        (json!({"lines": null}), "lines"),
        (json!({"title": ""}), "title"),
        (json!({"email": null}), "email"),
        (json!({"contact_id": UNKNOWN_ID}), "contact_id"),
        (json!({"valid_until": "2031-04-30"}), "valid_until"),
        (json!({"lines": [{"description": "A", "unit_price": "-1"}]}), "lines"),
        (json!({"installments": halves}), "installments"),
    ];
    for (fields, named) in cases {
        try_quote(&shop, fields).await.refuses(&[named]);
    }
    assert_eq!(shop.list("quotes").await, json!([]));
    assert_eq!(quote(&shop, json!({})).await.read().await["quote_number"], "Q-00001");
}

#[tokio::test]
async fn only_what_is_printed_makes_a_revision_and_earlier_ones_are_kept() {
    let (_world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Roe", "email": CUSTOMER})).await;
    let plan = json!([{"days_after": 0, "percent": 30, "deposit": 1}, {"days_after": 30}]);
    let offer = quote(&shop, json!({"contact_id": contact["id"], "installments": plan})).await;
    let before = offer.read().await;
    assert_eq!(offer.edit(before.clone()).await.root(200), before);

    shop.change("contact", &contact["id"], json!({"last_name": "Doe"})).await.is(200);
    shop.set_up(json!({"name": "New Name"})).await;
    assert_eq!(offer.edit(json!({"private_note": "Haggles"})).await.root(200)["revision"], 1);
    assert!(!offer.page().await.says("Roe").says("Test Shop").text().contains("Haggles"));

    let mut changed = offer.read().await;
    changed["lines"][0]["quantity"] = json!("20");
    let revised = offer.edit(changed).await.root(200);
    assert_has(&revised, json!({"revision": 2, "total": "2380.00", "customer_name": "Doe"}));
    assert_eq!(column(&revised["installments"], "amount"), ["714.00", "1666.00"]);
    shop.get(&format!("{}/pdf?revision=1", offer.path)).await.is(200);
    shop.get(&format!("{}/pdf?revision=3", offer.path)).await.is(404);
    let kinds = ["created", "issued", "edited", "viewed", "revised"];
    assert_eq!(column(&offer.history().await, "kind"), kinds);
}

#[tokio::test]
async fn a_copy_is_a_draft_that_is_valid_as_long() {
    let (world, shop) = World::open().await;
    let plan = json!([{"due_date": "2031-05-11"}, {"due_date": "2031-06-10"}]);
    let offer = quote(&shop, json!({"installments": plan})).await;
    assert_eq!(offer.act("expire", json!({})).await.root(200)["status"], "expired");
    offer.accept("1").await.is(409);
    offer.act("remind", json!({})).await.refuses(&["status"]);
    world.jump("2031-09-01T12:00:00Z").await;
    let copy = offer.act("copy", json!({})).await.root(201);
    assert_has(&copy, json!({"status": "draft", "valid_until": "2031-10-01", "total": "1190.00"}));
    assert_eq!(column(&copy["installments"], "days_after"), ["10", "40"]);
}

#[tokio::test]
async fn quotes_and_items_come_back_from_a_backup() {
    let (world, shop) = World::open().await;
    let item = shop.add("item", json!({"code": "A", "description": "A", "unit_price": 1})).await;
    let offer = quote(&shop, json!({"send_email": 1})).await;
    offer.edit(json!({"title": "Bathroom"})).await.is(200);
    world.settle().await;
    let before = (offer.read().await, offer.history().await, json!([item]));
    let restore = async |data: &std::path::Path| {
        let elsewhere = tempfile::TempDir::new().unwrap();
        let file = elsewhere.path().join("backup.zip");
        let run = |verb: &str, flag: &str| {
            let mut command = command(data, Process::NO_AWS, &[verb, flag, file.to_str().unwrap()]);
            command.env("DUEBOOK_PASSPHRASE", "a passphrase for tests");
            succeeds(command);
        };
        run("backup", "--to");
        std::fs::remove_dir_all(data).unwrap();
        run("restore", "--from");
    };
    let _world = world.while_stopped(restore).await;
    assert_eq!((offer.read().await, offer.history().await, shop.list("items").await), before);
    offer.accept("2").await.redirect();
}

fn priced(amount: u32) -> Value {
    json!({"lines": [{"description": "Fitting", "unit_price": amount}]})
}

#[tokio::test]
async fn equal_shares_follow_a_new_total_and_fixed_amounts_refuse_it() {
    let (_world, shop) = World::open().await;
    let plan = json!([{"days_after": 0, "percent": 30}, {"days_after": 30}, {"days_after": 60}]);
    let shared = quote(&shop, merged(priced(1000), json!({"installments": plan}))).await;
    let mut rows = shared.read().await["installments"].clone();
    rows[2]["days_after"] = json!(90);
    shared.edit(json!({"installments": rows})).await.is(200);
    let doubled = shared.edit(priced(2000)).await.root(200);
    assert_eq!(column(&doubled["installments"], "amount"), ["600.00", "700.00", "700.00"]);

    let plan = json!([{"days_after": 0, "amount": 600}, {"days_after": 30, "amount": 400}]);
    let fixed = quote(&shop, merged(priced(1000), json!({"installments": plan}))).await;
    fixed.edit(priced(500)).await.refuses(&["installments"]).says("500.00");
}

#[tokio::test]
async fn the_page_shows_the_dates_that_accepting_today_would_give() {
    let (world, shop) = World::open_at("2031-05-01T14:00:00Z").await;
    let plan = json!([{"days_after": 30}, {"due_date": "2031-06-10"}]);
    let offer = quote(&shop, json!({"installments": plan})).await;
    assert!(offer.page().await.text().contains("June 10, 2031"));
    world.jump("2031-05-20T14:00:00Z").await;
    assert_eq!(offer.page().await.text().matches("30 days after acceptance").count(), 2);
    offer.page().await.says("The first payment, $1,190.00,");
}

#[tokio::test]
async fn a_new_price_that_was_not_sent_gets_no_reminder() {
    let (world, shop) = World::open().await;
    let offer = quote(&shop, json!({"send_email": 1})).await;
    world.skip_minutes(1).await;
    offer.edit(priced(2000)).await.is(200);
    world.jump("2031-05-30T14:00:00Z").await;
    assert_eq!(column(&shop.mail_to(CUSTOMER).await.into(), "kind"), ["quote"]);
    offer.act("send", json!({})).await.is(200);
    world.settle().await;
    let subjects = column(&shop.mail_to(CUSTOMER).await.into(), "subject");
    assert_eq!(subjects[1], "Revised quote from Test Shop: Kitchen");
}

#[tokio::test]
async fn a_deleted_customer_is_not_invoiced() {
    let (world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Roe"})).await["id"].clone();
    let offer = quote(&shop, json!({"contact_id": contact, "send_email": 1})).await;
    let deleting = format!("/customers/{}/delete", text(&contact));
    Browser::owner(&shop).await.open(&deleting).await.says("They have an open quote");
    world.settle().await;
    assert!(shop.delete(&format!("/v2/contacts/{}", text(&contact))).await.status < 300);
    assert!(offer.accept("1").await.is(409).text().contains("Please contact Test Shop"));
    assert_eq!(shop.list("quickinvoices").await, json!([]));
    world.jump("2031-05-30T14:00:00Z").await;
    assert_eq!(column(&shop.mail_to(CUSTOMER).await.into(), "kind"), ["quote"]);
}
