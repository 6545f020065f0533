//! What Failures and the log of deliveries show.

use super::*;

#[tokio::test]
async fn w10_a_failed_delivery_is_a_failure_and_names_its_invoice() {
    let (world, shop, browser) = open().await;
    browser.open("/settings/failures").await.says("Nothing has failed");
    let receiver = Receiver::start().await;
    receiver.answer(500, &[], "");
    shop.add("webhook", json!({"url": receiver.url, "events": ["invoice.created"]})).await;
    let bill = shop.create(json!({"invoice_number": "A-17"})).await;
    world.settle().await;

    for path in ["/settings/failures", "/settings/webhooks"] {
        let page = browser.open(path).await.says("Retrying").says("Invoice A-17");
        lacks(&page.says(&format!("/invoices/{}", bill.id)), "Nothing has failed");
    }
    let stranger = Browser::owner(&world.shop(json!({})).await).await;
    stranger.open("/settings/failures").await.says("Nothing has failed");
    let resend =
        format!("/settings/failures/{}/redeliver", text(&shop.list("deliveries").await[0]["id"]));
    stranger.submit(&resend, &[]).await.is(404);

    receiver.answer(200, &[], "");
    browser.submit(&resend, &[]).await.is(303);
    world.skip_minutes(10).await;
    browser.open("/settings/failures").await.says("Nothing has failed");
}
