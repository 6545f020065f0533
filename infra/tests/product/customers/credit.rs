//! Where credit comes from, and the account that shows it.

use super::*;

#[tokio::test]
async fn a_cheque_on_one_invoice_leaves_credit_for_the_others_and_the_statement_is_net() {
    let (_world, shop, ada) = open().await;
    let [first, second, third, _] = ada.bills(["324.75", "1200", "1128.27", "7270"]).await;
    let cheque = first.cash("2653.02").await;
    assert_eq!(field(&first, "overpaid_amount").await, "2328.27");
    assert_eq!(ada.account().await, "9598.27 - 2328.27 = 7270.00");
    assert_eq!(ada.statement(MAY).await.last().unwrap(), "closing_balance null 7270.00");

    for bill in [&second, &third] {
        assert_eq!(ada.apply(bill, None).await.root(200)["remaining_balance"], "0.00");
    }
    assert_has(&first.read("").await, json!({"overpaid_amount": "0.00", "paid_amount": "324.75"}));
    let shares = vec![share(&first, "324.75"), share(&second, "1200.00"), share(&third, "1128.27")];
    assert_eq!(split(&shop, &cheque).await, (shares, "0.00".into()));
    assert_eq!(ada.account().await, "7270.00 - 0.00 = 7270.00");
}

#[tokio::test]
async fn credit_of_every_source_adds_up_and_can_be_applied() {
    let (_world, shop, ada) = open().await;
    let [allocated, overpaid, credited, deleted] = ada.bills(["100", "100", "100", "8"]).await;
    ada.prepay("1").await;
    ada.pay("102", &[whole(&allocated)]).await;
    overpaid.cash("104").await;
    deleted.cash("8").await;
    shop.delete(&deleted.path).await.is(204);
    credited.cash("100").await;
    credited.credit(json!({"amount": "16"})).await.is(201);
    assert_eq!(field(&credited, "overpaid_amount").await, "16.00");
    assert_eq!(ada.account().await, "0.00 - 31.00 = -31.00");
    assert_eq!(ageing(&shop, "05-01").await, ["0.00 31.00 -31.00"]);

    let next = ada.bill("100").await;
    let applied = ada.apply(&next, None).await.root(200);
    assert_has(&applied, json!({"remaining_balance": "69.00", "payment_status_id": 3}));
    for bill in [&allocated, &overpaid, &credited] {
        let settled = json!({"remaining_balance": "0.00", "overpaid_amount": "0.00"});
        assert_has(&bill.read("").await, settled);
    }
    assert_eq!(ada.account().await, "69.00 - 0.00 = 69.00");
    assert_eq!(ageing(&shop, "05-01").await, ["69.00 0.00 69.00"]);
}

#[tokio::test]
async fn a_credit_note_on_an_invoice_that_two_payments_paid_frees_the_excess_once() {
    let (_world, _shop, ada) = open().await;
    let [paid, next] = ada.bills(["100", "100"]).await;
    paid.cash("70").await;
    ada.pay("30", &[whole(&paid)]).await;
    paid.credit(json!({"amount": "50"})).await.is(201);
    ada.apply(&next, None).await.is(200);
    assert_eq!(remaining([&paid, &next]).await, ["0.00", "50.00"]);
    assert_eq!(ada.account().await, "50.00 - 0.00 = 50.00");
}

#[tokio::test]
async fn a_payment_with_neither_invoice_nor_allocations_is_no_credit_until_it_is_given_some() {
    let (_world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let loose = ada.try_pay("40", json!({})).await.root(201);
    assert_has(&loose, json!({"allocations": null}));
    assert_eq!(shop.change("transaction", &loose["id"], loose.clone()).await.root(200), loose);
    assert_eq!(ada.account().await, "100.00 - 0.00 = 100.00");
    ada.apply(&bill, None).await.is(422);

    assert_eq!(reallocate(&shop, &loose, &[]).await.root(200)["unallocated_amount"], "40.00");
    assert_eq!(ada.account().await, "100.00 - 40.00 = 60.00");
}

#[tokio::test]
async fn an_invoice_without_a_contact_keeps_its_own_excess() {
    let (_world, shop, ada) = open().await;
    let same_address = json!({"email": ada.email});
    let overpaid = shop.create(same_address.clone()).await;
    overpaid.cash("130").await;
    for bill in [shop.create(same_address).await, ada.bill("100").await] {
        ada.apply(&bill, None).await.is(422);
    }
    assert_eq!(field(&overpaid, "overpaid_amount").await, "30.00");
    assert_eq!(ada.account().await, "100.00 - 0.00 = 100.00");

    overpaid.edit(json!({"contact_id": ada.id})).await.is(200);
    assert_eq!(ada.account().await, "100.00 - 30.00 = 70.00");
}

#[tokio::test]
async fn what_was_paid_before_an_import_shows_as_credit_but_cannot_be_applied() {
    let (world, shop, ada) = open().await;
    let file = "Number,Customer,Email,Due date,Total,Amount paid\n\
        OLD,Ada,ada@example.com,2031-05-20,100,60\n";
    shop.raw(Method::POST, "/v2/imports", "text/csv", file).await.is(202);
    world.settle().await;
    let imported = shop.bill(&shop.list("quickinvoices").await[0]);
    imported.credit(json!({"amount": "70"})).await.is(201);
    let next = ada.bill("100").await;
    assert_eq!(ada.account().await, "100.00 - 30.00 = 70.00");
    ada.apply(&next, None).await.is(422);
}

#[tokio::test]
async fn the_account_has_a_row_for_each_currency_and_counts_only_what_the_ageing_does() {
    let (world, shop, ada) = open().await;
    ada.bill_with("100", json!({"due_date": "2031-05-09"})).await.cash("30").await;
    ada.bill_with("200", json!({"due_date": "2031-05-10"})).await;
    ada.bill_with("50", json!({"currency": "EUR"})).await;
    ada.bill_with("1000", json!({"draft": 1})).await;
    ada.bill_with("2000", json!({"issue_date": "2031-05-11"})).await;
    ada.bill("4000").await.edit(json!({"status_id": 0})).await.is(200);
    ada.bill("8000").await.act("void").await.is(200);
    shop.create(json!({})).await;
    ada.prepay("5").await;
    go_to(&world, "05-10").await;

    let figures = async || {
        let fields = ["currency", "owed", "overdue", "credit", "balance"];
        let mut rows = table(&ada.accounts().await, &fields);
        rows.sort();
        rows
    };
    assert_eq!(figures().await, ["EUR 50.00 0.00 0.00 50.00", "USD 270.00 70.00 5.00 265.00"]);
    go_to(&world, "05-11").await;
    assert_eq!(figures().await[1], "USD 2270.00 270.00 5.00 2265.00");
}

#[tokio::test]
async fn the_usual_days_to_pay_are_the_median_of_the_last_twenty_paid_invoices() {
    let (_world, _shop, ada) = open().await;
    let paid_after = async |issued: &str, paid: &str| {
        let bill = ada.bill_with("10", json!({"issue_date": format!("2031-{issued}")})).await;
        let day = format!("2031-{paid}");
        let fields = json!({"quick_invoice_id": bill.id, "effective_date": day});
        ada.try_pay("10", fields).await.is(201);
    };
    let usual = async || ada.accounts().await[0]["usual_days_to_pay"].clone();
    ada.bill("10").await.cash("5").await;
    assert_eq!(usual().await, Value::Null);
    for paid in ["01-13", "01-31", "03-02"] {
        paid_after("01-01", paid).await;
    }
    assert_eq!(usual().await, 30);

    // With the first three, the median would be 9.
    for paid in [["04-10"; 9].as_slice(), &["04-05"; 11]].concat() {
        paid_after("04-01", paid).await;
    }
    assert_eq!(usual().await, 4);
}
