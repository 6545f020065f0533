//! The guided set-up, and its test invoice.

use super::*;

const TEST: &str = "/setup/test";
const REMOVE: &str = "/setup/test/remove";

async fn test_invoice(shop: &Shop) -> Bill {
    let invoices = shop.list("quickinvoices").await;
    assert_eq!(column(&invoices, "invoice_number"), ["TEST"]);
    shop.bill(&invoices[0])
}

#[tokio::test]
async fn each_step_saves_its_settings_and_leads_to_the_next() {
    let (_world, shop, browser) = open().await;
    browser.open("/setup").await.says("0 of 7").says("Start setup");
    let steps: [(&str, &[(&str, &str)]); 6] = [
        ("business", &[("country", "GB"), ("tz", "Europe/London"), ("currency", "GBP")]),
        ("brand", &[("brand_color", "#116633")]),
        ("numbering", &[("next_invoice_number", "7")]),
        ("tax", &[("tax_name", "VAT"), ("tax_rate", "20")]),
        ("terms", &[]),
        ("payments", &[("payment_instructions", "By transfer.")]),
    ];
    let mut next = "/setup/business".to_owned();
    for (step, typed) in steps {
        assert_eq!(next, format!("/setup/{step}"));
        let form = Form::on(&browser.open(&next).await.says("Skip this step"), &next);
        let form = typed.iter().fold(form, |form, (name, value)| form.typing(name, value));
        next = browser.save(&form).await.redirect().split("/dashboard").nth(1).unwrap().into();
    }
    assert_eq!(next, TEST);
    browser.open("/setup").await.says("6 of 7").says("Continue setup");
    browser.save(&browser.open_form("/setup/tax").await).await.is(303);
    browser.open("/settings/taxes").await.says("VAT 20%").says("Default");
    assert_has(
        &stored(&shop).await,
        json!({"default_days_until_due": 30, "brand_color": "#116633"}),
    );
    assert_has(
        &shop.create(json!({})).await.read("").await,
        json!({"invoice_number": "INV-0007", "currency": "GBP"}),
    );
}

#[tokio::test]
async fn a_refused_step_stays_and_only_an_owner_sets_up() {
    let (_world, shop, browser) = open().await;
    let form = browser.open_form("/setup/terms").await.typing("days_to_pay", "soon");
    browser.save(&form).await.is(422).says("Step 5 of 7").says("Days to pay must");
    let clerk = clerk(&shop).await;
    clerk.open("/setup").await.is(403);
    clerk.submit(TEST, &[]).await.is(403);
}

#[tokio::test]
async fn the_test_invoice_goes_once_with_no_number_tax_copy_or_reminder() {
    let (world, shop, browser) = open().await;
    browser.submit("/settings/numbering", &[("invoice_number_format", "{seq}")]).await.is(303);
    let defaults = [
        ("tax_rate", "20"),
        ("days_to_pay", "1"),
        ("late_fee", "5"),
        ("copies", "office@example.com"),
    ];
    browser.submit("/settings/defaults", &defaults).await.is(303);
    let (first, second) = tokio::join!(browser.submit(TEST, &[]), browser.submit(TEST, &[]));
    second.is(303);
    browser.follow(first).await.says("your reports count it").says("Remove test invoice");
    browser.follow(browser.submit(TEST, &[]).await).await.says("sent already");

    let stranger = Browser::owner(&world.shop(json!({})).await).await;
    stranger.submit(REMOVE, &[]).await.is(404);
    world.skip_minutes(70 * 24 * 60).await;
    let bill = test_invoice(&shop).await;
    let [mail] = &shop.mail_to(OWNER).await[..] else { panic!("one email") };
    assert!(text(&mail["text"]).contains(&bill.pay_url));
    assert!(shop.mail_to("office@example.com").await.is_empty());
    assert_eq!(bill.balance().await, "1.00 1");
    assert_eq!(shop.create(json!({})).await.read("").await["invoice_number"], "1");
}

#[tokio::test]
async fn the_test_invoice_can_be_paid_and_is_removed_once_that_is_refunded() {
    let (_world, shop, browser) = open().await;
    browser.submit(TEST, &[]).await.is(303);
    let bill = test_invoice(&shop).await;
    bill.pay("1").await;
    lacks(&browser.open(TEST).await.says("refund or void that payment"), "Remove test invoice");
    browser.submit(REMOVE, &[]).await.is(422);

    shop.refund(&bill.transactions().await[0], "1", json!({})).await.is(201);
    browser.follow(browser.submit(REMOVE, &[]).await).await.says("You are ready");
    bill.page().await.is(404);
    browser.submit(REMOVE, &[]).await.is(303);
    browser.submit(TEST, &[]).await.is(303);
    assert_eq!(shop.list("quickinvoices").await, json!([]));
}

#[tokio::test]
async fn where_invoices_are_locked_the_test_invoice_is_voided() {
    let (_world, shop, browser) = open().await;
    browser.submit("/settings/numbering", &[("lock_issued", "1")]).await.is(303);
    browser.follow(browser.submit(TEST, &[]).await).await.says("is voided");
    browser.follow(browser.submit(REMOVE, &[]).await).await.says("You are ready");
    assert!(test_invoice(&shop).await.balance().await.starts_with("0.00"));
}
