//! The faults of DynamoDB that the embedded one never produces by itself.

use duebook::embedded::Fault;
use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn conflicts_throttling_and_lost_answers_change_no_result() {
    let faults: [fn() -> Fault; 4] = [
        || cancelled("TransactionConflict"),
        || cancelled("ThrottlingError"),
        || dynamo_error("TransactionInProgressException"),
        || Fault::LoseAnswer,
    ];
    join_all(faults.map(async |fault| {
        let (world, shop) = World::open().await;
        // The first send of every third commit fails. Its token marks a later send as the same.
        let mut tokens = Vec::new();
        world.sabotage(move |operation, body| {
            let token = serde_json::from_str::<Value>(body).unwrap()["ClientRequestToken"].clone();
            let is_new = operation == "TransactWriteItems" && !tokens.contains(&token);
            tokens.extend(is_new.then_some(token));
            (is_new && tokens.len() % 3 == 1).then(fault)
        });
        let bill = shop.send_bill(json!({})).await;
        bill.pay("30").await;
        for _ in 0..3 {
            bill.cash("10").await;
        }
        assert_eq!(bill.balance().await, "40.00 3");
        assert_eq!(bill.payments().await, ["30.00", "10.00", "10.00", "10.00"]);
        assert_eq!(
            bill.mail_kinds().await,
            ["invoice", "receipt", "receipt", "receipt", "receipt"]
        );
        assert_eq!(shop.list("quickinvoices").await.as_array().unwrap().len(), 1);
    }))
    .await;
}

#[tokio::test]
async fn a_failed_commit_is_a_500_that_leaves_nothing_behind() {
    let (world, shop) = World::open().await;
    world.sabotage(|_, body| {
        body.contains("journal").then(|| dynamo_error("AccessDeniedException"))
    });
    let reply = shop
        .try_create(json!({"email": "payer@example.com", "send_email": 1, "tags": ["a"]}))
        .await
        .is(500);
    assert!(!reply.text().contains("AccessDenied"));
    assert_eq!((shop.list("quickinvoices").await, shop.list("tags").await), (json!([]), json!([])));
    assert!(shop.mail_to("payer@example.com").await.is_empty());
}

#[tokio::test]
async fn money_that_arrives_for_a_closed_or_deleted_invoice_is_recorded_and_the_merchant_told() {
    let (world, shop) = World::open().await;
    for delete in [false, true] {
        let bill = shop.send_bill(json!({})).await;
        let gateway = bill.start_paying("100").await.redirect();
        // The gateway takes the money, and our record of it fails for now.
        world.sabotage(|_, body| {
            body.contains("claim#").then(|| dynamo_error("AccessDeniedException"))
        });
        bill.enter_card(&gateway, GOOD_CARD).await.redirect();
        if delete {
            shop.delete(&bill.path).await.is(204)
        } else {
            bill.edit(json!({"status_id": 0})).await.is(200)
        };
        world.settle().await;
        assert!(bill.payments().await.is_empty());

        world.sabotage(|_, _| None);
        world.skip_minutes(2).await;
        assert_eq!(bill.payments().await, ["100.00"]);
        assert_eq!(bill.notices().await, ["overpaid_notice"]);
    }
}

#[tokio::test]
async fn new_work_does_not_wait_for_an_index_that_lags() {
    let (world, shop) = World::open().await;
    world.sabotage(|_, body| {
        body.contains("IndexName").then(|| Fault::Answer(200, r#"{"Items":[]}"#.into()))
    });
    let bill = shop.send_bill(json!({})).await;
    eventually("the mail", async || bill.mail_kinds().await.pop()).await;
    world.jump("2031-05-17T13:00:00Z").await;
    assert_eq!(bill.mail_kinds().await, ["invoice"]);
    world.sabotage(|_, _| None);
    assert_eq!(bill.mail_kinds().await, ["invoice", "reminder_before"]);
}

#[tokio::test]
async fn a_mail_goes_once_although_the_store_fails_just_after_it() {
    let (world, shop) = World::open().await;
    let mut failures = 0..2;
    world.sabotage(move |_, body| {
        (body.contains("invoice_mail") && failures.next().is_some())
            .then(|| dynamo_error("InternalFailure"))
    });
    let bill = shop.send_bill(json!({})).await;
    world.skip_minutes(60).await;
    assert_eq!(bill.mail_kinds().await, ["invoice"]);
}

#[tokio::test]
async fn a_reminder_first_asks_the_gateway_about_an_open_attempt() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    world.jump("2031-05-17T12:59:30Z").await;
    let gateway = bill.start_paying("100").await.redirect();
    world
        .sabotage(|_, body| body.contains("claim#").then(|| dynamo_error("AccessDeniedException")));
    bill.enter_card(&gateway, GOOD_CARD).await.redirect();
    world.settle().await;
    world.sabotage(|_, _| None);
    world.jump("2031-05-17T13:00:00Z").await;
    assert_eq!(bill.mail_kinds().await, ["invoice", "receipt"]);
}

#[tokio::test]
async fn a_request_that_is_refused_half_way_stores_none_of_its_earlier_steps() {
    let (_world, shop) = World::open().await;
    let fields = json!({
        "contact": {"first_name": "Refused"},
        "tag_list": "new",
        "items_attributes": [{"description": "A", "unit_price": -1}],
    });
    shop.quaderno().post("/api/invoices.json", fields).await.refuses(&["items_attributes"]);
    assert_eq!(shop.list("contacts").await, json!([]));
    assert_eq!(shop.list("tags").await, json!([]));
}
