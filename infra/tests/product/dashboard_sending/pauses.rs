//! Promised dates, disputes, and series that have lost their customer.

use super::*;

#[tokio::test]
async fn a_promised_date_and_a_dispute_are_set_shown_and_cleared() {
    let (world, shop, browser) = open().await;
    let bill = shop.send_bill(json!({})).await;
    let editor = browser.open_form(&path(&bill, "edit")).await;
    let form = form_on_page(&browser, &bill, "pause").await;
    let past = form.clone().typing("promised_date", "2031-04-30");
    browser.save(&past).await.is(422).says("today or later");
    browser.save(&form.clone().typing("promised_date", "2031-06-10")).await.is(303);
    page(&browser, &bill).await.says("paused: payment is promised by Jun 10, 2031");
    browser.open("/invoices").await.says("Promised by Jun 10, 2031");

    // Tabs that were opened earlier undo nothing.
    browser.save(&form.clone().typing("promised_date", "2031-06-11")).await.shows_conflict();
    browser.save(&form.typing("disputed", "1")).await.is(303);
    browser.save(&editor.typing("note", "Thanks")).await.is(303);
    let paused = json!({"reminders_paused_until": "2031-06-10", "disputed": 1});
    assert_has(&bill.read("").await, paused);

    let reader = reader(&shop).await;
    lacks(&page(&reader, &bill).await.says("this invoice is disputed"), "Resume reminders");
    for (visitor, status) in [(reader, 403), (stranger(&world).await, 404)] {
        for action in ["pause", "resume"] {
            visitor.submit(&path(&bill, action), &[("disputed", "0")]).await.is(status);
        }
    }
    browser.save(&form_on_page(&browser, &bill, "resume").await).await.is(303);
    assert_has(&bill.read("").await, json!({"reminders_paused_until": null, "disputed": 0}));
}

#[tokio::test]
async fn reminding_the_selected_leaves_out_what_is_paused_and_says_so() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({"reminders_paused_until": "2031-05-01"})).await;
    let bills = [
        shop.send_bill(json!({})).await,
        shop.send_bill(json!({"disputed": 1})).await,
        shop.send_bill(json!({"contact_id": ada})).await,
    ];
    page(&browser, &bills[2]).await.says("paused for this customer");
    let ids = Vec::from_iter(bills.iter().map(|bill| ("ids[]", bill.id.as_str())));
    let ticked = Vec::from_iter(bills.iter().map(|bill| bill.id.as_str())).join(",");
    let review =
        browser.open(&format!("/invoices/bulk?ids={ticked}")).await.says("Send 1 reminder?");
    assert_eq!(review.text().matches("Its reminders are paused").count(), 2);
    browser.follow(browser.submit("/invoices", &ids).await).await.says("1 reminder on the way.");
    for (bill, count) in bills.iter().zip([2, 1, 1]) {
        assert_eq!(bill.mail_kinds().await.len(), count);
    }
}

#[tokio::test]
async fn u4_a_series_says_that_its_customer_was_deleted_until_it_has_another() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let bob = customer(&shop, "Bob", json!({})).await;
    let series =
        shop.series(json!({"contact_id": ada, "item_list": {"Rent": 100}})).await.root(201);
    let path = format!("/recurring/{}", text(&series["id"]));
    shop.delete(&format!("/v2/contacts/{ada}")).await.is(204);
    browser.open("/recurring").await.says("its customer was deleted");
    lacks(&browser.open(&path).await.says("its customer was deleted"), "Resume");

    let edit = format!("{path}/edit");
    let editor = browser.open(&edit).await.says("its customer was deleted").says("Ada (deleted)");
    browser.save(&Form::on(&editor, &edit).typing("contact_id", &bob)).await.is(303);
    lacks(&browser.open(&path).await.says("Resume"), "was deleted");
    browser.submit(&format!("{path}/resume"), &[]).await.is(303);
}

#[tokio::test]
async fn resuming_does_not_end_a_dispute_that_the_page_did_not_show() {
    let (_world, shop, browser) = open().await;
    let bill = shop.send_bill(json!({"reminders_paused_until": "2031-06-10"})).await;
    let old_tab = form_on_page(&browser, &bill, "resume").await;
    browser
        .save(&form_on_page(&browser, &bill, "pause").await.typing("disputed", "1"))
        .await
        .is(303);
    let told = browser.save(&old_tab).await.shows_conflict();
    assert_has(
        &bill.read("").await,
        json!({"reminders_paused_until": "2031-06-10", "disputed": 1}),
    );
    browser.save(&Form::on(&told, &old_tab.action)).await.is(303);
    assert_has(&bill.read("").await, json!({"reminders_paused_until": null, "disputed": 0}));
}
