//! `/v2/quickinvoices` against Paya's documented requests and answers.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::support::*;

#[tokio::test]
async fn payas_least_create_update_read_list_and_delete() {
    let (world, shop) = World::open().await;
    let least = json!({
        "title": "Invoice with min fields",
        "due_date": "2031-06-01",
        "item_list": {"item1xx": 10, "item2yy": 11},
    });
    let created = shop.try_create(least.clone()).await.root(201);
    let bill = shop.bill(&created);
    let location = shop.list(&format!("locations/{}", shop.id)).await;
    let link = format!("{}/v2/quickinvoice/view?id={}", world.api.base, bill.id);
    assert_has(&created, least);
    assert_has(
        &created,
        json!({
            "location_id": shop.id, "contact_id": null, "invoice_number": null, "item_header": null,
            "item_footer": null, "status_id": 1, "payment_status_id": 1, "amount_due": "21.00",
            "remaining_balance": "21.00", "expire_date": null, "email": null, "allow_partial_pay": 0,
            "notification_days_before_due_date": 3, "notification_on_due_date": 1,
            "notification_days_after_due_date": 7, "cc_product_transaction_id": location["default_cc"],
            "ach_product_transaction_id": location["default_ach"], "is_active": 1, "active": 1,
            "created_user_id": shop.owner, "modified_user_id": shop.owner, "_links": {"self": {"href": link}},
            "single_payment_min_amount": "0.00", "single_payment_max_amount": "9999999.99",
            "allow_overpayment": 0, "note": null, "notification_email": null, "attach_files_to_email": 0,
        }),
    );
    assert_eq!(created["created_ts"].as_i64().unwrap() / 600, 1_935_403_200 / 600);
    assert!(bill.id.len() == 24 && created.get("transactions").is_none());

    world.skip_minutes(5).await;
    let updated = bill.edit(json!({"title": "Invoice with new title"})).await.root(200);
    assert!(updated["modified_ts"].as_i64() > created["modified_ts"].as_i64());
    assert_eq!(
        updated,
        merged(
            created,
            json!({"title": "Invoice with new title", "revision": 2, "modified_ts": updated["modified_ts"]})
        )
    );
    assert_eq!(bill.read("").await, updated);
    assert_eq!(shop.get(&link).await.root(200), updated);
    let mut updated = updated;
    updated.as_object_mut().unwrap().remove("lines").unwrap();
    assert_eq!(
        shop.get("/v2/quickinvoices/").await.json(),
        json!({"quickinvoices": [updated], "meta": {
            "pagination": {
                "links": {"self": {"href": format!("{}/v2/quickinvoices?sort=-created_ts&page=1", world.api.base)}},
                "totalCount": 1, "pageCount": 1, "currentPage": 0, "perPage": 20,
            },
            "sort": {"attributes": {"created_ts": "desc"}},
        }})
    );

    assert!(shop.delete(&bill.path).await.is(204).bytes.is_empty());
    let gone =
        json!({"name": "Not Found", "message": "Invoice not found.", "code": 0, "status": 404});
    assert_eq!(shop.get(&bill.path).await.is(404).json(), gone);
    for reply in [
        shop.delete(&bill.path).await,
        bill.edit(json!({})).await,
        bill.resend().await,
        bill.page().await,
        shop.get("/v2/quickinvoices/x").await,
    ] {
        reply.is(404);
    }
    assert_eq!(shop.list("quickinvoices").await, json!([]));
}

#[tokio::test]
async fn every_field_is_kept_at_its_limit_and_a_record_can_be_sent_back() {
    let (world, shop) = World::open().await;
    let long = |count| "é".repeat(count);
    let fields = json!({
        "title": long(64), "invoice_number": long(64), "item_header": long(250), "item_footer": long(250),
        "note": long(200), "customer_id": long(64), "email": "a@example.com", "expire_date": "2031-07-01",
        "notification_email": "b@example.com,c@example.com", "allow_partial_pay": 1, "allow_overpayment": 1,
        "single_payment_min_amount": "5.00", "single_payment_max_amount": "500.00", "attach_files_to_email": 1,
        "notification_days_before_due_date": 99, "notification_on_due_date": 0, "notification_days_after_due_date": 0,
    });
    let dropped = json!({
        "ssn4": "1234",
        "dl_number": "D-98765",
        "dl_state": "FL",
        "tags": ["x"],
        "status_id": 0,
        "amount_due": "1.00",
        "unknown": [1],
    });
    let bill = shop.create(merged(fields.clone(), dropped)).await;
    let record = bill.read("tags,contact,files").await;
    assert_has(&record, merged(fields, json!({"status_id": 1, "amount_due": "100.00"})));
    assert!(!record.to_string().contains("D-98765"));

    world.skip_minutes(5).await;
    bill.edit(merged(
        record.clone(),
        json!({"location_id": UNKNOWN_ID, "customer_id": "other", "send_email": 1}),
    ))
    .await
    .is(200);
    assert_eq!(bill.read("tags,contact,files").await, record);
    assert!(shop.mail_to("a@example.com").await.is_empty());

    let cleared = json!({
        "note": null,
        "email": "",
        "expire_date": null,
        "notification_days_before_due_date": null,
        "single_payment_max_amount": null,
    });
    let expected = json!({
        "note": null,
        "email": null,
        "expire_date": null,
        "notification_days_before_due_date": null,
        "single_payment_max_amount": "9999999.99",
    });
    assert_has(&bill.edit(cleared).await.root(200), expected);
    bill.edit(json!({"title": null, "due_date": "", "item_list": null})).await.refuses(&[
        "title",
        "due_date",
        "item_list",
    ]);
}

#[tokio::test]
async fn input_is_lenient_and_output_steady() {
    let (_world, shop) = World::open().await;
    let items = r#"{"Zeta":10.50,"Alpha [2]":"1000.00","Mid":3,"Off":-0.5,"Sci":1e1}"#;
    let body = |list: &str| {
        format!(
            r#"{{"quickinvoice":{{"location_id":"{}","title":" T ","due_date":"2031-05-20",
            "item_list":{list},"invoice_number":1001,"allow_partial_pay":"1","allow_overpayment":true,
            "notification_days_after_due_date":"12","notification_days_before_due_date":null,
            "single_payment_min_amount":3,"contact_id":null,"tags":{{"0":"a","1":"b"}}}}}}"#,
            shop.id
        )
    };
    let utf16: Vec<u8> =
        format!("\u{feff}{}", body(items)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (content_type, body) in [
        ("application/json", body(items).into_bytes()),
        ("application/x-www-form-urlencoded", body(&json!(items).to_string()).into_bytes()),
        ("text/plain", format!("\u{feff}{}\r\n", body(items)).into_bytes()),
        ("application/json", utf16),
    ] {
        let reply = shop
            .raw(
                Method::POST,
                "/v2/quickinvoices/?location_id=x&expand=tags,nonsense",
                content_type,
                body,
            )
            .await;
        let record = reply.says(&format!(r#""item_list":{items}"#)).root(201);
        assert_has(
            &record,
            json!({
                "title": "T",
                "amount_due": "1023.00",
                "invoice_number": "1001",
                "allow_partial_pay": 1,
                "allow_overpayment": 1,
                "notification_days_after_due_date": 12,
                "notification_days_before_due_date": 3,
                "single_payment_min_amount": "3.00",
            }),
        );
        assert_eq!(column(&record["tags"], "title"), ["a", "b"]);
    }
    let typed =
        shop.try_create(json!({"item_list": {"A": "$1,200.50", "B": "7,5"}})).await.root(201);
    assert_has(
        &typed,
        json!({"amount_due": "1208.00", "item_list": {"A": "1200.50", "B": "7.50"}}),
    );
    shop.raw(Method::GET, "/v2/quickinvoices", "application/json", "{ not json").await.is(200);
}

#[tokio::test]
async fn credentials_come_as_headers_query_or_basic_and_never_go_into_links() {
    let (world, shop) = World::open().await;
    let key = &shop.headers[1].1;
    let by_query =
        format!("/v2/quickinvoices?user-id={}&user-api-key={key}&developer-id=d", shop.owner);
    assert!(!world.api.get(&by_query).await.is(200).text().contains(key.as_str()));
    let basic = format!("Basic {}", STANDARD.encode(format!("{}:{key}", shop.owner)));
    let with_basic =
        |path| Reply::of(world.api.request(Method::GET, path).header("authorization", &basic));
    with_basic("/v2/quickinvoices?developer-id=d").await.is(200);
    with_basic("/v2/quickinvoices").await.is(401).says("developer-id");
    assert_has(
        &world.api.get(&by_query.replace(key, "wrong")).await.json(),
        json!({"name": "Unauthorized", "status": 401, "code": 0}),
    );
    world
        .api
        .get("/v2/quickinvoices?access-token=t&developer-id=d")
        .await
        .is(401)
        .says("tokens are not offered");

    assert_eq!(shop.get("/v2/nothing").await.is(404).json()["name"], "Not Found");
    let wrong_method = shop.delete("/v2/quickinvoices").await.is(405).says("Method Not Allowed");
    assert!(wrong_method.header("allow").contains("POST"));
}

#[tokio::test]
async fn the_first_mail_needs_send_email_and_resends_are_limited() {
    let (world, shop) = World::open().await;
    shop.create(json!({"send_email": 1})).await.resend().await.refuses(&["email"]);
    let bill = shop.create(json!({"email": "payer@example.com"})).await;
    assert!(bill.mail_kinds().await.is_empty());
    for _ in 0..10 {
        bill.resend().await.is(204);
    }
    bill.resend().await.is(429).says("10 times a day");
    assert_eq!(bill.mail_kinds().await, ["invoice"; 10]);
    world.skip_minutes(24 * 60).await;
    bill.resend().await.is(204);
    bill.edit(json!({"status_id": 0})).await.is(200);
    bill.resend().await.refuses(&["status_id"]);

    let expired = shop.send_bill(json!({"expire_date": "2020-01-01"})).await;
    assert!(expired.mail_kinds().await.is_empty());
    shop.get(&format!("/v2/maillogs?quick_invoice_id={}", expired.id))
        .await
        .says("cancelled")
        .says("the invoice is expired");
}

#[tokio::test]
async fn the_ways_to_pay_cannot_all_go_nor_change_after_a_payment() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    bill.edit(json!({"cc_product_transaction_id": null, "ach_product_transaction_id": null}))
        .await
        .refuses(&["cc_product_transaction_id"]);
    let card = bill.read("").await["cc_product_transaction_id"].clone();
    bill.edit(json!({"cc_product_transaction_id": null})).await.is(200);
    bill.start_paying("1").await.is(422).says("not available");
    bill.edit(json!({"cc_product_transaction_id": card})).await.is(200);
    bill.pay("1").await;
    bill.edit(json!({"ach_product_transaction_id": null}))
        .await
        .refuses(&["ach_product_transaction_id"]);
}

#[tokio::test]
async fn with_warm_caches_a_create_and_a_read_cost_one_round_trip_each() {
    let (world, shop) = World::open().await;
    shop.create(json!({})).await;
    let (bill, calls) = world.calls_of(shop.create(json!({}))).await;
    assert_eq!(calls, ["TransactWriteItems"]);
    assert_eq!(world.calls_of(bill.read("")).await.1, ["GetItem"]);
}
