use crate::support::*;

#[tokio::test]
async fn the_vendors_examples_and_errors() {
    let (_world, shop) = World::open().await;
    let api = shop.kvass();
    let user = api
        .post("/users", json!({"first_name": "Kari", "last_name": "Nordmann"}))
        .await
        .is(200)
        .json()["_id"]
        .clone();
    let fields = json!({
        "user": user["$oid"],
        "amount": 123.45,
        "currency": "NOK",
        "account_number": "12345678903",
        "message": "some transaction or KID number",
        "due_date": "2016-02-10T18:25:43.511Z",
        "image_url": "<image id>/<image name>.jpg",
        "issuer": "Big Important Firm AS",
        "issuer_alias": "alias",
        "kind": "test",
    });
    let plain = api.post("/invoices", fields.clone()).await.is(200).json();
    assert_has(
        &plain,
        json!({
            "user": user,
            "company": {"$oid": shop.id},
            "amount": 123.45,
            "deleted": false,
            "due_date": {"$date": 1_455_128_743_511_u64},
            "invoice_lines": [],
            "kind": "test",
            "status": "CREATED",
        }),
    );
    let lines = json!([
        {
            "resource": "596c643ed57ba203be2cf1c9",
            "amount": 200.00,
            "currency": "NOK",
            "description": "A resource",
            "vat": 0.25,
            "discount": 0.1,
        },
        {"amount": 20.00, "currency": "NOK", "description": "Standard Shipping"},
    ]);
    let lined = api
        .post(
            "/invoices",
            merged(fields.clone(), json!({"invoice_lines": lines, "fee": 10, "due_date": null})),
        )
        .await
        .is(200)
        .json();
    assert_has(
        &lined,
        json!({"amount": 123.45, "remaining_amount": 133.45, "issuer": plain["issuer"]}),
    );
    assert_has(&lined["invoice_lines"][0], json!({"vat": 0.25, "discount": 0.1}));

    let path = format!("/invoices/{}", text(&plain["_id"]["$oid"]));
    assert_eq!(api.get(&path).await.json(), plain);
    assert_eq!(
        api.get(&format!("{path}?expand=issuer")).await.json()["issuer"]["name"],
        "Big Important Firm AS"
    );
    assert_has(
        &api.put(&path, json!({"status": "DONE", "external_reference": "x"})).await.is(200).json(),
        json!({"status": "DONE", "kind": "test"}),
    );
    api.put(&path, json!({"status": "CANCELLED"})).await.is(409);
    let count = async |query: &str| {
        column(&api.get(&format!("/invoices{query}")).await.is(200).json(), "amount").len()
    };
    for (query, found) in [
        ("", 2),
        ("?size=1&page=1&sort=-created", 1),
        ("?status=DONE", 1),
        ("?date_filter=due_date&to_date=1500000000", 1),
        ("/search?query=12345678903", 2),
        ("/search?query=nordm", 2),
        ("/search?query=important", 2),
        ("/search?query=zz", 0),
    ] {
        assert_eq!(count(query).await, found, "{query}");
    }
    assert_eq!(api.get("/payments").await.json()[0]["current_state"], "succeeded");
    assert_eq!(api.delete(&path).await.is(200).json()["deleted"], true);
    assert_eq!([count("").await, count("/search?query=123&include_deleted=true").await], [1, 2]);

    api.post("/invoices", merged(fields, json!({"amount": 1.005})))
        .await
        .is(400)
        .says("\"amount\"");
    assert_eq!(
        api.raw(Method::POST, "/invoices", "application/json", "{").await.json()["code"],
        400
    );
    assert_eq!(
        shop.payer
            .with("x-kvass-api-key", text(&shop.keys["kvass_api_key"]))
            .get("/invoices")
            .await
            .json()["code"],
        401
    );
}

#[tokio::test]
async fn a_locked_invoice_keeps_its_amount_and_takes_lines_that_only_inform() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let api = shop.kvass();
    let user = api.post("/users", json!({"first_name": "K", "last_name": "Doe"})).await.json();
    let fields = json!({"user": user, "amount": 100, "currency": "USD", "account_number": "1"});
    let created = api.post("/invoices", fields).await.is(200).json();
    let path = format!("/invoices/{}", text(&created["_id"]["$oid"]));

    let refused = api.put(&path, json!({"amount": 101})).await.is(400).json();
    assert!(refused["errors"]["amount"].is_array(), "{refused}");
    let lines = json!([{"description": "Part", "amount": 7, "currency": "USD"}]);
    let updated = api.put(&path, json!({"invoice_lines": lines})).await.is(200).json();
    assert_eq!(column(&updated["invoice_lines"], "description"), ["Part"]);
    assert_eq!(updated["amount"], created["amount"]);
}
