//! Contacts, locations, users, tags and the blacklist.

use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn contacts_have_unique_keys_and_fill_an_invoices_address() {
    let (_world, shop) = World::open().await;
    let fields = json!({
        "last_name": "Lovelace",
        "first_name": "Ada",
        "email": "ada@example.com",
        "contact_api_id": "c-1",
        "state": "NY",
        "zip": "10001",
    });
    let ada = shop
        .add(
            "contact",
            merged(fields.clone(), json!({"cell_phone": "(555) 010-0199", "email_trx_receipt": 1})),
        )
        .await;
    assert_has(
        &ada,
        merged(fields.clone(), json!({"cell_phone": "5550100199", "email_trx_receipt": true})),
    );
    assert_eq!(shop.change("contact", &ada["id"], ada.clone()).await.root(200), ada);
    shop.try_add("contact", merged(fields, json!({"state": "N", "home_phone": "12"})))
        .await
        .refuses(&["contact_api_id", "state", "home_phone"]);
    shop.try_add("contact", json!({"update_if_exists": 1}))
        .await
        .refuses(&["contact_api_id", "last_name"]);
    let upserts = join_all((0..4).map(|_| {
        shop.add(
            "contact",
            json!({
                "last_name": "Hopper",
                "email": "grace@example.com",
                "contact_api_id": "c-2",
                "update_if_exists": 1,
            }),
        )
    }))
    .await;
    assert!(upserts.iter().all(|contact| contact["id"] == upserts[0]["id"]));

    let filled = shop.create(json!({"contact_api_id": "c-1"})).await;
    assert_has(
        &filled.read("").await,
        json!({"contact_id": ada["id"], "email": "ada@example.com"}),
    );
    shop.create(json!({})).await;
    assert_eq!(
        column(&shop.list("quickinvoices?contact_api_id=c-1").await, "id"),
        [filled.id.as_str()]
    );
    filled.page().await.says("Ada Lovelace");
    let own = shop.create(json!({"contact_id": ada["id"], "email": "own@example.com"})).await;
    for (bill, email) in [(&filled, "grace@example.com"), (&own, "own@example.com")] {
        assert_eq!(bill.edit(json!({"contact_api_id": "c-2"})).await.root(200)["email"], email);
    }
    shop.try_cash("5", json!({"contact_id": ada["id"]})).await.is(201);
    assert_eq!(column(&shop.mail_to("ada@example.com").await.into(), "kind"), ["receipt"]);

    let path = format!("/v2/contacts/{}", text(&upserts[0]["id"]));
    shop.delete(&path).await.is(204);
    shop.get(&path).await.is(404);
    assert_eq!(own.edit(own.read("").await).await.root(200)["email"], "own@example.com");
    shop.try_create(json!({"contact_api_id": "c-2"})).await.refuses(&["contact_api_id"]);
    shop.add("contact", json!({"last_name": "Again", "contact_api_id": "c-2"})).await;
}

#[tokio::test]
async fn an_integration_discovers_its_location_and_can_change_it() {
    let (_world, shop) = World::open().await;
    let changes = json!({
        "name": "New Name",
        "tz": "Europe/Oslo",
        "email_reply_to": "help@example.com",
        "zip_code": "10001",
    });
    let location = shop.change("location", &json!(shop.id), changes.clone()).await.root(200);
    assert_has(&location, changes);
    assert_eq!(shop.list("locations").await, json!([location]));
    shop.change("location", &json!(shop.id), json!({"name": null, "tz": "EST5"}))
        .await
        .refuses(&["name", "tz"]);
    shop.try_add("location", json!({"name": "Branch"})).await.is(403).says("operator");

    let info = &shop.list("locationinfos").await[0];
    assert_has(info, json!({"id": shop.id, "zip": "10001", "product_file": null, "tags": []}));
    assert_eq!(column(&info["product_transactions"], "payment_method"), ["cc", "ach"]);
    assert_eq!(
        column(&info["product_transactions"], "id"),
        [text(&info["default_cc"]), text(&info["default_ach"])]
    );

    let mail = shop.send_bill(json!({"title": "A\r\nBcc: x@example.com"})).await.last_mail().await;
    let raw = shop.payer.get(&format!("/sandbox/mail/{}.eml", text(&mail["id"]))).await;
    assert!(!raw.text().split("\r\n\r\n").next().unwrap().contains("\nBcc:"));
    raw.says("Reply-To: <help@example.com>").says("\"New Name\" <invoices@example.com>");
}

#[tokio::test]
async fn a_key_is_shown_once_and_stops_at_once() {
    let (_world, shop) = World::open().await;
    let user = shop
        .add(
            "user",
            json!({"username": "clerk", "user_api_key": "a-chosen-key", "password": "ignored"}),
        )
        .await;
    assert_has(
        &user,
        json!({"user_type_id": 200, "role": "staff", "status": 1, "user_api_key": "a-chosen-key"}),
    );
    shop.try_add("user", json!({"username": "CLERK"})).await.refuses(&["username"]);
    let clerk = shop.as_user(&user["id"], &user["user_api_key"]);
    let me = clerk.get("/v2/users/me").await.root(200);
    assert_has(&me, json!({"id": user["id"], "user_api_key": null}));

    let rotated = clerk
        .post(&format!("/v2/users/{}/generateuserapikey", text(&user["id"])), json!({}))
        .await
        .root(201);
    clerk.get("/v2/users/me").await.is(401);
    let clerk = shop.as_user(&user["id"], &rotated["user_api_key"]);
    clerk.post("/v2/quickinvoices", shop.least(json!({}))).await.is(201);
    assert_eq!(
        shop.change("user", &user["id"], merged(me, json!({"user_type_id": 100}))).await.root(200)
            ["role"],
        "read_only"
    );
    clerk.post("/v2/quickinvoices", shop.least(json!({}))).await.is(403);
    shop.change("user", &user["id"], json!({"status": 0})).await.is(200);
    clerk.get("/v2/users/me").await.is(401);
    shop.delete(&format!("/v2/users/{}", text(&user["id"]))).await.is(204);
    assert_eq!(column(&shop.list("users").await, "username"), ["owner"]);
}

#[tokio::test]
async fn a_location_always_keeps_an_owner() {
    let (_world, shop) = World::open().await;
    shop.delete(&format!("/v2/users/{}", shop.owner)).await.is(422);
    shop.change("user", &json!(shop.owner), json!({"role": "staff"})).await.is(422);
    let user = shop.add("user", json!({"username": "second", "role": "owner"})).await;
    let second = shop.as_user(&user["id"], &user["user_api_key"]);
    let paths = [text(&user["id"]), shop.owner.clone()].map(|id| format!("/v2/users/{id}"));
    let (a, b) = tokio::join!(shop.delete(&paths[0]), second.delete(&paths[1]));
    assert!((a.status == 204) != (b.status == 204), "{} and {}", a.status, b.status);
}

#[tokio::test]
async fn tags_are_made_by_title_replaced_renamed_and_deleted_everywhere() {
    let (_world, shop) = World::open().await;
    let bills =
        join_all((0..4).map(|_| shop.create(json!({"tags": ["Rush", "rush", "Old"]})))).await;
    let tags = shop.list("tags?sort=title").await;
    assert_eq!(column(&tags, "title"), ["Old", "Rush"]);
    shop.try_add("tag", json!({"title": "RUSH"})).await.refuses(&["title"]);
    shop.change("tag", &tags[1]["id"], json!({"title": "Urgent"})).await.is(200);
    shop.delete(&format!("/v2/tags/{}", text(&tags[0]["id"]))).await.is(204);
    assert_eq!(column(&bills[0].read("tags").await["tags"], "title"), ["Urgent"]);
    bills[0].edit(json!({"tags": ["Rush"]})).await.is(200);
    assert_eq!(column(&bills[0].read("tags").await["tags"], "title"), ["Rush"]);
    bills[0].edit(json!({"tags": []})).await.is(200);
    assert_eq!(bills[0].read("tags").await["tags"], json!([]));
}

#[tokio::test]
async fn a_blacklisted_address_gets_no_mail_from_that_location() {
    let (world, shop) = World::open().await;
    let block =
        shop.add("emailblacklist", json!({"email": "PAYER@example.com", "reason": "Asked"})).await;
    assert_eq!(shop.add("emailblacklist", json!({"email": "payer@example.com"})).await, block);
    let bill = shop.send_bill(json!({})).await;
    bill.resend().await.refuses(&["email"]).says("blacklist");
    assert_eq!(
        world.shop(json!({})).await.send_bill(json!({})).await.mail_kinds().await,
        ["invoice"]
    );
    world.jump("2031-05-17T13:00:00Z").await;
    assert!(bill.mail_kinds().await.is_empty());

    shop.delete(&format!("/v2/emailblacklists/{}", text(&block["id"]))).await.is(204);
    world.jump("2031-05-20T13:00:00Z").await;
    let log = shop.list(&format!("maillogs?quick_invoice_id={}&sort=created_ts", bill.id)).await;
    assert_eq!(column(&log, "kind"), ["invoice", "reminder_before", "reminder_due"]);
    assert_eq!(column(&log, "status"), ["blocked", "blocked", "sent"]);
}
