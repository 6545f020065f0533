//! Bad input gets a clear 4xx, and nothing is stored.

use crate::support::*;

#[tokio::test]
async fn all_wrong_fields_are_named_in_one_answer() {
    let (_world, shop) = World::open().await;
    let long = |count| "x".repeat(count);
    let wrong = json!({
        "location_id": UNKNOWN_ID,
        "title": long(65),
        "due_date": "2031-02-30",
        "item_list": {"A [1]": 1.005},
        "invoice_number": long(65),
        "item_header": long(251),
        "item_footer": long(251),
        "note": long(201),
        "email": "nobody",
        "notification_email": "a@example.com,nobody",
        "expire_date": "05/20/2031",
        "allow_partial_pay": 2,
        "allow_overpayment": "maybe",
        "send_email": [],
        "attach_files_to_email": {},
        "single_payment_min_amount": -1,
        "single_payment_max_amount": "100000000",
        "notification_on_due_date": 3,
        "notification_days_before_due_date": 100,
        "notification_days_after_due_date": 1.5,
        "customer_id": long(65),
        "cc_product_transaction_id": UNKNOWN_ID,
        "ach_product_transaction_id": "short",
        "ssn4": "12345",
        "dob_year": "19x0",
        "dl_number": long(51),
        "dl_state": "FLA",
        "tags": [long(65)],
        "currency": "ABC",
        "contact_id": UNKNOWN_ID,
    });
    let fields: Vec<&str> = wrong.as_object().unwrap().keys().map(String::as_str).collect();
    let errors = shop.try_create(wrong.clone()).await.refuses(&fields).root(422);
    let messages = errors
        .as_object()
        .unwrap()
        .values()
        .flat_map(|all| all.as_array().unwrap().iter().map(text));
    assert!(
        messages.clone().all(|message| !message.contains(['[', ']']) && !message.contains("12345"))
    );
    assert_eq!(errors["title"], json!(["Title should contain at most 64 characters."]));
    assert_eq!(
        errors["item_list"],
        json!([r#"The amount of "A (1)" is refused: 1.005 has too many decimals: USD has 2."#])
    );

    shop.post("/v2/quickinvoices", json!({"quickinvoice": {}})).await.refuses(&[
        "location_id",
        "title",
        "due_date",
        "item_list",
    ]);
    let across = json!({
        "title": "",
        "item_list": {"A": -1},
        "single_payment_min_amount": 9,
        "single_payment_max_amount": 5,
        "ssn4": 1234,
        "dob_year": 1980,
        "tags": ["new"],
    });
    shop.try_create(across).await.refuses(&[
        "title",
        "item_list",
        "single_payment_min_amount",
        "ssn4",
        "dob_year",
    ]);
    assert_eq!((shop.list("quickinvoices").await, shop.list("tags").await), (json!([]), json!([])));
}

#[tokio::test]
async fn a_wrong_item_list_says_why() {
    let (_world, shop) = World::open().await;
    let many = |count: usize, name: &str| {
        Value::from_iter((0..count).map(|index| (format!("{name}{index:x}"), 1))).to_string()
    };
    for (list, cause) in [
        ("[{\"name\":\"A\",\"amount\":100}]", "must be an object"),
        ("{}", "at least one item"),
        (r#"{"A":1,"A":2}"#, "listed twice"),
        (r#"{" ":1}"#, "no name"),
        (r#"{"A":null}"#, "could not be read"),
        (r#"{"A":"1,234"}"#, "thousands or decimals"),
        (r#"{"A":"1.200"}"#, "thousands or decimals"),
        (r#"{"A":1e400}"#, "could not be read"),
        (r#"{"A":0.10000000000000001}"#, "too many decimals"),
        (r#"{"A":99999999.99,"B":0.01}"#, "largest amount is $99,999,999.99"),
        (&many(501, ""), "at most 500 items"),
        (&many(200, "a rather long name "), "at most 4000 characters"),
    ] {
        let body = shop.least(json!({"item_list": "LIST"})).to_string().replace("\"LIST\"", list);
        shop.raw(Method::POST, "/v2/quickinvoices", "application/json", body)
            .await
            .refuses(&["item_list"])
            .says(cause);
    }
}

#[tokio::test]
async fn malformed_oversized_and_deep_bodies_never_reach_the_store() {
    let (world, shop) = World::open().await;
    shop.list("quickinvoices").await;
    let json = "application/json";
    let form = "application/x-www-form-urlencoded";
    let parts = "multipart/form-data; boundary=Cut";
    let whole = shop.least(json!({})).to_string();
    let cases: [(&str, Vec<u8>, u16, &str); 13] = [
        (json, whole[..40].into(), 400, "not valid JSON"),
        (json, format!("{whole} x").into(), 400, "not valid JSON"),
        (json, b"{\"quickinvoice\":{\"title\":\"caf\xe9\"}}".into(), 400, "not UTF-8"),
        (json, "[".repeat(500_000).into(), 400, "32 levels"),
        (json, vec![b' '; 1_048_577], 413, "1048576 bytes"),
        (json, vec![b' '; 20_000_000], 413, "1048576 bytes"),
        (json, "[]".into(), 422, "must be an object"),
        (json, r#"{"title":"unwrapped"}"#.into(), 422, "must be an object"),
        (form, format!("q{}=1", "[a]".repeat(40)).into(), 400, "32 levels"),
        (form, "a=1&".repeat(4_001).into(), 413, "4000 fields"),
        (parts, "no parts here".into(), 400, "no boundary"),
        (
            parts,
            multipart(&[("quickinvoice[title]", "cut short")], &[])[..70].into(),
            400,
            "malformed",
        ),
        (parts, vec![b'-'; 28_000_000], 413, "at most"),
    ];
    for (content_type, body, status, cause) in cases {
        let (reply, calls) =
            world.calls_of(shop.raw(Method::POST, "/v2/quickinvoices", content_type, body)).await;
        reply.is(status).says(cause);
        assert!(calls.iter().all(|call| call == "GetItem"), "{calls:?}");
    }
    assert_eq!(shop.list("quickinvoices").await, json!([]));
}

#[tokio::test]
async fn dates_at_the_ends_of_the_calendar_break_nothing() {
    let (world, shop) = World::open().await;
    for day in ["1900-01-01", "9999-12-31"] {
        let bill = shop
            .send_bill(json!({
                "due_date": day,
                "expire_date": "9999-12-31",
                "notification_days_after_due_date": 99,
            }))
            .await;
        bill.page().await.is(200);
        assert_eq!(bill.mail_kinds().await, ["invoice"]);
    }
    world.skip_minutes(60).await;
    assert_eq!(shop.list("failedjobs").await, json!([]));
}
