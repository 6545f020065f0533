//! Sending an invoice with a message, now or on a later day.

use super::*;

async fn send(shop: &Shop, bill: &Bill, fields: Value) -> Reply {
    shop.post(&format!("{}/send", bill.path), json!({"send": fields})).await
}

async fn draft(customer: &Customer) -> Bill {
    customer.bill_with("100", json!({"draft": 1, "due_date": "2031-07-01"})).await
}

fn on(day: &str) -> Value {
    json!({"send_date": format!("2031-{day}")})
}

#[tokio::test]
async fn sending_issues_a_draft_and_its_addresses_stay_but_its_message_does_not() {
    let (world, shop, ada) = open().await;
    let bill = draft(&ada).await;
    let addresses = json!({"email": "own@example.com", "cc_emails": ["books@example.com"]});
    let fields = merged(addresses.clone(), json!({"message": "As agreed on Tuesday."}));
    let sent = send(&shop, &bill, fields).await.root(200);
    assert_has(&sent, merged(addresses, json!({"state": "open", "send_date": null})));
    world.settle().await;
    bill.resend().await.is(204);
    go_to(&world, "06-28").await;

    for address in ["own@example.com", "books@example.com"] {
        assert_eq!(kinds_to(&shop, address).await, ["invoice", "invoice", "reminder_before"]);
        let mail = shop.mail_to(address).await;
        assert_mail_says(&mail[0], &["As agreed on Tuesday.", &bill.pay_url], &[]);
        for later in &mail[1..] {
            assert_mail_says(later, &[], &["Tuesday"]);
        }
    }
    assert_eq!(ada.mail_kinds().await, NOTHING);
}

#[tokio::test]
async fn a_message_is_plain_text_and_the_preview_shows_the_mail_that_goes() {
    let (_world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let message = "Dear Ada,\n<b>bold</b> & {{title}}";
    let preview = json!({"preview": {"quick_invoice_id": bill.id, "message": message}});
    let path = format!("/v2/quickinvoicesettings/{}/preview", shop.id);
    let preview = shop.post(&path, preview).await.root(200);
    assert_eq!(ada.mail_kinds().await, NOTHING);

    send(&shop, &bill, json!({"message": message})).await.is(200);
    let mail = ada.last_mail().await;
    assert_has(&mail, json!({"subject": preview["subject"], "text": preview["text"]}));
    assert!(text(&mail["text"]).contains(message), "{}", mail["text"]);
    assert!(text(&mail["html"]).contains("&lt;b&gt;bold&lt;/b&gt; &amp; {{title}}"));
}

#[tokio::test]
async fn what_cannot_be_sent_is_refused_and_stays_as_it_was() {
    let (_world, shop, ada) = open().await;
    let unaddressed = shop.create(json!({"draft": 1})).await;
    send(&shop, &unaddressed, json!({})).await.refuses(&["email"]);
    send(&shop, &unaddressed, on("05-10")).await.refuses(&["email"]);
    assert_eq!(field(&unaddressed, "state").await, "draft");

    let bill = draft(&ada).await;
    let before = bill.read("").await;
    shop.add("emailblacklist", json!({"email": "blocked@example.com"})).await;
    for (fields, name) in [
        (json!({"email": "blocked@example.com"}), "email"),
        (json!({"cc_emails": ["nobody"]}), "cc_emails"),
        (json!({"message": "x".repeat(100_000)}), "message"),
        (on("04-30"), "send_date"),
    ] {
        send(&shop, &bill, fields).await.refuses(&[name]);
    }
    assert_eq!(bill.read("").await, before);
    bill.act("void").await.is(200);
    send(&shop, &bill, json!({})).await.is(422);
}

#[tokio::test]
async fn on_a_later_day_a_draft_is_issued_and_mailed_at_the_reminder_time() {
    let (world, shop, ada) = open().await;
    shop.set_up(json!({"invoice_number_format": "{seq}"})).await;
    let bill = draft(&ada).await;
    let planned = send(&shop, &bill, merged(on("05-10"), json!({"message": "As agreed."}))).await;
    assert_has(&planned.root(200), json!({"state": "draft", "send_date": "2031-05-10"}));
    bill.edit(json!({"item_list": {"Work": "120"}})).await.is(200);
    world.jump("2031-05-10T12:58:00Z").await;
    bill.page().await.is(404);
    assert_eq!(ada.mail_kinds().await, NOTHING);

    go_to(&world, "05-10").await;
    let issued = json!({"issue_date": "2031-05-10", "invoice_number": "1", "send_date": null});
    assert_has(&bill.read("").await, issued);
    assert_eq!(ada.mail_kinds().await, ["invoice"]);
    assert_mail_says(&ada.last_mail().await, &["As agreed.", "$120.00"], &[]);
}

#[tokio::test]
async fn a_planned_send_is_called_off_moved_or_overtaken() {
    let (world, shop, ada) = open().await;
    let mut bills = Vec::new();
    for _ in 0..6 {
        let bill = draft(&ada).await;
        send(&shop, &bill, on("05-10")).await.is(200);
        bills.push(bill);
    }
    shop.delete(&format!("{}/send", bills[0].path)).await.is(200);
    assert_has(&bills[0].read("").await, json!({"state": "draft", "send_date": null}));
    send(&shop, &bills[1], on("05-12")).await.is(200);
    send(&shop, &bills[2], on("05-01")).await.is(200);
    bills[3].act("issue").await.is(200);
    shop.delete(&bills[4].path).await.is(204);
    bills[5].act("void").await.is(200);

    for (day, expected) in [("05-10", [0, 0, 1, 1, 0, 0]), ("05-12", [0, 1, 1, 1, 0, 0])] {
        go_to(&world, day).await;
        let mut counts = Vec::new();
        for bill in &bills {
            counts.push(bill.mail_to(&ada.email).await.len());
        }
        assert_eq!(counts, expected, "{day}");
    }
}

#[tokio::test]
async fn a_send_that_cannot_go_on_its_day_is_among_the_failed_jobs_with_the_reason() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("100", json!({"draft": 1, "issue_date": "2031-05-02"})).await;
    send(&shop, &bill, on("05-10")).await.is(200);
    go_to(&world, "05-05").await;
    close_through(&shop, "05-04").await;
    go_to(&world, "05-10").await;
    assert_eq!(field(&bill, "state").await, "draft");
    let failed = shop.get("/v2/failedjobs").await.says("closed through").root(200);

    bill.edit(json!({"issue_date": "2031-05-10"})).await.is(200);
    shop.post(&format!("/v2/failedjobs/{}/retry", text(&failed[0]["id"])), json!({})).await.is(204);
    assert_eq!(ada.mail_kinds().await, ["invoice"]);
}
