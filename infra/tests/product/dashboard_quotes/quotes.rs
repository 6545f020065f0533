//! The list of quotes, and one quote's page.

use super::*;

#[tokio::test]
async fn the_list_is_narrowed_by_its_address_and_its_totals_leave_out_drafts() {
    let mut office = Office::open().await;
    reads(&office.page("/quotes").await, "No quotes yet");
    office.quote(json!({})).await;
    office
        .quote(json!({"title": "Roof", "lines": lines("250"), "valid_until": "2031-05-03"}))
        .await;
    office.quote(json!({"title": "Porch", "draft": 1})).await;
    office.quote(json!({"title": "Shed", "currency": "EUR", "lines": lines("70")})).await;
    office.go_to("05-04").await;

    let all = office.page("/quotes").await;
    reads(&all, "All (4) Drafts (1) Open (2) Accepted Declined Expired (1)");
    reads(&all, "2 quotes $1,250.00 1 quote €70.00 The totals leave out drafts.");
    let expired = office.page("/quotes?status=expired").await;
    reads(&expired, "Q-00002 Roof");
    lacks(&expired, "Kitchen");
    for typed in ["roof", "q-00002", "250"] {
        let found = office.page(&format!("/quotes?q={typed}")).await;
        reads(&found, "All (1)");
        reads(&found, "Roof");
    }
    reads(&office.page("/quotes?customer=Bob").await, "No quote matches");
    reads(&office.page(&format!("/customers/{}/quotes", office.ada)).await, "Q-00003 Shed");
    let customer = office.page(&format!("/customers/{}", office.ada)).await;
    reads(&customer, "Q-00002 Roof Expired $250.00");
    customer.says(&format!("/dashboard/quotes/new?contact_id={}", office.ada));
}

#[tokio::test]
async fn a_draft_is_sent_with_a_message_and_two_people_do_not_both_send_it() {
    let office = Office::open().await;
    let quote = office.quote(json!({"draft": 1})).await;
    let form = office.browser.open_form(&quote.path("/send")).await;
    let colleagues = office.browser.open_form(&quote.path("/send")).await;
    assert_eq!(form.value("email"), ADA);
    let form = form.typing("message", "As we discussed").typing("copies", "bob@example.com");
    let preview = office.browser.save(&form.clone().pressing("preview")).await.is(200);
    preview.says("As we discussed").says("Q-00001");
    assert_eq!(office.stored(&quote).await["status"], "draft");

    reads(&office.save(&form).await, "The quote is on its way.");
    reads(
        &office.browser.save(&colleagues).await.is(422),
        "Someone has sent or changed this quote",
    );
    assert_eq!(office.mail_kinds(ADA).await, ["quote"]);
    assert_eq!(office.mail_kinds("bob@example.com").await, ["quote"]);
    reads(&office.page(&quote.path("")).await, "Delivery Sent Number Q-00001");

    office.page(&format!("/customers/{}/mail", office.ada)).await.says(&quote.path(""));
    office.save(&office.dialog(&quote, "/remind").await).await;
    assert!(office.mail_kinds(ADA).await.contains(&"quote_reminder".into()));
}

#[tokio::test]
async fn a_revision_is_unsent_and_the_timeline_says_who_accepted_which() {
    let office = Office::open().await;
    let plan = json!([{"days_after": 0, "percent": "30", "deposit": 1}, {"days_after": 45}]);
    let quote = office.quote(json!({"send_email": 1, "installments": plan})).await;
    office.world.settle().await;
    office.world.skip_minutes(1).await;
    office.revise(&quote, "1200").await;
    let revised = office.page(&quote.path("")).await;
    reads(&revised, "This revision has not been emailed.");
    reads(&revised, "Delivery Not sent");
    reads(
        &revised,
        "Deposit Due on acceptance $360.00 Balance Due 45 days after acceptance $840.00",
    );
    let first_pdf = office.browser.get(&link_after(&revised, "Revision 1")).await.is(200);
    assert!(first_pdf.bytes.starts_with(b"%PDF"));

    office.answer(&quote, "accept", &[("name", "Ada King"), ("revision", "2")]).await;
    let accepted = office.page(&quote.path("")).await;
    reads(&accepted, "Ada King accepted revision 2 for $1,200.00 Answered online");
    reads(&accepted, "Accepted by Ada King on May 1, 2031");
    for action in ["Revise", "Delete quote", "Record acceptance", "Record decline", "Expire now"] {
        lacks(&accepted, action);
    }
    let invoice = office.browser.get(&link_after(&accepted, "Its invoice is")).await.is(200);
    reads(&invoice, "From quote Q-00001");
    reads(&invoice, "Due now $360.00");
}

#[tokio::test]
async fn an_acceptance_is_recorded_only_for_the_revision_that_was_shown() {
    let office = Office::open().await;
    let quote = office.quote(json!({})).await;
    let form = office.dialog(&quote, "/accept").await.typing("name", "Ada, by phone");
    office.revise(&quote, "1200").await;
    let refused = office.browser.save(&form).await.is(422);
    reads(&refused, "Revision 2 is accepted, and an invoice for $1,200.00");
    assert_eq!(office.stored(&quote).await["status"], "open");

    let page = office.save(&Form::on(&refused, &form.action)).await;
    reads(&page, "Ada, by phone accepted revision 2 for $1,200.00 Recorded by your team");
    assert_eq!(office.mail_kinds(ADA).await, ["invoice"]);
}

#[tokio::test]
async fn an_acceptance_can_leave_its_invoice_unsent() {
    let office = Office::open().await;
    let quote = office.quote(json!({})).await;
    let fields = [("revision", "1"), ("send_invoice", "0")];
    office.browser.submit(&quote.path("/accept"), &fields).await.is(303);
    assert_eq!(column(&office.shop.list("quickinvoices").await, "title"), ["Kitchen"]);
    assert_eq!(office.mail_kinds(ADA).await, [""; 0]);
}

#[tokio::test]
async fn a_quote_is_issued_ended_declined_duplicated_and_deleted() {
    let office = Office::open().await;
    let quote = office.quote(json!({"draft": 1})).await;
    lacks(&office.page(&quote.path("")).await, "Record acceptance");
    reads(&office.save(&office.dialog(&quote, "/issue").await).await, "Kitchen Open Q-00001");
    let expired = office.save(&office.dialog(&quote, "/expire").await).await;
    reads(&expired, "$1,000.00 Ended early");
    lacks(&expired, "Review and send");
    reads(&office.page(&quote.path("/send")).await, "It cannot be sent.");

    let declining = office.dialog(&quote, "/decline").await.typing("reason", "Too dear");
    reads(&office.save(&declining).await, "declined revision 1 for $1,000.00 “Too dear”");
    let editor = office.browser.save(&office.dialog(&quote, "/copy").await).await.redirect();
    assert!(editor.ends_with("/edit") && !editor.contains(&text(&quote.0)), "{editor}");
    reads(&office.save(&office.dialog(&quote, "/delete").await).await, "All (1) Drafts (1)");
    office.browser.open(&quote.path("")).await.is(404);
    assert_eq!(office.mail_kinds(ADA).await, [""; 0]);
}

#[tokio::test]
async fn a_quote_that_did_not_arrive_says_so_there_on_home_and_among_the_failures() {
    let mut office = Office::open().await;
    let quote = office.quote(json!({"send_email": 1})).await;
    office.world.settle().await;
    office.shop.add("emailblacklist", json!({"email": ADA})).await;
    // The day of its reminder.
    office.go_to("05-28").await;
    reads(&office.page(&quote.path("")).await, "The latest email did not arrive.");
    reads(&office.page("").await, "1 email bounced");
    let failures = office.page("/settings/failures").await;
    reads(&failures, "Quote Q-00001");
    failures.says(&quote.path(""));
}

#[tokio::test]
async fn the_format_of_the_numbers_is_a_setting() {
    let office = Office::open().await;
    let form = office.browser.open_form("/settings/numbering").await;
    office.save(&form.typing("own_quote_format", "EST-{year}-{seq:02}")).await;
    assert_eq!(office.stored(&office.quote(json!({})).await).await["quote_number"], "EST-2031-01");
    for kind in ["quote", "quote_reminder", "quote_accepted", "quote_declined"] {
        office.page(&format!("/settings/mail/{kind}?preview=1")).await.says("Sample quote");
    }
}

#[tokio::test]
async fn an_old_tab_deletes_no_issued_record_and_overrides_no_decline_unseen() {
    let office = Office::open().await;
    let quote = office.quote(json!({"draft": 1})).await;
    let deleting = office.dialog(&quote, "/delete-draft").await;
    office.save(&office.dialog(&quote, "/issue").await).await;
    office.browser.save(&deleting).await.is(422).says("so it was not deleted");

    let accepting = office.dialog(&quote, "/accept").await;
    let sending = office.browser.open_form(&quote.path("/send")).await.typing("message", "Hi Ada");
    office.answer(&quote, "decline", &[("revision", "1")]).await;
    office.browser.save(&sending).await.is(422).says("Hi Ada");
    let refused = office.browser.save(&accepting).await.is(422).says("It has been declined since");
    office.save(&Form::on(&refused, &quote.path("/accept"))).await;
    assert_eq!(office.stored(&quote).await["status"], "accepted");

    let draft = office.shop.create(json!({"draft": 1})).await;
    let page = format!("/invoices/{}", draft.id);
    let deleting = Form::on(&office.page(&page).await, &format!("{page}/delete-draft"));
    draft.act("issue").await.is(200);
    office.browser.save(&deleting).await.is(422).says("so it was not deleted");
}
