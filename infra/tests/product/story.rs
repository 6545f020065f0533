//! The main job, from end to end.

use crate::support::*;

async fn whole_story(world: &World, shop: &Shop) {
    let bill = shop
        .send_bill(json!({"title": "Garden design", "item_list": {"Plan": 80, "Plants": "20.00"}}))
        .await;
    let mail = bill.last_mail().await;
    assert_eq!(bill.pay_url, format!("{}/quickinvoice/?id={}", world.api.base, bill.id));
    for part in ["text", "html"] {
        let body = text(&mail[part]);
        assert!(
            body.contains(&bill.pay_url) && body.contains("$100.00") && body.contains("Plants"),
            "{body}"
        );
    }
    bill.page()
        .await
        .is(200)
        .says("Garden design")
        .says("$100.00")
        .says(&format!("{}/quickinvoice/{}/pay", world.api.base, bill.id));

    let back = bill.pay("40.00").await;
    assert!(back.starts_with(&bill.pay_url));
    shop.payer.get(&back).await.is(200).says("Your payment of $40.00 was received").says("$60.00");
    assert_eq!(bill.balance().await, "60.00 3");
    let listed = shop.list(&format!("transactions?quick_invoice_id={}", bill.id)).await;
    let expected = json!({
        "transaction_amount": "40.00",
        "payment_method": "cc",
        "status_id": 101,
        "type_id": 20,
        "trx_source_id": 8,
        "last_four": "1111",
    });
    assert_has(&listed[0], expected);
    assert!(bill.notices().await.is_empty());

    for moment in ["2031-05-17T13:00:00Z", "2031-05-20T13:00:00Z"] {
        world.jump(moment).await;
        assert!(text(&bill.last_mail().await["text"]).contains("$60.00"));
    }
    bill.pay("60.00").await;
    world.jump("2031-07-01T00:00:00Z").await;
    assert_eq!(bill.balance().await, "0.00 2");
    assert_eq!(bill.payments().await, ["40.00", "60.00"]);
    assert_eq!(
        bill.mail_kinds().await,
        ["invoice", "receipt", "reminder_before", "reminder_due", "receipt"]
    );
    assert_eq!(bill.notices().await, ["paid_notice"]);
    assert_eq!(column(&shop.list("maillogs").await, "status"), ["sent"; 6]);
    assert_eq!(shop.list("failedjobs").await, json!([]));
    bill.page().await.is(200).says("This invoice is paid");
}

#[tokio::test]
async fn an_invoice_is_mailed_paid_in_parts_thanked_and_reminded_until_then() {
    let (world, shop) = World::open().await;
    whole_story(&world, &shop).await;
}

#[tokio::test]
async fn the_story_works_under_a_path_prefix() {
    let world = World::open().await.0.restart("/Prod").await;
    let shop = world.shop(json!({})).await;
    assert!(world.api.base.ends_with("/Prod"));
    whole_story(&world, &shop).await;
}

#[tokio::test]
async fn the_paid_notice_goes_to_each_notification_address_instead() {
    let (_world, shop) = World::open().await;
    let bill =
        shop.send_bill(json!({"notification_email": "a@example.com; b+books@example.com"})).await;
    bill.pay("100").await;
    for address in ["a@example.com", "b+books@example.com"] {
        assert_eq!(column(&bill.mail_to(address).await.into(), "kind"), ["paid_notice"]);
    }
    assert!(bill.notices().await.is_empty());
}

#[tokio::test]
async fn the_clock_only_goes_forward_and_the_sandbox_refuses_other_sites() {
    let (world, _) = World::open().await;
    for now in
        [json!("2031-04-30T00:00:00Z"), json!("tomorrow"), json!(5), json!("9999-01-01T00:00:00Z")]
    {
        world.api.post("/sandbox/clock", json!({"now": now})).await.refuses(&["now"]);
    }
    let world = world.restart("").await;
    world.api.post("/sandbox/clock", json!({})).await.says("2031-05-01T12:0");
    world
        .api
        .post("/sandbox/merchants", json!({"timezone": "Mars/Base", "currency": "XXX"}))
        .await
        .refuses(&["name", "timezone", "currency"]);

    for (name, value) in
        [("host", "other.example"), ("origin", "http://other.example"), ("origin", "null")]
    {
        for (method, path) in [
            (Method::GET, "/sandbox/mail"),
            (Method::GET, "/sandbox/inbox"),
            (Method::POST, "/sandbox/clock"),
            (Method::POST, "/sandbox/merchants"),
        ] {
            Reply::of(world.api.request(method, path).header(name, value)).await.is(403);
        }
    }
}
