//! The pages that save a method, and turn automatic payment on and off.

use super::*;

const TERMS: &str = "I allow Test Shop to charge";

#[tokio::test]
async fn a_link_turns_automatic_payment_on_with_consent_and_another_turns_it_off() {
    let (world, shop, ada) = open().await;
    let payer = &shop.payer;
    let bill = ada.bill_with("64", json!({"title": "Secret"})).await;
    let link = ada.link("autopay").await;
    let page = payer.get(&link).await.is(200).says(TERMS).says("any that are open now");
    page.never_says("checked").never_says("Secret").never_says("64.00");
    payer.form(&link, &[("method", "cc")]).await.is(422).says("check the box to agree").says(TERMS);
    payer.form(&link, &[("method", "x"), ("consent", "1")]).await.is(422).says("Choose one of");

    let start = async || payer.form(&link, &[("method", "cc"), ("consent", "1")]).await.redirect();
    let turned_back = payer.get(&start().await).await.says("4000 0000 0000 0341").links("/done/");
    payer.get(&turned_back[0]).await.is(200).says("Nothing was saved");
    let gateway_page = start().await;
    bill.enter_card(&gateway_page, "4000000000000002").await.is(402);
    let done = bill.enter_card(&gateway_page, GOOD_CARD).await.redirect();
    payer.get(&done).await.is(200).says("Automatic payment is on").never_says("in 1111");
    let used = payer.get(&link).await.is(410).says("Test Shop");
    assert_eq!(used.links("/portal/"), [entrance(&shop)]);

    world.settle().await;
    let page = bill.page().await.says("$64.00 will be paid automatically on May 20, 2031");
    page.never_says("in 1111").never_says("/portal").never_says("/autopay");
    let portal = ada.enter().await;
    portal.open("").await.says("Pays automatically on May 20, 2031");
    assert!(portal.ticked().await.is_empty());

    let stop = ada.mailed_link("/stop/").await;
    payer.get(&stop).await.is(200).says("Turn off automatic payment?").never_says("in 1111");
    payer.form(&format!("{stop}x"), &[]).await.is(404);
    assert_eq!(ada.read().await["autopay"], 1);
    for _ in 0..2 {
        payer.form(&stop, &[]).await.is(200).says("Automatic payment is off");
    }
    assert_eq!(ada.read().await["autopay"], 0);
    assert_eq!(ada.mail_kinds().await, ["autopay_on", "autopay_notice", "autopay_off"]);
    bill.page().await.never_says("automatically");
}

#[tokio::test]
async fn a_saved_card_pays_with_one_press_and_is_charged_only_after_the_box() {
    let (_world, _shop, ada) = open().await;
    let bill = ada.bill("15").await;
    let portal = ada.enter().await;
    let card = portal.save_card("").await;
    assert_eq!(ada.read().await["autopay"], 0);

    // Whoever has only the invoice's link is not offered it, and cannot name it.
    let own_page = bill.start_paying("15").await.redirect();
    portal.api.get(&own_page).await.never_says("ending in");
    portal.api.form(&own_page, &[("saved", &card)]).await.is(402);
    let gateway_page = portal.start_paying(&portal.ticked().await, "cc").await.redirect();
    let offered = portal.api.get(&gateway_page).await.says("Pay with Visa ending in 1111");
    let paid = portal.api.form(&gateway_page, &[("saved", &offered.hidden("saved"))]).await;
    portal.follow(paid).await.says("Your payment of $15.00 was received");

    let turn_on = format!("/methods/{card}/autopay");
    portal.submit(&turn_on, &[]).await.is(422).says("check the box to agree");
    let page = portal.follow(portal.submit(&turn_on, &[("consent", "1")]).await).await;
    page.says(&format!("You agreed on May 1, 2031: {TERMS}"));
    assert_eq!(ada.read().await["autopay"], 1);
    let page = portal.follow(portal.submit("/autopay/stop", &[]).await).await;
    page.says("no more automatic payments").says("Ended on May 1, 2031").says("Remove Visa");
    assert_eq!(ada.read().await["autopay"], 0);

    let charged = portal.save_card("1").await;
    assert_eq!(ada.read().await["autopay"], 1);
    let removed = portal.submit(&format!("/methods/{charged}/remove"), &[]).await;
    portal.follow(removed).await.says("has been removed").never_says("Remove Visa");
    assert_eq!(ada.read().await["autopay"], 0);
}
