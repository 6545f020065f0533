//! The merchant's side, in the dashboard.

use super::*;

#[tokio::test]
async fn the_office_invites_sees_what_is_planned_and_turns_it_off() {
    let (world, ada) = open().await;
    let office = Browser::owner(&ada.shop).await;
    let page = format!("/customers/{}", ada.id);
    office.submit(&format!("{page}/portal-link"), &[]).await.is(303);
    assert!(ada.last_mail().await.contains("/enter?token="));
    office.submit(&format!("{page}/autopay/invite"), &[]).await.is(303);
    let invitation = ada.last_mail().await;
    let link = invitation.lines().find(|line| line.contains("/start/")).unwrap();
    morning_of(&world, "05-06").await;
    let gateway = ada.shop.payer.form(link, &[("consent", "1"), ("method", "cc")]).await.redirect();
    ada.shop.payer.form(&gateway, &[("card_number", GOOD_CARD)]).await.is(303);
    world.settle().await;
    let bill = ada.bill(json!({})).await;
    world.settle().await;
    office.open(&page).await.says("Pays automatically").says("Visa ending in 1111");
    let invoice = format!("/invoices/{}", bill.id);
    office.open(&invoice).await.says("$100.00 will be charged automatically on May 20, 2031");

    let stranger = Browser::owner(&world.shop(json!({"email": "other@example.com"})).await).await;
    let remove = format!("methods/{}/remove", text(&ada.listed("paymentmethods").await[0]["id"]));
    for action in ["portal-link", "autopay/invite", "autopay/stop", &remove] {
        stranger.submit(&format!("{page}/{action}"), &[]).await.is(404);
    }
    assert!(ada.is_on().await);
    office.submit(&format!("{page}/autopay/stop"), &[]).await.is(303);
    office.open(&page).await.says("it was turned off here");
    office.submit(&format!("{page}/{remove}"), &[]).await.is(303);
    assert_eq!(ada.listed("paymentmethods").await, json!([]));
}
