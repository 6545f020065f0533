//! Charges that fail.

use super::*;

#[tokio::test]
async fn a_declined_card_is_tried_three_more_times_for_all_its_invoices_together() {
    let (world, ada) = open().await;
    ada.agree_by_card(DECLINED_LATER).await;
    let next_day = json!({"due_date": "2031-05-21", "late_fee": "5.00"});
    let bills = [ada.bill(json!({})).await, ada.bill(next_day).await];
    let mut counts = Vec::new();
    for day in ["05-20", "05-22", "05-23", "05-27", "05-28", "06-03", "06-04", "07-31"] {
        morning_of(&world, day).await;
        if day == "05-22" {
            assert_eq!(bills[1].balance().await, "100.00 1", "no fee before it has been tried");
        }
        counts.push(tries(&bills[0]).await.len() + tries(&bills[1]).await.len());
    }
    assert_eq!(counts, [1, 1, 2, 2, 3, 3, 4, 4]);
    assert!(!ada.is_on().await);
    assert_eq!(ada.listed("consents").await[0]["end_reason"], "declined");

    let mut mail = ada.shop.mail_to(ADA).await;
    assert!(mail.iter().any(|mail| mail["kind"] == "reminder_after"));
    mail.retain(|mail| mail["kind"] == "autopay_failed");
    let texts = column(&mail.into(), "text");
    assert!(texts[0].contains("will be tried again on May 23, 2031"), "{}", texts[0]);
    assert!(texts[0].contains("/quickinvoice/?id=") && texts[0].contains("/stop/"));
    assert!(texts[3].contains("automatic payment is now off"), "{}", texts[3]);
    let notices = column(&ada.shop.mail_to("merchant@example.com").await.into(), "kind");
    assert_eq!(notices, ["autopay_off_notice"]);
}

#[tokio::test]
async fn a_hard_decline_is_never_retried_and_a_bank_that_wants_the_payer_gets_the_pay_link() {
    let (world, ada) = open().await;
    let bob = Payer::add(&ada.shop, "Bob").await;
    ada.agree_by_card("4000002760003184").await;
    bob.agree_by_card("4000000000009987").await;
    let [confirm, lost] = [ada.bill(json!({})).await, bob.bill(json!({})).await];

    morning_of(&world, "05-20").await;
    let mail = confirm.mail_to(ADA).await;
    let asked = mail.iter().find(|mail| mail["kind"] == "autopay_confirm").unwrap();
    assert!(text(&asked["text"]).contains(&confirm.pay_url));
    for day in ["05-23", "05-28", "06-30"] {
        morning_of(&world, day).await;
    }
    assert_eq!(tries(&confirm).await, ["100.00 301"]);
    assert_eq!(tries(&lost).await, ["100.00 301"]);
    assert_eq!((ada.is_on().await, bob.is_on().await), (true, false));
    assert_eq!(bob.listed("paymentmethods").await, json!([]));
    confirm.pay("100.00").await;
    assert_eq!(confirm.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_debit_settles_later_fails_twice_more_at_most_and_is_not_repeated_after_a_return() {
    let (world, ada) = open().await;
    let [bob, cy] = [Payer::add(&ada.shop, "Bob").await, Payer::add(&ada.shop, "Cy").await];
    ada.agree("ach", &[("account_number", "123456789")]).await;
    bob.agree("ach", &[("account_number", "123456789"), ("outcome", "fail")]).await;
    cy.agree("ach", &[("account_number", "12340000")]).await;
    let bills = [ada.bill(json!({})).await, bob.bill(json!({})).await, cy.bill(json!({})).await];
    let in_euros = ada.bill(json!({"currency": "EUR"})).await;

    morning_of(&world, "05-20").await;
    assert_eq!(tries(&bills[0]).await, ["100.00 131"]);
    for day in ["05-24", "05-27", "05-31", "06-05", "06-09", "06-20", "07-20"] {
        morning_of(&world, day).await;
    }
    assert_eq!(tries(&bills[0]).await, ["100.00 134"]);
    assert_eq!(tries(&bills[1]).await, ["100.00 301"; 3]);
    assert_eq!(tries(&bills[2]).await, ["100.00 331"]);
    assert!(tries(&in_euros).await.is_empty());
    assert_eq!(cy.listed("consents").await[0]["end_reason"], "taken_back");
}
