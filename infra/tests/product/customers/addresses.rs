//! An invoice's address follows its contact's, unless it was given its own.

use super::*;

const NEW: &str = "new@example.com";

#[tokio::test]
async fn a_new_address_gets_the_draft_the_resend_the_reminders_the_receipt_and_the_series() {
    let (world, shop, ada) = open().await;
    let draft = ada.bill_with("100", json!({"draft": 1, "due_date": "2031-08-01"})).await;
    let issued = ada.bill("100").await;
    ada.series().await;
    ada.edit(json!({"email": NEW})).await;

    draft.act("issue").await.is(200);
    issued.resend().await.is(204);
    world.settle().await;
    assert_eq!(field(&issued, "email").await, NEW);
    assert_eq!(column(&shop.list("quickinvoices").await, "email"), [NEW; 2]);
    issued.act("remind").await.is(204);
    go_to(&world, "05-20").await;
    issued.cash("100").await;
    go_to(&world, "06-01").await;
    assert_eq!(
        kinds_to(&shop, NEW).await[..],
        ["invoice", "invoice", "reminder_before", "reminder_due", "receipt", "invoice"]
    );
    assert_eq!(ada.mail_kinds().await, NOTHING);
}

#[tokio::test]
async fn an_address_of_its_own_stays() {
    let (world, shop, ada) = open().await;
    let own = ada.bill_with("100", json!({"email": "own@example.com"})).await;
    let edited = ada.bill("100").await;
    edited.edit(json!({"email": "own@example.com"})).await.is(200);
    ada.edit(json!({"email": NEW})).await;
    go_to(&world, "05-17").await;

    for bill in [&own, &edited] {
        assert_eq!(bill.mail_to("own@example.com").await.len(), 1);
    }
    assert_eq!(kinds_to(&shop, NEW).await, NOTHING);
}

#[tokio::test]
async fn an_address_that_only_repeats_the_contacts_follows_it() {
    let (world, shop, ada) = open().await;
    ada.bill_with("100", json!({"email": ada.email})).await;
    ada.edit(json!({"email": NEW})).await;
    go_to(&world, "05-17").await;
    assert_eq!(kinds_to(&shop, NEW).await, ["reminder_before"]);
}

#[tokio::test]
async fn a_contact_that_gets_its_first_address_is_reminded_from_then_on() {
    let (world, shop) = World::open().await;
    let ada = Customer::add(&shop, "Ada", json!({"email": null})).await;
    ada.bill("100").await;
    go_to(&world, "05-18").await;
    ada.edit(json!({"email": ada.email})).await;
    go_to(&world, "05-20").await;
    assert_eq!(ada.mail_kinds().await, ["reminder_due"]);
}

#[tokio::test]
async fn the_printed_buyer_does_not_follow() {
    let (world, _shop, ada) = open().await;
    ada.edit(json!({"address": "1 Old Street"})).await;
    let bill = ada.bill("100").await;
    ada.edit(json!({"last_name": "Lovelace", "address": "2 New Street", "email": NEW})).await;
    world.settle().await;
    assert_eq!(field(&bill, "revision").await, "1");
    let page = bill.page().await.says("Ada").text();
    assert!(!page.contains("Lovelace") && !page.contains("New Street"));
}

#[tokio::test]
async fn a_copy_that_is_given_to_another_customer_keeps_nothing_of_the_first() {
    let (_world, shop, ada) = open().await;
    let details = json!({"cc_emails": ["books@example.com"], "address": "1 Old Street"});
    ada.edit(merged(details, json!({"language": "de"}))).await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let adas = json!({"disputed": 1, "tax_exemption_reason": "Certificate 123"});
    let original = ada.bill_with("100", adas).await;
    let copy = shop.bill(&original.act("copy").await.root(201));
    copy.edit(json!({"contact_id": bob.id, "due_date": "2031-06-01"})).await.is(200);

    let issued = copy.act("issue").await.root(200);
    assert_has(&issued, json!({"email": bob.email, "customer_name": "Bob", "disputed": 0}));
    assert_eq!(bob.last_mail().await["subject"], "Invoice from Test Shop: Work");
    assert_eq!(ada.mail_kinds().await, NOTHING);
    assert_eq!(kinds_to(&shop, "books@example.com").await, NOTHING);
    let page = copy.page().await.text();
    assert!(!page.contains("Old Street") && !page.contains("Certificate 123"));
}

#[tokio::test]
async fn a_paid_invoice_that_is_owed_again_is_chased_at_the_new_address() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let cheque = bill.cash("100").await;
    world.settle().await;
    ada.edit(json!({"email": NEW})).await;
    world.settle().await;
    shop.change("transaction", &cheque["id"], json!({"action": "void"})).await.is(200);
    go_to(&world, "05-17").await;
    assert_eq!(kinds_to(&shop, NEW).await, ["reminder_before"]);
    assert_eq!(field(&bill, "email").await, NEW);
}

#[tokio::test]
async fn mail_that_is_still_waiting_goes_to_the_corrected_address() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let outage = MailOutage::begin(&world);
    let payment = bill.cash("30").await;
    shop.refund(&payment, "5", json!({})).await.is(201);
    bill.credit(json!({"amount": "5", "send_email": 1})).await.is(201);
    ada.pay("10", &[whole(&bill)]).await;
    let statement = format!("/v2/reports/statement/send?contact_id={}", ada.id);
    shop.post(&statement, json!({})).await.is(204);
    world.settle().await;
    ada.edit(json!({"email": NEW})).await;
    world.settle().await;

    outage.end();
    world.skip_minutes(60).await;
    let mut kinds = kinds_to(&shop, NEW).await;
    kinds.sort();
    assert_eq!(kinds, ["credit_note", "receipt", "receipt", "refund", "statement"]);
    assert_eq!(ada.mail_kinds().await, NOTHING);
}
