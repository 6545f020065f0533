//! The form that receives a payment.

use super::*;

#[tokio::test]
async fn u1_one_check_pays_the_oldest_invoices_and_the_rest_is_credit() {
    let office = Office::open().await;
    let newest = office.bill(&office.ada, "N-3", "350", json!({"due_date": "2031-06-30"})).await;
    let [first, second] = office.bills(["1200", "1103.02"]).await;
    for start in ["/payments", "/customers", &office.adas("")] {
        office.page(start).await.says("/dashboard/payments/new");
    }
    let choice = office.page(RECEIVE).await;
    reads(&choice, "Ada ada@example.com $2,653.02");
    let page = office.browser.get(&link_after(&choice, "<tbody>")).await.is(200);
    reads(&page, "These invoices come to $2,653.02");

    let form = Form::on(&page, RECEIVE).typing("amount", "2,700.00").typing("reference", "1042");
    let divided = office.browser.save(&form.clone().pressing("refresh")).await.is(200);
    reads(&divided, "Applied to 3 invoices $2,653.02 Left as credit $46.98");
    assert_eq!(office.payment_count().await, 0);

    let payment = office.page(&office.confirm(&Form::on(&divided, RECEIVE)).await).await;
    reads(&payment, "Payment of $2,700.00 Received");
    reads(&payment, "Customer Ada Date May 1, 2031 Method Check Reference 1042");
    reads(&payment, "N-1 Paid $0.00 $1,200.00 N-2 Paid $0.00 $1,103.02 N-3 Paid $0.00 $350.00");
    reads(&payment, "Left as credit $46.98");
    assert_eq!(remaining([&first, &second, &newest]).await, ["0.00"; 3]);
    assert_eq!(column(&office.shop.mail_to("ada@example.com").await.into(), "kind"), ["receipt"]);
    let receipt = office.browser.get(&link_after(&payment, "</h1>")).await.is(200);
    assert!(receipt.bytes.starts_with(b"%PDF"));
}

#[tokio::test]
async fn typed_amounts_stand_and_an_unticked_invoice_gets_nothing() {
    let office = Office::open().await;
    let bills = office.bills(["100", "100", "100", "100"]).await;
    let form = office.receiving("150").await.typing(&of("amount", &bills[3]), "30");
    office.save(&unticking(form, &of("pay", &bills[0]))).await;
    assert_eq!(remaining(&bills).await, ["100.00", "0.00", "80.00", "70.00"]);
}

#[tokio::test]
async fn a_banks_fee_is_written_off_in_the_same_step() {
    let office = Office::open().await;
    let bills = office.bills(["100", "500", "70"]).await;
    let form = office.receiving("585").await;
    let unpaid = ticking(form.clone(), &of("write_off", &bills[2]));
    let refused = office.browser.save(&unpaid).await.is(422);
    assert!(error_in_row(&refused, &bills[2]).starts_with("N-3: None of the payment goes to it"));

    let form = ticking(form, &of("write_off", &bills[1]));
    let preview = office.browser.save(&form.clone().pressing("preview")).await.is(200);
    preview.says("Write off the $15.00 that is left").says("placeholder=\"485.00\"");
    let payment = office.page(&office.save(&form).await).await;
    reads(&payment, "$485.00 $15.00 written off Written off with this payment $15.00");
    assert_eq!(remaining(&bills).await, ["0.00", "0.00", "70.00"]);
    assert_eq!(column(&json!([bills[1].read("").await]), "written_off_amount"), ["15.00"]);
}

#[tokio::test]
async fn a_refusal_is_beside_its_row_and_keeps_what_was_typed() {
    let office = Office::open().await;
    let bills = office.bills(["100", "100", "100"]).await;
    let form = unticking(office.receiving("250").await, &of("pay", &bills[0]));
    for (typed, message) in [
        ("120", "N-3: The invoice owes only $100.00."),
        ("300", "N-3: Only $250.00 of the payment is left."),
        ("lots", "could not be read"),
        ("-5", "above zero"),
    ] {
        let refused = office
            .browser
            .save(&form.clone().typing(&of("amount", &bills[2]), typed))
            .await
            .is(422);
        let error = error_in_row(&refused, &bills[2]);
        assert!(error.contains(message), "{error}");
        let again = Form::on(&refused, RECEIVE);
        assert_eq!([again.value("amount"), again.value(&of("amount", &bills[2]))], ["250", typed]);
        assert!(again.fields.iter().all(|(name, _)| *name != of("pay", &bills[0])));
    }
    for (name, typed) in
        [("amount", ""), ("amount", "0"), ("amount", "1.200"), ("date", "2031-05-02")]
    {
        error_beside(&office.browser.save(&form.clone().typing(name, typed)).await.is(422), name);
    }
    assert_eq!(office.payment_count().await, 0);
}

#[tokio::test]
async fn a_form_that_is_sent_twice_records_once_and_a_second_tab_is_told() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let form = office.receiving("40").await;
    let other_tab = office.receiving("40").await;
    let (one, other) = tokio::join!(office.save(&form), office.save(&form));
    assert_eq!([one, other], [office.save(&form).await, office.save(&form).await]);

    let refused = office.browser.save(&other_tab).await.is(422);
    assert!(error_in_row(&refused, &bill).contains("Its balance is now $60.00"));
    assert_eq!(office.payment_count().await, 1);
    office.save(&agreeing(&refused, RECEIVE)).await;
    assert_eq!(remaining([&bill]).await, ["20.00"]);
}

#[tokio::test]
async fn one_payment_takes_a_hundred_invoices_and_leaves_the_rest_as_credit() {
    let office = Office::open().await;
    for place in 0..102 {
        office.bill(&office.ada, &format!("N-{place}"), "10", json!({})).await;
    }
    let form = office.receiving("1020").await;
    let other_tab = office.receiving("1020").await;
    let divided = office.browser.save(&form.clone().pressing("refresh")).await.is(200);
    reads(
        &divided,
        "Applied to 100 invoices $1,000.00 Left as credit $20.00 A payment goes to 100",
    );
    let (one, other) = tokio::join!(office.save(&form), office.save(&form));
    assert_eq!(one, other);
    office.browser.save(&other_tab).await.is(422).says("Since you opened this form");
    assert_eq!(office.payment_count().await, 1);
    reads(&office.page(&office.adas("")).await, "Balance $0.00 Overdue $0.00 Credit $20.00");
}

#[tokio::test]
async fn a_check_that_came_in_time_does_not_pay_the_late_fee() {
    let mut office = Office::open().await;
    let terms = json!({"due_date": "2031-05-10", "late_fee": "15"});
    let late = office.bill(&office.ada, "LATE", "100", terms).await;
    let [next] = office.bills(["100"]).await;
    office.go_to("05-13").await;
    assert_eq!(remaining([&late]).await, ["115.00"]);
    office.save(&office.receiving("200").await.typing("date", "2031-05-09")).await;
    assert_eq!(remaining([&late, &next]).await, ["0.00", "0.00"]);
    reads(&office.page(&office.adas("")).await, "Balance $0.00 Overdue $0.00 Credit $0.00");
}

#[tokio::test]
async fn each_currency_has_its_own_invoices_and_its_own_credit() {
    let office = Office::open().await;
    let [dollars] = office.bills(["100"]).await;
    let euros = office.bill(&office.ada, "EU-1", "80", json!({"currency": "EUR"})).await;
    let path = |code: &str| format!("{RECEIVE}?contact_id={}&currency={code}", office.ada);
    let page = office.page(&path("EUR")).await;
    lacks(&page, "N-1");
    office.confirm(&Form::on(&page, RECEIVE).typing("amount", "90")).await;
    assert_eq!(remaining([&dollars, &euros]).await, ["100.00", "0.00"]);
    reads(&office.page(&path("EUR")).await, "They have €10.00 of credit already");
    reads(&office.page(&path("jpy")).await, "No invoice is open in JPY");
    office.browser.open(&path("money")).await.is(422);
    let account = office.page(&office.adas("")).await;
    reads(&account, "In USD Balance $100.00");
    reads(&account, "In EUR Balance -€10.00");
}
