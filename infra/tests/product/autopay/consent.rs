//! Giving consent, its record, and the ways in which it ends.

use super::*;

#[tokio::test]
async fn consent_needs_the_box_and_a_saved_method_and_is_recorded_with_its_words() {
    let (world, ada) = open().await;
    let browser = &ada.shop.payer;
    let link = ada.link().await;
    browser.form(&link, &[("method", "cc")]).await.is(422);
    let gateway = browser.form(&link, &[("consent", "1"), ("method", "cc")]).await.redirect();
    browser.form(&gateway, &[("card_number", "4000000000000002")]).await.is(402);
    ada.shop.put(&ada.path, json!({"contact": {"autopay": 1}})).await.is(200);
    assert!(!ada.is_on().await);

    // The customer closes the tab before the gateway sends them back.
    browser.form(&gateway, &[("card_number", GOOD_CARD)]).await.is(303);
    world.settle().await;
    assert!(ada.is_on().await);
    let consent = &ada.listed("consents").await[0];
    assert_has(consent, json!({"last_four": "1111", "ip_address": "127.0.0.1", "ended_ts": null}));
    assert!(text(&consent["terms"]).starts_with("I allow Test Shop to charge"));
    assert!(ada.last_mail().await.contains(&text(&consent["terms"])));
    assert!(browser.form(&link, &[("consent", "1"), ("method", "cc")]).await.status >= 400);

    // A stop also overtakes an agreement whose method is not saved yet.
    let bob = Payer::add(&ada.shop, "Bob").await;
    let form = [("consent", "1"), ("method", "cc")];
    let gateway = browser.form(&bob.link().await, &form).await.redirect();
    ada.shop.delete(&format!("{}/autopay", bob.path)).await.is(204);
    browser
        .get(&browser.form(&gateway, &[("card_number", GOOD_CARD)]).await.redirect())
        .await
        .is(200);
    assert!(!bob.is_on().await);

    let unused = ada.link().await;
    world.skip_minutes(24 * 60 + 1).await;
    assert!(browser.form(&unused, &[("consent", "1"), ("method", "cc")]).await.status >= 400);
}

#[tokio::test]
async fn each_way_out_stops_the_charge_and_brings_the_reminders_back() {
    let (world, ada) = open().await;
    let shop = &ada.shop;
    let mut payers = Vec::new();
    for name in ["Stopped", "Removed", "Deleted", "Merged"] {
        payers.push(Payer::add(shop, name).await);
    }
    let survivor = Payer::add(shop, "Survivor").await;
    let mut bills = Vec::new();
    for payer in [&ada].into_iter().chain(&payers) {
        payer.agree_by_card(GOOD_CARD).await;
        bills.push(payer.bill(json!({})).await);
    }
    world.jump("2031-05-20T12:00:00Z").await;

    let link = stop_link(&ada.last_mail().await);
    shop.payer.get(&link).await.is(200);
    assert!(ada.is_on().await, "a mail scanner stops nothing");
    shop.payer.form(&format!("{link}0"), &[]).await.is(404);
    assert!(shop.payer.form(&link, &[]).await.status < 400);
    shop.delete(&format!("{}/autopay", payers[0].path)).await.is(204);
    let method = text(&payers[1].listed("paymentmethods").await[0]["id"]);
    shop.delete(&format!("{}/paymentmethods/{method}", payers[1].path)).await.is(204);
    shop.delete(&payers[2].path).await.is(204);
    let merge = json!({"merge": {"contact_id": payers[3].id}});
    shop.post(&format!("{}/merge", survivor.path), merge).await.is(200);

    morning_of(&world, "05-20").await;
    assert_eq!(shop.list("transactions").await, json!([]));
    assert_eq!(kinds(&bills[0]).await.last().unwrap(), "reminder_due");
    assert!(!survivor.is_on().await);
    assert_eq!(payers[2].listed("consents").await[0]["end_reason"], "customer_gone");
    for name in ["ada", "stopped", "removed", "deleted"] {
        let mail = column(&shop.mail_to(&format!("{name}@example.com")).await.into(), "kind");
        assert!(mail.contains(&"autopay_off".into()), "{name}: {mail:?}");
    }
}

#[tokio::test]
async fn a_new_card_takes_over_from_a_declined_one() {
    let (world, ada) = open().await;
    ada.agree_by_card(DECLINED_LATER).await;
    let bill = ada.bill(json!({})).await;
    morning_of(&world, "05-20").await;
    ada.agree_by_card(GOOD_CARD).await;
    assert!(ada.last_mail().await.contains("May 21, 2031 (Visa ending in 1111)"));
    morning_of(&world, "05-21").await;
    assert_eq!(tries(&bill).await, ["100.00 301", "100.00 101"]);
    assert_eq!(column(&ada.listed("consents").await, "last_four"), ["0341", "1111"]);
}
