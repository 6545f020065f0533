//! An invoice's related records.

use crate::support::*;

const ALL: &str = "contact,location,created_user,tags,files,quick_invoice_settings,\
    quick_invoice_views,email_blacklist,transactions";

async fn rich_bill(shop: &Shop, number: usize) -> Bill {
    let email = format!("c{number}@example.com");
    let contact =
        shop.add("contact", json!({"last_name": format!("C{number}"), "email": email})).await;
    let bill = shop
        .create(json!({
            "contact_id": contact["id"],
            "tags": [format!("t{number}"), "shared".to_owned()],
        }))
        .await;
    shop.add("emailblacklist", json!({"email": email})).await;
    bill.attach("Terms.PDF", b"terms").await.is(201);
    bill.cash("1").await;
    bill.page().await;
    bill
}

#[tokio::test]
async fn each_expand_has_its_shape_on_one_record_and_on_a_list() {
    let (_world, shop) = World::open().await;
    let storage = shop.add("productfile", json!({})).await;
    let bare = shop.create(json!({})).await;
    let nothing = json!({
        "contact": null,
        "tags": [],
        "files": [],
        "quick_invoice_views": [],
        "email_blacklist": null,
        "transactions": [],
    });
    assert_has(&bare.read(ALL).await, nothing);

    let bill = rich_bill(&shop, 1).await;
    let record = bill.read(ALL).await;
    assert_has(&record["contact"], json!({"last_name": "C1", "id": record["contact_id"]}));
    assert_has(
        &record["location"],
        json!({"id": shop.id, "name": "Test Shop", "tz": "America/New_York"}),
    );
    assert_has(
        &record["created_user"],
        json!({"id": shop.owner, "user_api_key": null, "user_hash_key": null}),
    );
    assert_eq!(column(&record["tags"], "title"), ["t1", "shared"]);
    assert_has(
        &record["files"][0],
        json!({
            "resource": "QuickInvoice",
            "resource_id": bill.id,
            "product_file_id": storage["id"],
            "file_name": "Terms.PDF",
            "file_extension": "pdf",
            "file_size_bytes": 5,
            "file_description": null,
            "created_user_id": shop.owner,
        }),
    );
    assert_has(
        &record["quick_invoice_settings"],
        json!({
            "location_id": shop.id, "default_allow_partial_pay": 0, "default_notification_on_due_date": 1,
            "default_notification_days_before_due_date": 3, "default_notification_days_after_due_date": 7,
        }),
    );
    assert_has(
        &record["quick_invoice_views"][0],
        json!({"quick_invoice_id": bill.id, "remote_ip": "127.0.0.1"}),
    );
    assert_eq!(
        shop.get(&format!("{}/views", bill.path)).await.root(200),
        record["quick_invoice_views"]
    );
    assert_has(
        &record["email_blacklist"],
        json!({"isBlacklisted": true, "email": "c1@example.com"}),
    );
    assert_eq!(
        shop.list(&format!("quickinvoices?expand={ALL},lines")).await,
        json!([record, bare.read(ALL).await])
    );

    let others = bill.read("quick_invoice_setting,payment_url").await;
    assert_has(
        &others,
        json!({"quick_invoice_setting": record["quick_invoice_settings"], "payment_url": bill.pay_url}),
    );
    assert!(ALL.split(',').all(|name| others.get(name).is_none()));
    let payment =
        &shop.list("transactions?expand=quick_invoice,contact,location,created_user,tags").await[0];
    assert_has(
        payment,
        json!({"quick_invoice": bill.read("").await, "contact": record["contact"], "tags": []}),
    );
}

#[tokio::test]
async fn a_longer_page_costs_no_more_reads() {
    let (world, shop) = World::open().await;
    shop.add("productfile", json!({})).await;
    for number in 0..12 {
        rich_bill(&shop, number).await;
    }
    let calls = async |size: usize| {
        let path = format!("quickinvoices?expand={ALL}&page_size={size}");
        let (_, calls) = world.calls_of(shop.list(&path)).await;
        // Single reads are left out of the exact count, since a cached one may expire at any time.
        let (single, batched): (Vec<_>, Vec<_>) =
            calls.into_iter().partition(|call| call == "GetItem");
        assert!(single.len() <= 3, "{single:?}");
        batched.len()
    };
    assert_eq!([calls(1).await, calls(12).await], [8, 8]);
}
