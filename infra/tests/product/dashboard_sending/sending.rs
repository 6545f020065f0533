//! The send step.

use super::*;

async fn draft(shop: &Shop) -> Bill {
    let ada = customer(shop, "Ada", json!({"cc_emails": ["books@example.com"]})).await;
    shop.create(json!({"contact_id": ada, "draft": 1})).await
}

#[tokio::test]
async fn the_editor_leads_to_a_step_that_previews_and_sends_a_message() {
    let (_world, shop, browser) = open().await;
    let form = with_work(browser.open_form("/invoices/new").await)
        .typing("new_customer", "Ada")
        .typing("email", "ada@example.com");
    let reply = browser.save(&form.pressing("send")).await;
    assert!(reply.header("location").ends_with("/send"));
    let bill = led_to(&shop, reply).await;
    assert_eq!(bill.read("").await["state"], "draft");

    let step = browser.open_form(&path(&bill, "send")).await;
    assert_eq!(step.value("email"), "ada@example.com");
    let step = step.typing("message", MARKUP).typing("copies", "a@example.com; b@example.com");
    let preview = browser.save(&step.clone().pressing("preview")).await.is(200);
    lacks(&preview.says("&lt;i&gt;").says("$100.00"), "<i>");
    assert!(bill.mail_to("ada@example.com").await.is_empty());

    for _ in 0..2 {
        browser.follow(browser.save(&step).await).await.says("The email is on its way.");
    }
    for address in ["ada@example.com", "a@example.com", "b@example.com"] {
        let mail = bill.mail_to(address).await;
        assert_eq!(mail.len(), 1, "{address}");
        assert!(text(&mail[0]["text"]).contains(MARKUP));
    }
}

#[tokio::test]
async fn u2_addresses_that_are_left_alone_go_on_following_the_customers() {
    let (_world, shop, browser) = open().await;
    let bill = draft(&shop).await;
    let step = browser.open_form(&path(&bill, "send")).await;
    assert_eq!(step.value("copies"), "books@example.com");
    let moved = json!({"email": "new@example.com", "cc_emails": ["new-books@example.com"]});
    shop.change("contact", &bill.read("").await["contact_id"], moved.clone()).await.is(200);
    browser.save(&step).await.is(303);
    assert_has(&bill.read("").await, moved);
    assert!(bill.mail_to("ada@example.com").await.is_empty());

    let again = browser.open_form(&path(&bill, "send")).await;
    browser.save(&again.typing("copies", "")).await.is(303);
    assert_eq!(bill.mail_to("new@example.com").await.len(), 2);
    assert_eq!(bill.mail_to("new-books@example.com").await.len(), 1);
}

#[tokio::test]
async fn a_waiting_sending_is_shown_and_can_be_moved() {
    let (world, shop, browser) = open().await;
    let bill = draft(&shop).await;
    let step = browser.open_form(&path(&bill, "send")).await;
    let step = step.typing("send_date", "2031-05-05").typing("message", MARKUP);
    browser.follow(browser.save(&step).await).await.says("The invoice is scheduled.");
    lacks(&page(&browser, &bill).await.says("will be sent on May 5, 2031 at 9:00 AM"), "<i>");
    browser.open("/invoices").await.says("Sends May 5, 2031");

    let step = browser.open_form(&path(&bill, "send")).await;
    assert_eq!(values(&step, ["send_date", "message"]), ["2031-05-05", MARKUP]);
    browser.save(&step.typing("send_date", "2031-05-07")).await.is(303);
    for (day, count) in [("05", 0), ("07", 1)] {
        world.jump(&format!("2031-05-{day}T17:00:00Z")).await;
        assert_eq!(bill.mail_to("ada@example.com").await.len(), count);
    }
    lacks(&page(&browser, &bill).await, "will be sent");
}

#[tokio::test]
async fn a_waiting_sending_is_called_off_or_sent_now() {
    let (world, shop, browser) = open().await;
    let bills = [draft(&shop).await, draft(&shop).await];
    for bill in &bills {
        let step = browser.open_form(&path(bill, "send")).await;
        browser.save(&step.typing("send_date", "2031-05-05")).await.is(303);
    }
    browser.save(&form_on_page(&browser, &bills[0], "call-off").await).await.is(303);
    browser.save(&browser.open_form(&path(&bills[1], "send")).await.pressing("now")).await.is(303);
    assert_eq!(bills[1].mail_to("ada@example.com").await.len(), 1);
    world.jump("2031-05-06T17:00:00Z").await;
    assert_eq!(shop.mail_to("ada@example.com").await.len(), 1);
}

#[tokio::test]
async fn a_second_tab_is_told_before_it_sends_again() {
    let (_world, shop, browser) = open().await;
    let bill = draft(&shop).await;
    let second_tab = browser.open_form(&path(&bill, "send")).await;
    browser.save(&browser.open_form(&path(&bill, "send")).await).await.is(303);
    let refusal = browser.save(&second_tab).await.shows_conflict().says("It was last sent on");
    assert_eq!(bill.mail_to("ada@example.com").await.len(), 1);
    browser.save(&Form::on(&refusal, &second_tab.action)).await.is(303);
    assert_eq!(bill.mail_to("ada@example.com").await.len(), 2);
}

#[tokio::test]
async fn what_is_wrong_is_said_and_nothing_goes() {
    let (world, shop, browser) = open().await;
    let bill = draft(&shop).await;
    let before = bill.read("").await;
    shop.add("emailblacklist", json!({"email": "blocked@example.com"})).await;
    let step = browser.open_form(&path(&bill, "send")).await;
    for (control, typed, words) in [
        ("email", "", "cannot be blank"),
        ("email", "blocked@example.com", "aria-invalid"),
        ("email", "a@example.com\r\nBcc: b@example.com", "aria-invalid"),
        ("copies", MARKUP, "Write up to 10 email addresses"),
        ("message", &"x".repeat(2_001), "at most 2000 characters"),
        ("send_date", "2031-04-30", "a day that has passed"),
    ] {
        lacks(&browser.save(&step.clone().typing(control, typed)).await.is(422).says(words), "<i>");
    }
    for (visitor, status) in [(reader(&shop).await, 403), (stranger(&world).await, 404)] {
        visitor.open(&format!("{}?preview=1", step.action)).await.is(status);
        visitor.submit(&step.action, &[]).await.is(status);
        visitor.submit(&path(&bill, "call-off"), &[]).await.is(status);
    }
    assert_eq!(bill.read("").await, before);

    bill.act("void").await.is(200);
    browser.save(&step).await.is(422).says("It cannot be sent.");
}

#[tokio::test]
async fn saving_changes_early_on_the_scheduled_day_keeps_the_schedule() {
    let (world, shop, browser) = open().await;
    let bill = draft(&shop).await;
    let step = browser.open_form(&path(&bill, "send")).await;
    browser.save(&step.typing("send_date", "2031-05-05")).await.is(303);
    world.jump("2031-05-05T11:00:00Z").await;
    let step = browser.open_form(&path(&bill, "send")).await.typing("message", "As agreed");
    browser.follow(browser.save(&step).await).await.says("The invoice is scheduled.");
    assert!(bill.mail_to("ada@example.com").await.is_empty());
    assert_eq!(bill.read("").await["state"], "draft");

    world.jump("2031-05-05T17:00:00Z").await;
    let mail = bill.mail_to("ada@example.com").await;
    assert_eq!(mail.len(), 1);
    assert!(text(&mail[0]["text"]).contains("As agreed"));
}

#[tokio::test]
async fn the_step_does_not_send_to_addresses_that_it_never_showed() {
    let (_world, shop, browser) = open().await;
    for change in
        [json!({"email": "other@example.com"}), json!({"cc_emails": ["other@example.com"]})]
    {
        let bill = draft(&shop).await;
        let step = browser.open_form(&path(&bill, "send")).await;
        bill.edit(change).await.is(200);
        browser.save(&step).await.shows_conflict().says("other@example.com");
        assert!(bill.mail_to("other@example.com").await.is_empty());
    }
}

#[tokio::test]
async fn after_being_told_of_another_address_the_user_can_put_the_first_back() {
    let (_world, shop, browser) = open().await;
    let bill = draft(&shop).await;
    let step = browser.open_form(&path(&bill, "send")).await;
    bill.edit(json!({"email": "other@example.com"})).await.is(200);
    let again = Form::on(&browser.save(&step).await.shows_conflict(), &step.action);
    assert_eq!(again.value("email"), "other@example.com");

    browser.save(&again.typing("email", "ada@example.com")).await.is(303);
    assert_eq!(bill.mail_to("ada@example.com").await.len(), 1);
    assert!(bill.mail_to("other@example.com").await.is_empty());
}
