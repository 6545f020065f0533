//! Copies of the payer's mail.

use mailparse::MailHeaderMap;

use super::*;

const BOOKS: &str = "books@example.com";
const BOSS: &str = "boss@example.com";

async fn recipients(shop: &Shop, mail: &Value) -> [String; 2] {
    let raw = shop.payer.get(&format!("/sandbox/mail/{}.eml", text(&mail["id"]))).await.is(200);
    let headers = mailparse::parse_mail(&raw.bytes).unwrap().headers;
    let addresses = |name: &str| headers.get_first_value(name).unwrap_or_default();
    ["To", "Cc"].map(|name| addresses(name).replace(['<', '>', ' '], ""))
}

#[tokio::test]
async fn each_copy_is_sent_and_logged_by_itself_with_the_same_headers() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"cc_emails": [BOOKS, BOSS]})).await;
    assert_eq!(bill.read("").await["cc_emails"], json!([BOOKS, BOSS]));
    for address in ["payer@example.com", BOOKS, BOSS] {
        let mail = bill.mail_to(address).await;
        assert_eq!(mail.len(), 1, "{address}");
        let expected = ["payer@example.com".into(), format!("{BOOKS},{BOSS}")];
        assert_eq!(recipients(&shop, &mail[0]).await, expected);
    }
    let log = shop.list(&format!("maillogs?quick_invoice_id={}&sort=email", bill.id)).await;
    assert_eq!(
        table(&log, &["email", "status"]),
        ["books@example.com sent", "boss@example.com sent", "payer@example.com sent"]
    );
}

#[tokio::test]
async fn a_copy_goes_of_all_the_payers_mail_and_of_none_of_the_merchants() {
    let (world, shop, ada) = open().await;
    ada.edit(json!({"cc_emails": [BOOKS]})).await;
    let bill = ada.bill_with("100", json!({"send_email": 1})).await;
    go_to(&world, "05-17").await;
    ada.pay("40", &[whole(&bill)]).await;
    world.settle().await;
    let payment = bill.cash("70").await;
    world.settle().await;
    shop.refund(&payment, "10", json!({})).await.is(201);
    world.settle().await;
    shop.post(&format!("/v2/reports/statement/send?contact_id={}", ada.id), json!({}))
        .await
        .is(204);

    let kinds = ["invoice", "reminder_before", "receipt", "receipt", "refund", "statement"];
    assert_eq!(ada.mail_kinds().await, kinds);
    assert_eq!(kinds_to(&shop, BOOKS).await, kinds);
}

#[tokio::test]
async fn copies_are_the_invoices_own_or_its_contacts_of_today_or_the_locations() {
    let (_world, shop, ada) = open().await;
    shop.configure(json!({"default_cc_emails": ["office@example.com"]})).await.is(200);
    let following = ada.bill("100").await;
    let own = ada.bill_with("100", json!({"cc_emails": [BOSS]})).await;
    let none = ada.bill_with("100", json!({"cc_emails": []})).await;
    following.resend().await.is(204);
    assert_eq!(kinds_to(&shop, "office@example.com").await, ["invoice"]);

    ada.edit(json!({"cc_emails": [BOOKS]})).await;
    for bill in [&following, &own, &none] {
        bill.resend().await.is(204);
    }
    let copied = async |address| column(&shop.mail_to(address).await.into(), "invoice_id");
    assert_eq!(copied(BOOKS).await, [following.id.as_str()]);
    assert_eq!(copied(BOSS).await, [own.id.as_str()]);
    assert_eq!(copied("office@example.com").await.len(), 1);
}

#[tokio::test]
async fn nobody_gets_a_mail_twice_and_a_blocked_copy_stops_no_other() {
    let (_world, shop) = World::open().await;
    shop.add("emailblacklist", json!({"email": BOOKS})).await;
    let bill = shop.send_bill(json!({"cc_emails": [BOOKS, "PAYER@example.com", BOSS, BOSS]})).await;
    assert_eq!(bill.mail_kinds().await, ["invoice"]);
    let log = shop.list("maillogs?sort=email").await;
    assert_eq!(
        table(&log, &["email", "status"]),
        ["books@example.com blocked", "boss@example.com sent", "payer@example.com sent"]
    );
}

#[tokio::test]
async fn no_copy_goes_until_the_payers_own_mail_has() {
    let (world, shop) = World::open().await;
    let outage = MailOutage::begin(&world);
    shop.send_bill(json!({"cc_emails": [BOOKS]})).await;
    world.settle().await;
    assert_eq!(
        table(&shop.list("maillogs").await, &["email", "status"]),
        ["payer@example.com failed"]
    );

    outage.end();
    world.skip_minutes(60).await;
    for address in ["payer@example.com", BOOKS] {
        assert_eq!(kinds_to(&shop, address).await, ["invoice"]);
    }
}

#[tokio::test]
async fn a_copy_must_be_an_address_and_there_is_a_limit() {
    let (_world, shop) = World::open().await;
    let many = Vec::from_iter((0..100).map(|number| format!("copy{number}@example.com")));
    for wrong in [json!(["nobody"]), json!(["a@example.com\r\nBcc: b@example.com"]), json!(many)] {
        shop.try_create(json!({"cc_emails": wrong})).await.refuses(&["cc_emails"]);
    }
}

#[tokio::test]
async fn an_address_that_is_named_for_the_receipt_gets_no_copy_of_it_too() {
    let (_world, shop) = World::open().await;
    let bill = shop.create(json!({"email": "payer@example.com", "cc_emails": [BOOKS, BOSS]})).await;
    let fields = json!({"quick_invoice_id": bill.id, "notification_email_address": BOOKS});
    shop.try_cash("10", fields).await.is(201);
    for address in ["payer@example.com", BOOKS, BOSS] {
        assert_eq!(kinds_to(&shop, address).await, ["receipt"], "{address}");
    }
}
