use super::*;

#[tokio::test]
async fn only_a_quote_that_was_mailed_and_is_still_open_is_reminded_of_once() {
    let (world, shop) = World::open().await;
    let mailed = |address: &str| json!({"email": address, "send_email": 1});
    quote(&shop, merged(mailed("open@example.com"), json!({"cc_emails": ["copy@example.com"]})))
        .await;
    quote(&shop, json!({"email": "unsent@example.com"})).await;
    quote(&shop, merged(mailed("off@example.com"), json!({"reminder_days_before": 0}))).await;
    let declined = quote(&shop, mailed("declined@example.com")).await;
    let extended = quote(&shop, mailed("extended@example.com")).await;
    world.settle().await;
    declined.act("decline", json!({})).await.is(200);
    extended.edit(json!({"valid_until": "2031-06-30"})).await.is(200);

    world.jump("2031-05-28T13:00:00Z").await;
    world.jump("2031-06-20T13:00:00Z").await;
    for address in ["open@example.com", "copy@example.com"] {
        assert_eq!(mail_kinds(&shop, address).await, ["quote", "quote_reminder"]);
    }
    assert_eq!(mail_kinds(&shop, "unsent@example.com").await, [""; 0]);
    for address in ["off@example.com", "declined@example.com", "extended@example.com"] {
        assert_eq!(mail_kinds(&shop, address).await, ["quote"]);
    }
    world.jump("2031-06-27T13:00:00Z").await;
    assert_eq!(mail_kinds(&shop, "extended@example.com").await, ["quote", "quote_reminder"]);
}

#[tokio::test]
async fn page_and_mail_are_in_the_customers_language_and_templates_can_be_changed() {
    let (_world, shop) = World::open().await;
    let words = [
        ("en", "Quote from", "Accept quote"),
        ("es", "Presupuesto de", "Aceptar el presupuesto"),
        ("fr", "Devis de", "Accepter le devis"),
        ("de", "Angebot von", "Angebot annehmen"),
    ];
    for (language, subject, button) in words {
        let offer = quote(&shop, json!({"language": language, "send_email": 1})).await;
        offer.page().await.says(button).says(&format!(r#"lang="{language}""#));
        let mail = shop.mail_to(CUSTOMER).await.pop().unwrap();
        assert!(text(&mail["subject"]).starts_with(subject), "{mail}");
        assert!(text(&mail["text"]).contains(&offer.url));
    }

    shop.set_up(json!({"attach_pdf": 1})).await;
    let own = json!({"quote_subject": "{{quote_number}}: {{amount_due}} until {{valid_until}}"});
    shop.configure(own).await.is(200);
    quote(&shop, json!({"send_email": 1})).await;
    let mail = shop.mail_to(CUSTOMER).await.pop().unwrap();
    assert_eq!(mail["subject"], "Q-00005: $1,190.00 until May 31, 2031");
    assert_eq!(column(&mail["attachments"], "name"), ["Quote-Q-00005.pdf"]);
}

#[tokio::test]
async fn each_step_has_its_webhook_once() {
    let (world, shop) = World::open().await;
    let receiver = Receiver::start().await;
    shop.add("webhook", json!({"url": receiver.url})).await;
    let heard = async || {
        world.settle().await;
        let mut types: Vec<String> =
            receiver.take().iter().map(|post| text(&post.json()["type"])).collect();
        types.sort();
        types
    };
    let offer = quote(&shop, json!({"send_email": 1})).await;
    assert_eq!(heard().await, ["quote.created", "quote.issued", "quote.sent"]);
    offer.page().await;
    offer.page().await;
    assert_eq!(heard().await, ["quote.viewed"]);
    world.jump("2031-06-05T12:00:00Z").await;
    assert_eq!(heard().await, ["quote.expired"]);
    offer.edit(json!({"valid_until": null})).await.is(200);
    offer.act("decline", json!({})).await.is(200);
    assert_eq!(heard().await, ["quote.declined", "quote.revised"]);

    let only_accepted = Receiver::start().await;
    shop.add("webhook", json!({"url": only_accepted.url, "events": ["quote.accepted"]})).await;
    let accepted = offer.act("accept", json!({})).await.root(200);
    assert_eq!(heard().await, ["invoice.created", "invoice.sent", "quote.accepted"]);
    let [post] = &only_accepted.take()[..] else { panic!("not one delivery") };
    assert_eq!(post.json()["data"]["quick_invoice_id"], accepted["quick_invoice_id"]);
}
