//! A payment's page: moving it, refunding it and voiding it.

use duebook_tests::fake_stripe::{KEY, WEBHOOK_SECRET, signed};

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
    reads(&office.page(&payment).await, "Assign to a customer");
    let choice = office.page(&format!("{payment}/customer?q=bob")).await;
    let page = office.browser.get(&link_after(&choice, "<tbody>")).await.is(200);
    office.save(&Form::on(&page, &format!("{payment}/move"))).await;
    reads(&office.page(&format!("/customers/{bob}")).await, "Credit $130.00");
    reads(&office.page("/reports/payments/list?invoice=none").await, "Nothing is unapplied");

    office.save(&moving(&office, &payment, &format!("?contact_id={}", office.ada)).await).await;
    assert_eq!(remaining([&bill]).await, ["0.00"]);
    reads(&office.page(&format!("/customers/{bob}")).await, "Credit $0.00");
    reads(&office.page(&office.adas("")).await, "Credit $30.00");
}

#[tokio::test]
async fn a_refund_takes_the_credit_once_and_can_be_voided() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let payment = office.confirm(&office.receiving("130").await).await;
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
    reads(&page, "Refunds and reversals Refund May 1, 2031 -$30.00");
    lacks(&page, "Void payment");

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
    lacks(&page, "Void payment");
    let form = refunding(&office, &payment).await.typing("amount", "40").typing("credit_note", "1");
    let (one, other) = tokio::join!(office.browser.save(&form), office.browser.save(&form));
    assert!([one.status, other.status].contains(&303));
    assert_eq!(remaining([&bill]).await, ["0.00"]);
    reads(&office.page(&office.adas("/payments")).await, "N-1, $40.00 refunded");
}

#[tokio::test]
async fn a_check_that_bounced_still_names_its_invoices() {
    let office = Office::open().await;
    let bills = office.bills(["100", "50", "70"]).await;
    let split = office.save(&office.receiving("150").await).await;
    let whole = payment_path(&bills[2].cash("70").await);
    for payment in [&split, &whole] {
        let page = office.page(payment).await;
        reads(&page, "the customer is not emailed");
        office.save(&Form::on(&page, &format!("{payment}/void"))).await;
    }
    let page = office.page(&split).await;
    reads(&page, "Was applied to");
    reads(&page, "$100.00 $100.00 taken back N-2");
    reads(&office.page(&whole).await, "$70.00 $70.00 taken back");
    reads(&office.page(&office.adas("/payments")).await, "Voided N-3");
}

async fn raise(office: &Office, bill: &Bill, amount: &str) {
    let items = json!({"item_list": {"Work": amount}});
    office.shop.change("quickinvoice", &json!(bill.id), items).await.is(200);
}

async fn written_off(bill: &Bill) -> String {
    column(&json!([bill.read("").await]), "written_off_amount").remove(0)
}

/// The form as it is shown again, without a save.
async fn refreshed(office: &Office, form: &Form) -> Form {
    Form::on(&office.browser.save(&form.clone().pressing("refresh")).await.is(200), &form.action)
}

#[tokio::test]
async fn moving_a_payment_writes_off_no_more_than_was_shown() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let payment = office.prepay(&office.ada, "95").await;
    let form = ticking(moving(&office, &payment, "").await, &of("write_off", &bill));
    raise(&office, &bill, "1000").await;
    office.browser.save(&form).await.shows_conflict();
    let refused = office.browser.save(&refreshed(&office, &form).await).await.is(422);
    assert!(error_in_row(&refused, &bill).contains("Its balance is now $1,000.00"));
    assert_eq!(written_off(&bill).await, "0.00");

    reads(&refused, "Write off the $905.00");
    office.save(&Form::on(&refused, &form.action)).await;
    assert_eq!(written_off(&bill).await, "905.00");
}

#[tokio::test]
async fn a_long_list_writes_off_no_more_than_was_shown_and_can_be_sent_twice() {
    let office = Office::open().await;
    let mut bills = Vec::new();
    for place in 0..30 {
        bills.push(office.bill(&office.ada, &format!("N-{place:02}"), "100", json!({})).await);
    }
    let short = &bills[0];
    let form = office.receiving("2995").await.typing(&of("amount", short), "95");
    let form = ticking(form, &of("write_off", short));
    raise(&office, short, "1000").await;
    let refused = office.browser.save(&form).await.is(422);
    assert!(error_in_row(&refused, short).contains("Its balance is now $1,000.00"));
    assert_eq!(office.payment_count().await, 0);

    raise(&office, short, "100").await;
    let (one, other) = tokio::join!(office.save(&form), office.save(&form));
    assert_eq!(one, other);
    assert_eq!(office.payment_count().await, 1);
    assert_eq!(written_off(short).await, "5.00");
}

#[tokio::test]
async fn a_form_that_is_shown_again_is_still_told_what_changed() {
    let office = Office::open().await;
    let bills = office.bills(["100", "100"]).await;
    let payment = office.prepay(&office.ada, "130").await;
    let move_form = moving(&office, &payment, "").await;
    let refund = refunding(&office, &payment).await.typing("amount", "30");
    office.save(&refunding(&office, &payment).await.typing("amount", "30")).await;

    office.browser.save(&refreshed(&office, &move_form).await).await.shows_conflict();
    let blank = office.browser.save(&refund.clone().typing("amount", "")).await.is(422);
    let again = Form::on(&blank, &refund.action).typing("amount", "30");
    let told = office.browser.save(&again).await.shows_conflict();
    reads(&office.page(&office.adas("")).await, "Credit $100.00");
    office.save(&Form::on(&told, &refund.action)).await;
    reads(&office.page(&office.adas("")).await, "Credit $70.00");
    assert_eq!(remaining(&bills).await, ["100.00", "100.00"]);
}

#[tokio::test]
async fn an_overpayment_is_offered_for_refund_on_the_latest_payment_only() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let payments = [bill.cash("80").await, bill.cash("50").await];
    let invoice = format!("/invoices/{}", bill.id);
    for (payment, offered) in payments.iter().zip(["80.00", "30.00"]) {
        assert_eq!(refunding(&office, &payment_path(payment)).await.value("amount"), offered);
        let action = format!("{invoice}/refund/{}", text(&payment["id"]));
        assert_eq!(Form::on(&office.page(&invoice).await, &action).value("amount"), offered);
    }
    let [earlier, latest] = payments.each_ref().map(payment_path);
    lacks(&office.page(&earlier).await, "more than was owed");

    let old_tab = refunding(&office, &latest).await;
    office.save(&refunding(&office, &earlier).await.typing("amount", "30")).await;
    office.browser.save(&old_tab).await.shows_conflict();
    assert_eq!(remaining([&bill]).await, ["0.00"]);
}

#[tokio::test]
async fn money_that_is_being_refunded_is_not_offered_and_cannot_be_applied() {
    let office = Office::open().await;
    let Office { world, shop, .. } = &office;
    let keys = json!({"secret_key": KEY, "webhook_secret": WEBHOOK_SECRET});
    shop.change("gateway", &json!(shop.id), keys).await.is(200);
    let paid = office.bill(&office.ada, "PAID", "100", json!({"allow_overpayment": 1})).await;
    let [open] = office.bills(["100"]).await;
    let checkout = paid.start_paying("200").await.redirect();
    world.stripe.books().pay(&checkout).unwrap();
    let events = std::mem::take(&mut world.stripe.books().outbox);
    for (signature, body) in events.iter().map(signed) {
        let stripe = shop.payer.with("stripe-signature", signature);
        let path = format!("/stripe/{}", shop.id);
        stripe.raw(Method::POST, &path, "application/json", body).await.is(200);
    }
    world.settle().await;

    let payment = path_in(&link_after(&office.page(&office.adas("/payments")).await, "<tbody>"));
    let old_tab = moving(&office, &payment, "?apply=1").await;
    world.stripe.books().slow_refunds = true;
    office.save(&refunding(&office, &payment).await).await;
    let page = office.page(&payment).await;
    lacks(&page, "Apply credit");
    lacks(&page, "Change invoices");
    office.browser.save(&old_tab).await.is(422).says("A refund of this payment is under way");
    assert_eq!(remaining([&open]).await, ["100.00"]);
}
