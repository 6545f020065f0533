use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn accepting_makes_the_invoice_with_its_deposit_ready_to_pay() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "INV-{seq}"})).await;
    let plan = json!([
        {"due_date": "2031-05-02", "percent": 30, "deposit": 1},
        {"days_after": 30},
        {"due_date": "2031-08-01"},
    ]);
    let offer =
        quote(&shop, json!({"installments": plan, "send_email": 1, "po_number": "PO-7"})).await;
    assert_has(
        &offer.read().await,
        json!({"status": "open", "revision": 1, "quote_number": "Q-00001"}),
    );
    offer.page().await.is(200).says("$357.00").says("Due 30 days after acceptance");
    assert_eq!(shop.list("reports/aging").await, json!([]));
    assert_eq!(shop.list("reports/journal?from=2031-01-01&to=2031-12-31").await, json!([]));

    world.jump("2031-05-10T12:00:00Z").await;
    let pay_page = offer.accept("1").await.redirect();
    let bill = offer.invoice().await;
    assert_eq!(pay_page, bill.pay_url);
    let invoice = bill.read("").await;
    let expected = json!({
        "invoice_number": "INV-1",
        "quote_id": offer.id,
        "po_number": "PO-7",
        "issue_date": "2031-05-10",
        "amount_due": "1190.00",
        "amount_due_now": "357.00",
    });
    assert_has(&invoice, expected);
    assert_eq!(
        column(&invoice["installments"], "due_date"),
        ["2031-05-10", "2031-06-09", "2031-08-01"]
    );
    bill.page().await.says("Deposit · Due May 10, 2031");
    bill.pay("357.00").await;

    assert_eq!(mail_kinds(&shop, CUSTOMER).await, ["quote", "invoice", "receipt"]);
    assert_eq!(mail_kinds(&shop, "merchant@example.com").await, ["quote_accepted"]);
    let history = offer.history().await;
    let accepted =
        history.as_array().unwrap().iter().find(|line| line["kind"] == "accepted").unwrap();
    let who = json!({"name": "Ada Byron", "revision": 1, "amount": "1190.00", "actor": "payer", "remote_ip": "127.0.0.1"});
    assert_has(accepted, who);
    offer.page().await.says("Accepted by Ada Byron on May 10, 2031").says(&bill.id);
    offer.edit(json!({"title": "Other"})).await.refuses(&["status"]);
    shop.delete(&offer.path).await.refuses(&["status"]);
}

#[tokio::test]
async fn ten_simultaneous_accepts_make_one_invoice() {
    let (_world, shop) = World::open().await;
    let offer = quote(&shop, json!({})).await;
    let replies = join_all((0..10).map(|_| offer.accept("1"))).await;
    let bill = offer.invoice().await;
    for reply in replies {
        assert_eq!(reply.redirect(), bill.pay_url);
    }
    assert_eq!(column(&shop.list("quickinvoices").await, "due_date"), ["2031-05-31"]);
    assert_eq!(mail_kinds(&shop, CUSTOMER).await, ["invoice"]);
}

#[tokio::test]
async fn an_acceptance_that_races_a_revision_bills_what_was_shown_or_nothing() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let offer = quote(&shop, json!({})).await;
        let dearer = json!({"lines": [{"description": "Fitting", "unit_price": "5000"}]});
        let (accepted, revised) = races.run(offer.accept("1"), offer.edit(dearer)).await;
        match (accepted.status, revised.status) {
            (303, 422) => assert_eq!(offer.invoice().await.read("").await["amount_due"], "1190.00"),
            (409, 200) => assert_eq!(offer.read().await["quick_invoice_id"], json!(null)),
            other => panic!("{other:?}"),
        }
    }
}

#[tokio::test]
async fn an_old_tab_is_told_why_and_opening_a_link_answers_nothing() {
    let (world, shop) = World::open().await;
    let offer = quote(&shop, json!({})).await;
    let before = offer.read().await;
    offer.page().await.is(200);
    for action in ["accept", "decline"] {
        let link = format!("/quote/{}/{action}?name=Scanner&revision=1", offer.id);
        assert_eq!(shop.payer.get(&link).await.redirect(), offer.url);
    }
    assert_eq!(offer.read().await, before);

    offer.edit(json!({"discount_rate": 10})).await.is(200);
    offer.accept("1").await.is(409).says("was changed after you opened it").says("$1,071.00");
    offer.answer("accept", &[("name", "Ada")]).await.is(409);
    for blank in ["", " \u{200b} "] {
        offer
            .answer("accept", &[("name", blank), ("revision", "2")])
            .await
            .is(422)
            .says("Enter your name");
    }
    offer
        .answer("accept", &[("name", &"a".repeat(201)), ("revision", "2")])
        .await
        .is(422)
        .says("200");

    world.jump("2031-06-01T03:59:00Z").await;
    assert_eq!(offer.read().await["status"], "open");
    world.jump("2031-06-01T04:00:00Z").await;
    offer.accept("2").await.is(409).says("This quote has expired");
    assert_eq!(column(&shop.list("quotes?status=expired").await, "id"), [offer.id.as_str()]);
    assert_eq!(shop.list("quickinvoices").await, json!([]));

    offer.edit(json!({"title": "Again"})).await.refuses(&["valid_until"]);
    let again = offer.edit(json!({"valid_until": "2031-06-30"})).await.root(200);
    assert_has(&again, json!({"status": "open", "revision": 3}));
    offer.accept("3").await.redirect();
    offer.accept("2").await.is(409);
}

#[tokio::test]
async fn a_decline_keeps_its_reason_as_text_and_staff_can_record_a_change_of_mind() {
    let (_world, shop) = World::open().await;
    let offer = quote(&shop, json!({"days_until_due": 7})).await;
    let reason = "<b>Too dear</b>\r\n{{quote_url}}";
    for _ in 0..2 {
        let declined = offer.answer("decline", &[("reason", reason), ("revision", "1")]).await;
        assert_eq!(declined.redirect(), offer.url);
    }
    assert_eq!(offer.read().await["answer"]["reason"], "<b>Too dear</b>\n{{quote_url}}");
    let notices = shop.mail_to("merchant@example.com").await;
    assert_eq!(notices.len(), 1);
    assert!(text(&notices[0]["html"]).contains("&lt;b&gt;Too dear&lt;/b&gt;\n{{quote_url}}"));
    offer.accept("1").await.is(409).says("This quote has been declined");

    offer.act("accept", json!({"answer": {"revision": 2}})).await.refuses(&["revision"]);
    let by_phone = json!({"answer": {"name": "Ada", "send_email": 0}});
    let accepted = offer.act("accept", by_phone).await.root(200);
    assert_has(&accepted["answer"], json!({"name": "Ada", "actor": "user", "user_id": shop.owner}));
    assert_eq!(offer.invoice().await.read("").await["due_date"], "2031-05-08");
    assert_eq!(mail_kinds(&shop, CUSTOMER).await, [""; 0]);
    offer.act("decline", json!({})).await.refuses(&["status"]);
}

#[tokio::test]
async fn a_quote_is_accepted_after_a_merge_with_credit_and_in_closed_books() {
    let (_world, shop) = World::open().await;
    shop.configure(json!({"apply_credit_at_issue": 1})).await.is(200);
    let twin = shop.add("contact", json!({"last_name": "Twin", "email": "twin@example.com"})).await;
    let kept = shop.add("contact", json!({"last_name": "Kept", "email": CUSTOMER})).await;
    let offer = quote(&shop, json!({"email": null, "contact_id": twin["id"]})).await;
    shop.try_cash("190", json!({"contact_id": kept["id"], "allocations": []})).await.is(201);
    let merge = format!("/v2/contacts/{}/merge", text(&kept["id"]));
    shop.post(&merge, json!({"merge": {"contact_id": twin["id"]}})).await.is(200);
    assert_has(
        &offer.read().await,
        json!({"contact_id": kept["id"], "revision": 1, "customer_name": "Twin"}),
    );

    shop.set_up(json!({"books_closed_through": "2031-05-01"})).await;
    offer.accept("1").await.redirect();
    let expected =
        json!({"issue_date": "2031-05-02", "email": CUSTOMER, "remaining_balance": "1000.00"});
    let bill = offer.invoice().await;
    assert_has(&bill.read("").await, expected);
}

#[tokio::test]
async fn a_repeat_after_the_invoice_was_deleted_leads_to_the_quote() {
    let (_world, shop) = World::open().await;
    let offer = quote(&shop, json!({})).await;
    offer.accept("1").await.redirect();
    let bill = offer.invoice().await;
    shop.delete(&bill.path).await.is(204);
    assert_eq!(offer.accept("1").await.redirect(), offer.url);
    assert!(!offer.page().await.is(200).text().contains(&bill.id));
}
