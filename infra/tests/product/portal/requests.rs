//! Asking a question, and promising a date.

use super::*;

#[tokio::test]
async fn a_question_and_a_promise_stop_reminders_and_tell_the_merchant() {
    let (world, shop, ada) = open().await;
    let [queried, promised, chased] =
        [ada.bill("1").await, ada.bill("2").await, ada.bill("3").await];
    let portal = ada.enter().await;
    let question = format!("/invoices/{}/question", queried.id);
    let promise = format!("/invoices/{}/promise", promised.id);

    portal.submit(&question, &[("question", " \n")]).await.is(422).says("Write what is wrong");
    let long = "<i>".repeat(667);
    let refused = portal.submit(&question, &[("question", &long)]).await.is(422);
    refused.says("at most 2000 characters").says("&lt;i&gt;").never_says("<i>");
    for date in ["2031-05-19", "2031-06-20", "soon", ""] {
        let refused = portal.submit(&promise, &[("date", date)]).await.is(422);
        refused.says("from May 20, 2031 to June 19, 2031");
    }

    // The longest question, in a script that takes three bytes a character, as the page posts it.
    let words = format!("<b>Why?</b>{}", "請".repeat(1_989));
    let fields = [("csrf", portal.csrf.as_str()), ("question", &words)];
    let asked = portal.api.upload(&format!("{}{question}", portal.url), &fields, &[]).await;
    portal.follow(asked).await.says("Your question has been sent to Test Shop");
    portal.submit(&question, &[("question", "More")]).await.is(409).says("is open already");
    let told = portal.submit(&promise, &[("date", "2031-05-30")]).await;
    portal.follow(told).await.says("you will pay by May 30, 2031");
    portal.submit(&promise, &[("date", "2031-06-01")]).await.is(409).says("promised for this");
    portal.open("").await.says("Question open").says("Promised by May 30, 2031");
    assert_eq!(portal.ticked().await, [tick(&chased, "3.00")]);

    assert_eq!(promised.notices().await, ["promise_notice"]);
    let notices = queried.mail_to("merchant@example.com").await;
    assert_eq!(column(&notices.clone().into(), "kind"), ["query_notice"]);
    assert!(text(&notices[0]["html"]).contains("&lt;b&gt;Why?&lt;/b&gt;請"));

    for day in ["05-17", "05-20", "05-27"] {
        go_to(&world, day).await;
    }
    let reminded = column(&shop.mail_to(&ada.email).await.into(), "invoice_id");
    assert_eq!(reminded, [chased.id.as_str(); 3]);
    chased.cash("3").await;
    let late =
        portal.submit(&format!("/invoices/{}/question", chased.id), &[("question", "?")]).await;
    late.is(409).says("Nothing is owed on this invoice");
}
