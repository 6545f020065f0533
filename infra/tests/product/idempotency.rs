//! Requests that are sent more than once.

use duebook::embedded::Fault;
use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn d1_a_repeated_payment_counts_once() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"item_list": {"Work": 90}})).await;
    let keyed = shop.with("idempotency-key", "one");
    let cash = json!({
        "transaction": {
            "action": "sale",
            "payment_method": "cash",
            "transaction_amount": 30,
            "quick_invoice_id": bill.id,
        },
    });
    let answers = join_all(
        (0..10).map(async |_| keyed.post("/v2/transactions", cash.clone()).await.is(201).text()),
    )
    .await;
    assert!(answers.iter().all(|answer| *answer == answers[0]));
    assert_eq!(bill.balance().await, "60.00 3");
    let pages =
        [bill.start_paying("60").await.redirect(), bill.start_paying("60").await.redirect()];
    for page in pages {
        bill.enter_card(&page, GOOD_CARD).await;
    }
    assert_eq!(bill.payments().await, ["30.00", "60.00"]);
    assert_has(
        &bill.read("").await,
        json!({"remaining_balance": "0.00", "overpaid_amount": "0.00"}),
    );
}

#[tokio::test]
async fn a_key_holds_for_one_body_one_merchant_and_thirty_days() {
    let (world, shop) = World::open().await;
    let other = world.shop(json!({})).await;
    let create = async |shop: &Shop, title: &str| {
        shop.with("idempotency-key", "k")
            .post("/v2/quickinvoices", shop.least(json!({"title": title})))
            .await
    };
    create(&shop, "").await.is(422);
    let mut lose = true;
    world.sabotage(move |operation, _| {
        (operation == "TransactWriteItems" && std::mem::take(&mut lose))
            .then_some(Fault::LoseAnswer)
    });
    let first = create(&shop, "A").await.root(201);
    assert_eq!(create(&shop, "A").await.root(201), first);
    create(&shop, "B").await.is(409);
    assert_ne!(create(&other, "A").await.root(201)["id"], first["id"]);
    assert_eq!(column(&shop.list("quickinvoices").await, "title"), ["A"]);
    world.skip_minutes(31 * 24 * 60).await;
    create(&shop, "B").await.is(201);
}

#[tokio::test]
async fn a_kept_answer_holds_no_key_in_the_clear_and_a_refund_is_made_once() {
    let (world, shop) = World::open().await;
    let keyed = shop.with("idempotency-key", "k");
    let add =
        async || keyed.post("/v2/users", json!({"user": {"username": "clerk"}})).await.root(201);
    assert_eq!(add().await, add().await);
    let kept = world.table().of_kind("answer");
    assert_eq!(kept.len(), 1);
    assert!(kept[0].record()["sealed"].is_object());
    assert!(kept[0].record()["packed"].is_null());

    let bill = shop.send_bill(json!({})).await;
    bill.pay("100").await;
    let refund = json!({
        "transaction": {
            "action": "refund",
            "transaction_amount": 10,
            "previous_transaction_id": bill.transactions().await[0]["id"],
        },
    });
    join_all((0..3).map(async |_| keyed.post("/v2/transactions", refund.clone()).await.is(201)))
        .await;
    assert_eq!(bill.balance().await, "10.00 3");
}

#[tokio::test]
async fn a_merchants_own_key_names_the_first_invoice() {
    let (_world, shop) = World::open().await;
    let first = shop.create(json!({"quick_invoice_api_id": "order-7"})).await;
    shop.try_create(json!({"quick_invoice_api_id": "order-7"}))
        .await
        .refuses(&["quick_invoice_api_id"])
        .says(&first.id);
}

#[tokio::test]
async fn a_repeat_gets_the_first_answer_although_it_would_be_refused_now() {
    let (_world, shop) = World::open().await;
    let user = shop.add("user", json!({"username": "clerk"})).await;
    let clerk = shop.as_user(&user["id"], &user["user_api_key"]);
    let keyed = clerk.with("idempotency-key", "k");
    let draft = shop.create(json!({"draft": 1})).await;
    let path = format!("/v2/quickinvoices/{}/issue", draft.id);
    let first = keyed.post(&path, json!({})).await.root(200);
    draft.act("issue").await.refuses(&["draft"]);
    shop.change("user", &user["id"], json!({"role": "read_only"})).await.is(200);
    assert_eq!(keyed.post(&path, json!({})).await.root(200), first);
    keyed.post(&path, json!({"other": 1})).await.is(409);
    clerk.with("idempotency-key", "new").post(&path, json!({})).await.is(403);
}

#[tokio::test]
async fn an_answer_shows_the_records_that_its_own_request_made() {
    let (_world, shop) = World::open().await;
    let body = shop.least(json!({"tags": ["New"]}));
    let keyed = shop.with("idempotency-key", "k");
    let invoice = keyed.post("/v2/quickinvoices?expand=tags", body).await.root(201);
    assert_eq!(column(&invoice["tags"], "title"), ["New"]);
}
