use crate::support::*;

fn whiskey(more: Value) -> Value {
    let item = json!({
        "description": "Whiskey",
        "quantity": "1.0",
        "unit_price": "20.0",
        "discount_rate": "0.0",
        "reference": "item_code_X",
    });
    merged(
        json!({"po_number": "", "currency": "USD", "tag_list": "playboy, businessman", "items_attributes": [item]}),
        more,
    )
}

#[tokio::test]
async fn the_vendors_examples_and_the_six_states() {
    let (world, shop) = World::open().await;
    let api = shop.quaderno();
    let inline = json!({
        "contact": {"first_name": "Tony", "last_name": "Stark", "type": "person"},
        "due_date": "2031-05-20",
    });
    let first = api.post("/api/v1/invoices.json", whiskey(inline.clone())).await.is(201).json();
    assert_has(
        &first,
        json!({
            "state": "draft",
            "number": "0000001",
            "total": "$20.00",
            "tag_list": ["playboy", "businessman"],
            "taxes": [],
            "payments": [],
        }),
    );
    assert_has(
        &first["items"][0],
        json!({"quantity": "1.0", "unit_price": "20.0", "reference": "item_code_X", "gross_amount": "$20.00"}),
    );
    assert_eq!(
        api.post("/api/v1/invoices.json", whiskey(inline)).await.json()["contact"],
        first["contact"]
    );
    let by_id = |name: &str| {
        whiskey(json!({
            "contact_id": first["contact"]["id"],
            "contact_name": "STARK",
            "attachment": {"data": "aBaSe64EnCoDeDFiLe", "filename": name},
        }))
    };
    api.post("/api/v1/invoices.json", by_id("a.exe")).await.refuses(&["attachment"]);
    let third = api.post("/api/v1/invoices.json", by_id("the_filename.png")).await.is(201).json();
    assert_eq!(
        column(
            &shop.list(&format!("quickinvoices/{}?expand=files", text(&third["secure_id"]))).await
                ["files"],
            "file_name"
        ),
        ["the_filename.png"]
    );

    let url = text(&first["url"]);
    let updated = api
        .put(
            &format!("{url}.json"),
            json!({"tag_list": "whiskey, alcohol", "notes": "You better pay this time, Tony"}),
        )
        .await
        .is(200)
        .json();
    assert_has(&updated, json!({"tag_list": ["whiskey", "alcohol"], "total": "$20.00"}));
    api.get(&format!("{url}/deliver.json")).await.is(422);
    api.put(
        &format!("/api/contacts/{}", first["contact"]["id"]),
        json!({"email": "tony@example.com"}),
    )
    .await
    .is(200);
    assert!(api.get(&format!("{url}/deliver.json")).await.is(200).json()["activities"].is_array());
    assert_eq!(shop.mail_to("tony@example.com").await.len(), 1);
    shop.payer.get(&text(&first["permalink"])).await.is(200).says("You better pay");

    let state = async || text(&api.get(&url).await.json()["state"]);
    assert_eq!(state().await, "sent");
    // As the Ruby client posts a payment: a form, with no content type.
    let pay = async |form: &'static str| {
        Reply::of(api.request(Method::POST, &format!("{url}/payments.json")).body(form)).await
    };
    pay("amount=5&date=2031-05-02").await.refuses(&["date"]);
    pay("payment_method=cash&amount=5").await.is(201);
    assert_eq!(state().await, "partial");
    world.jump("2031-05-22T00:00:00Z").await;
    assert_eq!(state().await, "late");
    let last = pay("payment_method=check&amount=15.00").await.is(201).header("location");
    assert_eq!(api.put(&url, json!({"state": "draft"})).await.json()["state"], "paid");
    api.delete(&last).await.is(204);
    assert_eq!(api.put(&url, json!({"state": "archived"})).await.json()["state"], "archived");

    for (filter, count) in [
        ("q=stark".into(), 3),
        ("q=0000002".into(), 1),
        ("state=draft".into(), 2),
        ("date=2031/05/02,2031/06/01".into(), 0),
        (format!("contact={}", first["contact"]["id"]), 3),
    ] {
        assert_eq!(
            column(&api.get(&format!("/api/v1/invoices.json?{filter}")).await.is(200).json(), "id")
                .len(),
            count,
            "{filter}"
        );
    }
    api.delete(&url).await.is(204);
    assert!(api.get(&url).await.is(404).json()["error"].is_string());
}

#[tokio::test]
async fn nested_forms_item_edits_both_kinds_of_paging_and_errors() {
    let (_world, shop) = World::open().await;
    let api = shop.quaderno();
    let item =
        |name| [("items_attributes[][description]", name), ("items_attributes[][unit_price]", "5")];
    for _ in 0..3 {
        api.form(
            "/api/invoices.json",
            &[&[("contact[first_name]", "Acme")], &item("A")[..], &item("B")].concat(),
        )
        .await
        .is(201);
    }
    let page = api.get("/api/invoices.json?limit=2&page=1").await;
    assert_eq!(
        ["x-pages-totalpages", "x-pages-hasmore"].map(|name| page.header(name)),
        ["2", "true"]
    );
    for next in [page.header("x-pages-nextpage"), "/api/invoices.json?limit=2&page=2".into()] {
        assert_eq!(column(&api.get(&next).await.json(), "number"), ["0000001"]);
    }
    let invoice = &page.json()[0];
    let edits = json!([
        {"id": invoice["items"][0]["id"], "_destroy": 1},
        {"id": invoice["items"][1]["id"], "quantity": 3},
        {"description": "C", "unit_price": 1},
    ]);
    assert_eq!(
        api.put(&text(&invoice["url"]), json!({"items_attributes": edits})).await.is(200).json()["total_cents"],
        1_600
    );
    api.post("/api/invoices", json!({})).await.refuses(&["contact_id", "items_attributes"]);
    assert!(api.raw(Method::POST, "/api/invoices", "application/json", "{").await.is(400).json()["errors"].is_object());
    assert_eq!(api.get("/api/ping.json").await.json(), json!({"status": "OK"}));
    assert!(shop.payer.get("/api/ping").await.is(401).json()["error"].is_string());
}

#[tokio::test]
async fn an_inline_contact_is_matched_by_name_and_address() {
    let (_world, shop) = World::open().await;
    let api = shop.quaderno();
    let contact_of = async |contact: Value| {
        let created = api.post("/api/invoices", whiskey(json!({"contact": contact}))).await;
        created.is(201).json()["contact"]["id"].clone()
    };
    let first = contact_of(json!({"first_name": "Acme", "email": "one@example.com"})).await;
    assert_eq!(contact_of(json!({"first_name": "ACME", "email": "one@example.com"})).await, first);
    assert_eq!(contact_of(json!({"first_name": "Acme"})).await, first);
    assert_ne!(contact_of(json!({"first_name": "Acme", "email": "two@example.com"})).await, first);
}

#[tokio::test]
async fn what_the_core_refuses_is_named_in_quadernos_words() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let api = shop.quaderno();
    let bill = shop.create(json!({})).await;
    let url = format!("/api/invoices/{}", bill.id);

    api.put(&url, json!({"issue_date": "2031-01-02"})).await.refuses(&["issue_date"]);
    let items = json!([{"id": 1, "quantity": 2}]);
    api.put(&url, json!({"items_attributes": items})).await.refuses(&["items_attributes"]);
    api.get(&format!("{url}/deliver")).await.refuses(&["delivery_recipients"]);
    assert!(api.delete(&url).await.is(400).json()["errors"]["base"].is_array());
    bill.act("void").await.is(200);
    api.post(&format!("{url}/payments"), json!({"amount": 1})).await.refuses(&["state"]);
}
