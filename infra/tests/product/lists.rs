//! Filters, sorts, paging and exports.

use std::collections::BTreeSet;

use crate::support::*;

async fn titles(shop: &Shop, query: &str) -> String {
    column(&shop.list(&format!("quickinvoices?{query}")).await, "title").join(" ")
}

#[tokio::test]
async fn l1_pages_never_repeat_a_record() {
    let (_world, shop) = World::open().await;
    for _ in 0..53 {
        shop.create(json!({})).await;
    }
    for sort in ["", "due_date", "-due_date", "amount_due", "-amount_due"] {
        let mut next = json!(format!("/v2/quickinvoices?page_size=10&sort={sort}&title=w+o,work"));
        let mut sizes = Vec::new();
        let mut ids = BTreeSet::new();
        while let Some(url) = next.as_str() {
            let page = shop.get(url).await.is(200).json();
            let pagination = &page["meta"]["pagination"];
            assert_has(
                pagination,
                json!({"totalCount": 53, "pageCount": 6, "perPage": 10, "currentPage": sizes.len()}),
            );
            assert_eq!(pagination["links"]["prev"].is_object(), !sizes.is_empty());
            assert!(text(&pagination["links"]["last"]["href"]).ends_with("&page=6"));
            sizes.push(column(&page["quickinvoices"], "id").len());
            ids.extend(column(&page["quickinvoices"], "id"));
            next = pagination["links"]["next"]["href"].clone();
        }
        assert_eq!((sizes, ids.len()), (vec![10, 10, 10, 10, 10, 3], 53));
    }
    assert_eq!(shop.list("quickinvoices?page=99999999999999999999").await, json!([]));
    assert_eq!(
        shop.get("/v2/quickinvoices?page_size=5000&page=0").await.json()["meta"]["pagination"]["perPage"],
        1000
    );
}

#[tokio::test]
async fn any_column_filters_and_sorts_and_a_write_shows_at_once() {
    // Wednesday 30 April at 23:30 in New York, which is already May in UTC.
    let (world, shop) = World::open_at("2031-05-01T03:30:00Z").await;
    let apple = shop
        .create(json!({
            "title": "apple",
            "item_list": {"Crate": 9},
            "due_date": "2031-05-04",
            "tags": ["Fruit"],
        }))
        .await;
    world.jump("2031-05-03T16:00:00Z").await;
    let banana = shop
        .create(json!({"title": "Banana", "item_list": {"Box": "10.50"}, "email": "b@example.com"}))
        .await;
    world.jump("2031-05-04T16:00:00Z").await;
    shop.create(json!({"title": "Éclair", "note": "50% off"})).await;
    apple.cash("9").await;
    banana.edit(json!({"status_id": 0})).await.is(200);

    for (query, expected) in [
        ("", "Éclair Banana apple"),
        ("sort=title", "apple Banana Éclair"),
        ("sort=-amount_due", "Éclair Banana apple"),
        ("sort=-due_date,title", "Banana Éclair apple"),
        ("title=NAN", "Banana"),
        ("title=%C3%A9cl,app", "Éclair apple"),
        ("item_list=crate", "apple"),
        ("note=%25", "Éclair"),
        ("email=example", "Banana"),
        ("tags=fruit,none", "apple"),
        ("tags=none", ""),
        ("amount_due=10.5", "Banana"),
        ("amount_due=10", ""),
        ("amount_due_from=10&status_id%5B%5D=0", "Banana"),
        ("contact_api_id=none", ""),
        ("amount_due=9|10.50", "Banana apple"),
        ("amount_due=10.51%7C", "Éclair"),
        ("payment_status_id=2,3", "apple"),
        ("status_id=1&remaining_balance=0", "apple"),
        ("is_active=1&active=true&title=", "Éclair Banana apple"),
        (&format!("id={}", apple.id), "apple"),
        (&format!("id={}", &apple.id[..20]), ""),
        (&format!("location_id={UNKNOWN_ID}"), ""),
        ("due_date=2031-05-04", "apple"),
        ("due_date_from=2031-05-05", "Éclair Banana"),
        ("due_date=today", "apple"),
        ("created_ts=today", "Éclair"),
        ("created_ts=yesterday", "Banana"),
        ("created_ts=this+week", "Éclair"),
        ("created_ts=last%20week", "Banana apple"),
        ("created_ts=last+month", "apple"),
        ("created_ts=this+month", "Éclair Banana"),
        ("modified_ts=last+30+days", "Éclair Banana apple"),
        ("created_ts=custom&created_ts_from=1935590400&created_ts_to=1935590999", "Banana"),
        ("create_ts_from=2031-04-30+23:30:00&created_ts_to=2031-05-03", "Banana apple"),
        ("unknown=1", "Éclair Banana apple"),
    ] {
        assert_eq!(titles(&shop, query).await, expected, "{query}");
    }
    let second = &apple.read("").await["created_ts"];
    assert_eq!(
        titles(&shop, &format!("created_ts_from={second}&created_ts_to={second}")).await,
        "apple"
    );
    let wrong = "sort=nothing&amount_due=lots&created_ts=someday&due_date_to=5/5&page=x&_format=xml&active=2";
    shop.get(&format!("/v2/quickinvoices?{wrong}")).await.refuses(&[
        "sort",
        "amount_due",
        "created_ts",
        "due_date_to",
        "page",
        "_format",
        "active",
    ]);
}

#[tokio::test]
async fn transactions_and_contacts_are_listed_the_same_way() {
    let (_world, shop) = World::open().await;
    for (amount, name) in [("30", "Curie"), ("5", "Noether"), ("12.25", "Meitner")] {
        shop.try_cash(amount, json!({"tags": [name]})).await.is(201);
        shop.add(
            "contact",
            json!({"last_name": name, "contact_api_id": name, "contact_balance": amount}),
        )
        .await;
    }
    let payments = shop
        .list("transactions?transaction_amount=5|20&status_id=101,102&sort=-transaction_amount")
        .await;
    assert_eq!(column(&payments, "transaction_amount"), ["12.25", "5.00"]);
    assert_eq!(
        column(&shop.list("transactions?tags=curie").await, "transaction_amount"),
        ["30.00"]
    );
    assert_eq!(
        column(&shop.list("contacts?last_name=ER&sort=contact_balance").await, "last_name"),
        ["Noether", "Meitner"]
    );
    assert_eq!(shop.list("contacts?contact_api_id=Curi").await, json!([]));
}

#[tokio::test]
async fn v2_an_export_opens_in_a_spreadsheet_and_runs_no_formula() {
    let (_world, shop) = World::open().await;
    for title in ["=2+3", "-10% offer", "Café, \"Nord\"", "@a\tb\nc"] {
        shop.create(json!({"title": title})).await;
    }
    for (format, delimiter, media_type) in
        [("csv", b',', "text/csv"), ("tsv", b'\t', "text/tab-separated-values")]
    {
        let file = shop
            .get(&format!("/v2/quickinvoices?_format={format}&sort=created_ts&page_size=1"))
            .await
            .is(200);
        assert!(file.header("content-type").starts_with(media_type));
        assert_eq!(
            cells(&file, delimiter, "title"),
            ["'=2+3", "'-10% offer", "Café, \"Nord\"", "'@a\tb\nc"]
        );
        assert_eq!(cells(&file, delimiter, "remaining balance"), ["100.00"; 4]);
        assert!(cells(&file, delimiter, "created ts")[0].starts_with("2031-05-01 08:0"));
    }
    assert_eq!(
        cells(
            &shop.get("/v2/quickinvoices?_format=csv&sort=created_ts&page_size=1&page=2").await,
            b',',
            "title"
        ),
        ["'-10% offer"]
    );
    shop.add("contact", json!({"last_name": "+1", "contact_balance": "-12.50"})).await;
    let contacts = shop.get("/v2/contacts?_format=csv").await;
    assert_eq!(
        [cells(&contacts, b',', "last name"), cells(&contacts, b',', "contact balance")],
        [["'+1"], ["-12.50"]]
    );
}

#[tokio::test]
async fn a_page_too_large_for_lambda_is_refused_not_shortened() {
    let (_world, shop) = World::open().await;
    let kinds = [
        "quick_invoice",
        "reminder_before",
        "reminder_due",
        "reminder_after",
        "receipt",
        "paid_notice",
    ];
    shop.configure(Value::from_iter(
        kinds.map(|kind| (format!("{kind}_template"), "😀".repeat(5_000))),
    ))
    .await
    .is(200);
    for _ in 0..40 {
        shop.create(json!({})).await;
    }
    shop.get("/v2/quickinvoices?page_size=40&expand=quick_invoice_settings")
        .await
        .refuses(&["page_size"]);
    shop.get("/v2/quickinvoices?page_size=20&expand=quick_invoice_settings").await.is(200);
}
