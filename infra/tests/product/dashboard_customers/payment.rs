//! A payment's page: moving it, refunding it and voiding it.

use super::*;

async fn moving(office: &Office, payment: &str, query: &str) -> Form {
    let path = format!("{payment}/move");
    Form::on(&office.page(&format!("{path}{query}")).await, &path)
}

async fn refunding(office: &Office, payment: &str) -> Form {
    Form::on(&office.page(payment).await, &format!("{payment}/refund"))
}

#[tokio::test]
async fn a_payment_moves_to_other_invoices_and_an_old_tab_cannot_move_it_back_unawares() {
    let office = Office::open().await;
    let bills = office.bills(["100", "100", "100"]).await;
    let payment = office.save(&office.receiving("150").await).await;
    let form = moving(&office, &payment, "").await;
    assert_eq!(form.value(&of("amount", &bills[1])), "50.00");
    office.save(&form).await;
    assert_eq!(remaining(&bills).await, ["0.00", "50.00", "100.00"]);

    let old_tab = moving(&office, &payment, "").await;
    office
        .save(&unticking(form, &of("pay", &bills[0])).typing(&of("amount", &bills[2]), "70"))
        .await;
    assert_eq!(remaining(&bills).await, ["100.00", "50.00", "30.00"]);
    reads(&office.page(&payment).await, "Left as credit $30.00");
    office.browser.save(&old_tab).await.shows_conflict();

    let form = moving(&office, &payment, "").await.typing(&of("amount", &bills[2]), "101");
    let refused = office.browser.save(&form).await.is(422);
    assert!(error_in_row(&refused, &bills[2]).starts_with("N-3: "));
    assert_eq!(remaining(&bills).await, ["100.00", "50.00", "30.00"]);
}

#[tokio::test]
async fn u1_what_overpaid_one_invoice_is_offered_for_the_others() {
    let office = Office::open().await;
    let bills = office.bills(["1200", "1103.02", "350"]).await;
    let payment = payment_path(&bills[0].cash("2653.02").await);
    let account = office.page(&office.adas("")).await;
    reads(&account, "$1,453.02 overpaid on N-1");
    account.says(&format!("{payment}/move?apply=1"));
    assert_eq!(refunding(&office, &payment).await.value("amount"), "1453.02");
    office.save(&moving(&office, &payment, "?apply=1").await).await;
    assert_eq!(remaining(&bills).await, ["0.00"; 3]);
    reads(&office.page(&office.adas("")).await, "Balance $0.00 Overdue $0.00 Credit $0.00");
}

#[tokio::test]
async fn money_on_no_invoice_goes_on_an_account_and_from_there_to_another() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let bob = add_customer(&office.shop, "Bob", json!({})).await;
    let payment = payment_path(&office.shop.try_cash("130", json!({})).await.root(201));
    office.page("/reports/payments/list?invoice=none").await.says(&payment);
    reads(&office.page(&payment).await, "Put it on a customer's account");
    let choice = office.page(&format!("{payment}/customer?q=bob")).await;
    let page = office.browser.get(&link_after(&choice, "<tbody>")).await.is(200);
    office.save(&Form::on(&page, &format!("{payment}/move"))).await;
    reads(&office.page(&format!("/customers/{bob}")).await, "Credit $130.00");
    reads(&office.page("/reports/payments/list?invoice=none").await, "Nothing to match");

    office.save(&moving(&office, &payment, &format!("?contact_id={}", office.ada)).await).await;
    assert_eq!(remaining([&bill]).await, ["0.00"]);
    reads(&office.page(&format!("/customers/{bob}")).await, "Credit $0.00");
    reads(&office.page(&office.adas("")).await, "Credit $30.00");
}

#[tokio::test]
async fn a_refund_takes_the_credit_once_and_can_be_voided() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let payment = office.save(&office.receiving("130").await).await;
    let form = refunding(&office, &payment).await;
    let other_tab = refunding(&office, &payment).await;
    assert_eq!(form.value("amount"), "30.00");
    let too_much = office.browser.save(&form.clone().typing("amount", "131")).await.is(422);
    assert!(error_beside(&too_much, "amount").contains("$130.00"));
    office.save(&form).await;
    office.save(&form).await;
    office.browser.save(&other_tab).await.shows_conflict();
    assert_eq!(remaining([&bill]).await, ["0.00"]);
    let page = office.page(&payment).await;
    reads(&page, "What went back Refund May 1, 2031 -$30.00");
    lacks(&page, "Void this payment");

    let html = page.text();
    let refund = html.split(&format!("{payment}/void/")).nth(1).unwrap().split('"').next().unwrap();
    let its_page = office.browser.open(&format!("/payments/{refund}")).await.redirect();
    assert_eq!(path_in(&its_page), payment);
    office.save(&Form::on(&page, &format!("{payment}/void/{refund}"))).await;
    let page = office.page(&payment).await;
    reads(&page, "Left as credit $30.00");

    office.save(&Form::on(&page, &format!("{payment}/void"))).await;
    assert_eq!(remaining([&bill]).await, ["100.00"]);
    reads(&office.page(&payment).await, "$130.00 Voided");
    office.browser.open(&format!("{payment}/move")).await.is(422);
}

#[tokio::test]
async fn a_card_payment_is_refunded_at_its_gateway_with_a_credit_note() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    bill.pay("100").await;
    let account = office.page(&office.adas("/payments")).await;
    let payment = path_in(&link_after(&account, "<tbody>"));
    let page = office.page(&payment).await;
    reads(&page, "Visa ending in 1111");
    lacks(&page, "Void this payment");
    let form = refunding(&office, &payment).await.typing("amount", "40").typing("credit_note", "1");
    let (one, other) = tokio::join!(office.browser.save(&form), office.browser.save(&form));
    assert!([one.status, other.status].contains(&303));
    assert_eq!(remaining([&bill]).await, ["0.00"]);
    reads(&office.page(&office.adas("/payments")).await, "N-1, $40.00 refunded");
}
