//! One payment for several invoices.

use super::*;

#[tokio::test]
async fn one_cheque_pays_three_invoices_and_none_is_chased() {
    let (world, shop, ada) = open().await;
    let mut bills = Vec::new();
    for amount in ["324.75", "1200", "1128.27"] {
        bills.push(ada.bill_with(amount, json!({"late_fee": "25"})).await);
    }
    let allocations = [share(&bills[0], "324.75"), share(&bills[1], "1200.00"), whole(&bills[2])];
    let fields = json!({"allocations": allocations, "check_number": "1042"});
    let cheque = shop.try_cash("2653.02", fields).await.root(201);
    assert_has(
        &cheque,
        json!({"contact_id": ada.id, "quick_invoice_id": null, "unallocated_amount": "0.00"}),
    );
    assert_eq!(column(&cheque["allocations"], "amount"), ["324.75", "1200.00", "1128.27"]);

    go_through(&world, &["05-17", "05-20", "05-27"]).await;
    for bill in &bills {
        assert_eq!(bill.balance().await, "0.00 2");
    }
    assert_eq!(ada.mail_kinds().await, ["receipt"]);
    assert_eq!(column(&shop.list("transactions").await, "transaction_amount"), ["2653.02"]);
}

#[tokio::test]
async fn a_row_without_an_amount_takes_what_is_owed_or_what_is_left() {
    let (_world, shop, ada) = open().await;
    let [first, second, third] = ada.bills(["100", "100", "100"]).await;
    first.cash("30").await;
    let short = ada.pay("110", &[whole(&first), whole(&second)]).await;
    let shares = vec![share(&first, "70.00"), share(&second, "40.00")];
    assert_eq!(split(&shop, &short).await, (shares, "0.00".into()));

    let ample = ada.pay("200", &[whole(&second), share(&third, "25")]).await;
    let shares = vec![share(&second, "60.00"), share(&third, "25.00")];
    assert_eq!(split(&shop, &ample).await, (shares, "115.00".into()));
    assert_eq!(ada.account().await, "75.00 - 115.00 = -40.00");
}

#[tokio::test]
async fn oldest_first_goes_by_due_date_over_the_customers_open_invoices_in_that_currency() {
    let (_world, shop, ada) = open().await;
    let due = |day: &str| json!({"due_date": format!("2031-{day}")});
    let latest = ada.bill_with("100", due("07-01")).await;
    let middle = ada.bill_with("100", due("06-01")).await;
    let oldest = ada.bill_with("100", due("05-10")).await;
    for other in [json!({"draft": 1}), json!({"currency": "EUR"}), json!({"contact_id": null})] {
        ada.bill_with("100", merged(due("05-02"), other)).await;
    }
    ada.bill_with("100", due("05-02")).await.act("void").await.is(200);
    ada.bill_with("100", due("05-02")).await.cash("100").await;
    ada.bill_with("100", due("05-02")).await.act("writeoff").await.is(200);

    let payment = ada.try_pay("150", json!({"allocate": "oldest_first"})).await.root(201);
    let shares = vec![share(&oldest, "100.00"), share(&middle, "50.00")];
    assert_eq!(split(&shop, &payment).await, (shares, "0.00".into()));
    assert_eq!(latest.balance().await, "100.00 1");
    ada.try_pay("1", json!({"allocate": "newest_first"})).await.refuses(&["allocate"]);
    shop.try_cash("1", json!({"allocate": "oldest_first"})).await.refuses(&["contact_id"]);
    shop.try_cash("1", json!({"allocations": []})).await.refuses(&["contact_id"]);
}

#[tokio::test]
async fn a_wrong_row_is_refused_by_its_number_and_nothing_is_stored() {
    let (_world, shop, ada) = open().await;
    let [good, other] = ada.bills(["100", "100"]).await;
    let bobs = Customer::add(&shop, "Bob", json!({})).await.bill("100").await;
    let nobodys = shop.create(json!({})).await;
    let euros = ada.bill_with("100", json!({"currency": "EUR"})).await;
    let draft = ada.bill_with("100", json!({"draft": 1})).await;
    let void = ada.bill("100").await;
    void.act("void").await.is(200);
    let small = ada.bill("10").await;
    let before = shop.list("quickinvoices").await;

    for (row, field) in [
        (share(&bobs, "10"), "quick_invoice_id"),
        (share(&nobodys, "10"), "quick_invoice_id"),
        (share(&euros, "10"), "quick_invoice_id"),
        (share(&draft, "10"), "quick_invoice_id"),
        (share(&void, "10"), "quick_invoice_id"),
        (share(&good, "10"), "quick_invoice_id"),
        (json!({"quick_invoice_id": UNKNOWN_ID}), "quick_invoice_id"),
        (share(&other, "90.01"), "amount"),
        (share(&small, "10.01"), "amount"),
        (share(&other, "-1"), "amount"),
        (share(&other, "1.0001"), "amount"),
    ] {
        println!("{row}");
        let fields = json!({"allocations": [share(&good, "60"), row], "transaction_api_id": "k"});
        let refusal = ada.try_pay("150", fields).await;
        refusal.refuses(&["allocations"]).says(&format!("Allocation 2, {field}: "));
    }
    assert_eq!(shop.list("transactions").await, json!([]));
    assert_eq!(shop.list("quickinvoices").await, before);
    assert_eq!(ada.mail_kinds().await, NOTHING);
    ada.try_pay("1", json!({"allocations": [], "transaction_api_id": "k"})).await.is(201);
}

#[tokio::test]
async fn the_currency_is_the_first_invoices_or_the_contacts_or_the_locations() {
    let (_world, shop, ada) = open().await;
    assert_eq!(ada.prepay("1").await["currency"], "USD");
    ada.edit(json!({"currency": "EUR"})).await;
    assert_eq!(ada.prepay("1").await["currency"], "EUR");
    let yen = ada.bill_with("500", json!({"currency": "JPY"})).await;
    let in_dollars = json!({"currency": "USD", "allocations": [whole(&yen)]});
    ada.try_pay("5", in_dollars).await.refuses(&["allocations"]).says("Allocation 1");
    let payment = ada.pay("700", &[whole(&yen)]).await;
    assert_eq!(split(&shop, &payment).await, (vec![share(&yen, "500")], "200".into()));
    let mut credit = table(&ada.accounts().await, &["currency", "credit"]);
    credit.sort();
    assert_eq!(credit, ["EUR 1.00", "JPY 200", "USD 1.00"]);
}

#[tokio::test]
async fn an_invoice_owes_less_its_debits_under_way_and_more_what_was_written_off() {
    let (_world, shop, ada) = open().await;
    let [debited, given_up] = ada.bills(["100", "100"]).await;
    let page = debited.start_debit("70").await;
    shop.payer.form(&page, &[("account_number", "123456789")]).await.is(303);
    given_up.act("writeoff").await.is(200);

    let too_much = json!({"allocations": [share(&debited, "30.01")]});
    ada.try_pay("200", too_much).await.refuses(&["allocations"]).says("$30.00");
    let payment = ada.pay("200", &[whole(&debited), whole(&given_up)]).await;
    let shares = vec![share(&debited, "30.00"), share(&given_up, "100.00")];
    assert_eq!(split(&shop, &payment).await, (shares, "70.00".into()));
    assert_eq!(field(&given_up, "written_off_amount").await, "0.00");
}

#[tokio::test]
async fn a_shortfall_is_written_off_on_the_payments_day() {
    let (world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    go_to(&world, "06-05").await;
    let rows_given = [whole(&first), merged(share(&second, "85"), json!({"write_off": 1}))];
    let fields = json!({"allocations": rows_given, "effective_date": "2031-05-30"});
    ada.try_pay("185", fields).await.is(201);

    let settled =
        json!({"remaining_balance": "0.00", "paid_amount": "85.00", "written_off_amount": "15.00"});
    assert_has(&second.read("").await, settled);
    assert_eq!(field(&first, "written_off_amount").await, "0.00");
    let figures = ["received", "written_off", "closing"];
    assert_eq!(rows(&shop, &format!("receivables?{MAY}"), &figures).await, ["185.00 15.00 0.00"]);
    assert_eq!(ageing(&shop, "05-29").await, ["200.00 0.00 200.00"]);
}

#[tokio::test]
async fn a_cheque_that_came_on_time_undoes_the_late_fees_of_its_invoices() {
    let (world, shop, ada) = open().await;
    let first = ada.bill_with("100", json!({"late_fee": "10"})).await;
    let second = ada.bill_with("100", json!({"late_fee": "10"})).await;
    go_to(&world, "05-25").await;
    assert_eq!(remaining([&first, &second]).await, ["110.00", "110.00"]);

    let fields = json!({"allocate": "oldest_first", "effective_date": "2031-05-19"});
    let cheque = ada.try_pay("200", fields).await.root(201);
    assert_eq!(column(&cheque["allocations"], "amount"), ["100.00", "100.00"]);
    for bill in [&first, &second] {
        let settled = json!({
            "late_fee_charged": "0.00",
            "remaining_balance": "0.00",
            "overpaid_amount": "0.00",
        });
        assert_has(&bill.read("").await, settled);
    }
    assert_eq!(ada.account().await, "0.00 - 0.00 = 0.00");
    assert_eq!(ageing(&shop, "05-19").await, NOTHING);
}

#[tokio::test]
async fn a_cheque_that_came_late_pays_the_late_fee_too() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("100", json!({"late_fee": "10"})).await;
    go_to(&world, "05-25").await;
    let fields = json!({"allocations": [whole(&bill)], "effective_date": "2031-05-22"});
    let cheque = ada.try_pay("150", fields).await.root(201);
    assert_eq!(split(&shop, &cheque).await, (vec![share(&bill, "110.00")], "40.00".into()));
}

#[tokio::test]
async fn a_closed_day_takes_no_allocated_payment_and_no_prepayment() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    go_to(&world, "06-05").await;
    close_through(&shop, "05-31").await;
    for allocations in [json!([whole(&bill)]), json!([])] {
        let fields = json!({"allocations": allocations, "effective_date": "2031-05-31"});
        ada.try_pay("10", fields).await.refuses(&["effective_date", "books_closed_through"]);
    }
}

#[tokio::test]
async fn one_receipt_lists_the_invoices_and_its_pdf_never_changes() {
    let (_world, shop, ada) = open().await;
    let [first, second, unnamed] = ada.bills(["100", "250", "7"]).await;
    second.edit(json!({"notification_email": "sales@example.com"})).await.is(200);
    let payment = ada.pay("400", &[whole(&first), whole(&second)]).await;

    assert_eq!(ada.mail_kinds().await, ["receipt"]);
    let listed = ["$400.00", "N-1", "$100.00", "N-2", "$250.00", "$50.00"];
    assert_mail_says(&ada.last_mail().await, &listed, &["N-3"]);
    assert_eq!(kinds_to(&shop, "sales@example.com").await, ["paid_notice"]);
    assert_eq!(kinds_to(&shop, "merchant@example.com").await, NOTHING);

    let path = format!("/v2/transactions/{}/pdf", text(&payment["id"]));
    let receipt = shop.get(&path).await.is(200).bytes;
    assert!(receipt.starts_with(b"%PDF"));
    reallocate(&shop, &payment, &[whole(&unnamed)]).await.is(200);
    first.edit(json!({"invoice_number": "Other"})).await.is(200);
    ada.edit(json!({"last_name": "Renamed"})).await;
    shop.set_up(json!({"name": "Other Shop"})).await;
    assert!(shop.get(&path).await.is(200).bytes == receipt, "the receipt has changed");
    assert_eq!(ada.mail_kinds().await, ["receipt"]);
}

#[tokio::test]
async fn a_receipts_subject_says_what_was_paid_and_never_the_offices_note() {
    let (_world, _shop, ada) = open().await;
    let bills = ada.bills(["10"; 6]).await;
    let rows = bills.each_ref().map(whole);
    let cases = [(&rows[..2], "N-1, N-2"), (&rows[2..], "4 invoices"), (&[], "Prepayment")];
    for (allocations, title) in cases {
        let fields = json!({"allocations": allocations, "description": "Late as ever"});
        ada.try_pay("40", fields).await.is(201);
        let receipt = ada.last_mail().await;
        assert_eq!(receipt["subject"], format!("Thank you for your payment to Test Shop: {title}"));
        assert_mail_says(&receipt, &[title], &["Late as ever"]);
    }
}

#[tokio::test]
async fn an_allocation_ends_the_payers_open_page_at_the_gateway() {
    let (_world, _shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let page = bill.start_paying("100").await.redirect();
    ada.pay("100", &[whole(&bill)]).await;
    bill.enter_card(&page, GOOD_CARD).await;
    assert_has(&bill.read("").await, json!({"paid_amount": "100.00", "overpaid_amount": "0.00"}));
}

#[tokio::test]
async fn two_cheques_at_once_do_not_both_take_what_an_invoice_owes() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let ada = Customer::add(&shop, "Ada", json!({})).await;
        let bill = ada.bill("100").await;
        let pay = || ada.try_pay("80", json!({"allocations": [whole(&bill)]}));
        let (first, second) = races.run(pay(), pay()).await;
        assert_eq!((first.status, second.status), (201, 201));
        assert_eq!(field(&bill, "paid_amount").await, "100.00");
        assert_eq!(ada.account().await, "0.00 - 60.00 = -60.00");
    }
}

#[tokio::test]
async fn a_webhook_hears_of_each_invoice_that_a_cheque_or_credit_settles() {
    let (world, shop, ada) = open().await;
    let receiver = Receiver::start().await;
    shop.add("webhook", json!({"url": receiver.url, "events": ["invoice.paid"]})).await;
    let announced = async || {
        world.settle().await;
        receiver.take().len()
    };
    let [first, second, third] = ada.bills(["100", "100", "100"]).await;
    ada.pay("300", &[whole(&first), whole(&second), share(&third, "40")]).await;
    assert_eq!(announced().await, 2);
    ada.apply(&third, None).await.is(200);
    assert_eq!(announced().await, 1);
}
