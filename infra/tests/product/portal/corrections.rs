//! What the portal does after someone has put a mistake right, and in a tab that has been overtaken.

use super::*;

#[tokio::test]
async fn a_payment_is_listed_for_the_customer_whose_invoice_it_is_on_now() {
    let (_world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob").await;
    let [wrong, right] = [ada.bill("500.00").await, bob.bill("500.00").await];
    let payment = wrong.cash("123.45").await;
    wrong.relink("remove", &payment["id"]).await.is(200);
    right.relink("add", &payment["id"]).await.is(200);

    let receipt = format!("/documents/{}/receipt.pdf", text(&payment["id"]));
    let [adas, bobs] = [ada.enter().await, bob.enter().await];
    adas.open("/payments").await.is(200).never_says("123.45");
    adas.open(&receipt).await.is(404);
    bobs.open("/payments").await.says("123.45");
    assert!(bobs.open(&receipt).await.status < 400);

    // Its receipt is made out to Bob for good.
    right.edit(json!({"contact_id": ada.id})).await.is(200);
    adas.open("/payments").await.says("123.45");
    adas.open(&receipt).await.is(404);
}

#[tokio::test]
async fn a_tab_from_before_another_customer_entered_does_nothing_for_them() {
    let (_world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob").await;
    let [old_tab, now] = [ada.enter().await, bob.enter().await];
    let api = now.api.with("sec-fetch-site", "same-origin");
    let stale = Portal { api, csrf: old_tab.csrf, url: now.url };
    stale.submit("/methods/add", &[("method", "cc"), ("consent", "1")]).await.is(403);
}
