//! With allocations and credit, all reports still tell one story.

use super::*;

const CLOSING: &[&str] = &["opening", "invoiced", "received", "closing"];

async fn taxed(customer: &Customer, price: &str, rate: &str, number: &str) -> Bill {
    let lines = json!([{"description": "Work", "unit_price": price, "tax_rate": rate}]);
    let fields = json!({"item_list": null, "lines": lines, "invoice_number": number});
    customer.bill_with("0", fields).await
}

async fn cash_tax(shop: &Shop, period: &str) -> Vec<String> {
    rows(shop, &format!("tax?{period}&basis=cash"), &["tax_rate", "net", "tax"]).await
}

/// What the period adds to each account, with debits positive.
async fn journal(shop: &Shop, period: &str) -> Vec<String> {
    let mut sums = std::collections::BTreeMap::<String, rust_decimal::Decimal>::new();
    for posting in shop.list(&format!("reports/journal?{period}")).await.as_array().unwrap() {
        let amount = decimal(&posting["debit"]) - decimal(&posting["credit"]);
        *sums.entry(text(&posting["account"])).or_default() += amount;
    }
    sums.retain(|_, sum| !sum.is_zero());
    sums.iter().map(|(account, sum)| format!("{account} {sum}")).collect()
}

/// In May, 300.00 pays invoices of 119.00 and 107.00. A third of 238.00 is left open.
async fn a_cheque_in_may(world: &World, ada: &Customer) -> (Value, [Bill; 3]) {
    let first = taxed(ada, "100", "19", "A").await;
    let second = taxed(ada, "100", "7", "B").await;
    let third = taxed(ada, "200", "19", "C").await;
    go_to(world, "05-10").await;
    (ada.pay("300", &[whole(&first), whole(&second)]).await, [first, second, third])
}

#[tokio::test]
async fn a_payment_for_several_invoices_counts_once_in_every_report() {
    let (world, shop, ada) = open().await;
    a_cheque_in_may(&world, &ada).await;

    assert_eq!(ageing(&shop, "05-31").await, ["238.00 74.00 164.00"]);
    let by_customer = ["contact_id", "customer", "invoices", "total", "credit", "net"];
    assert_eq!(
        rows(&shop, "aging/customers", &by_customer).await,
        [format!("{} Ada 1 238.00 74.00 164.00", ada.id)]
    );
    assert_eq!(
        ada.statement(MAY).await[3..],
        ["invoice 238.00 464.00", "payment -300.00 164.00", "closing_balance null 164.00"]
    );
    assert_eq!(
        journal(&shop, MAY).await,
        ["bank 300.00", "receivable 164.00", "sales -400.00", "tax -64.00"]
    );
    let receivables = rows(&shop, &format!("receivables?{MAY}"), CLOSING).await;
    assert_eq!(receivables, ["0.00 464.00 300.00 164.00"]);
    assert_eq!(rows(&shop, "payments", &["date", "count", "net"]).await, ["2031-05-10 1 300.00"]);
    assert_eq!(rows(&shop, "payments/list", &["customer", "amount"]).await, ["Ada 300.00"]);
    assert_eq!(cash_tax(&shop, MAY).await, ["7 100.00 7.00", "19 100.00 19.00"]);
}

#[tokio::test]
async fn applied_credit_is_no_cash_and_its_tax_counts_from_that_day() {
    let (world, shop, ada) = open().await;
    let (_, bills) = a_cheque_in_may(&world, &ada).await;
    go_to(&world, "06-10").await;
    ada.apply(&bills[2], Some("59.50")).await.is(200);

    assert_eq!(ageing(&shop, "06-09").await, ["238.00 74.00 164.00"]);
    assert_eq!(ageing(&shop, "06-10").await, ["178.50 14.50 164.00"]);
    for report in ["journal", "payments", "payments/list"] {
        assert_eq!(shop.list(&format!("reports/{report}?{JUNE}")).await, json!([]), "{report}");
    }
    let receivables = rows(&shop, &format!("receivables?{JUNE}"), CLOSING).await;
    assert_eq!(receivables, ["164.00 0.00 0.00 164.00"]);
    let balances = ["opening_balance null 164.00", "closing_balance null 164.00"];
    assert_eq!(ada.statement(JUNE).await, balances);
    assert_eq!(cash_tax(&shop, JUNE).await, ["19 50.00 9.50"]);
}

#[tokio::test]
async fn a_refund_over_credit_and_two_invoices_is_one_movement() {
    let (world, shop, ada) = open().await;
    let (cheque, _) = a_cheque_in_may(&world, &ada).await;
    go_to(&world, "06-10").await;
    shop.refund(&cheque, "240.50", json!({})).await.is(201);

    assert_eq!(ageing(&shop, "06-10").await, ["404.50 0.00 404.50"]);
    assert_eq!(
        ada.statement(JUNE).await[1..],
        ["refund 240.50 404.50", "closing_balance null 404.50"]
    );
    assert_eq!(journal(&shop, JUNE).await, ["bank -240.50", "receivable 240.50"]);
    let listed = rows(&shop, &format!("payments/list?{JUNE}"), &["kind", "amount"]).await;
    assert_eq!(listed, ["refund -240.50"]);
    assert_eq!(cash_tax(&shop, JUNE).await, ["7 -100.00 -7.00", "19 -50.00 -9.50"]);
}

#[tokio::test]
async fn a_loose_payment_leaves_the_unapplied_account_on_the_day_that_it_becomes_credit() {
    let (world, shop, ada) = open().await;
    let loose = ada.try_pay("40", json!({})).await.root(201);
    go_to(&world, "06-10").await;
    reallocate(&shop, &loose, &[]).await.is(200);
    assert_eq!(journal(&shop, MAY).await, ["bank 40.00", "unapplied -40.00"]);
    assert_eq!(journal(&shop, JUNE).await, ["receivable -40.00", "unapplied 40.00"]);
    assert_eq!(ageing(&shop, "06-09").await, NOTHING);
    assert_eq!(ageing(&shop, "06-10").await, ["0.00 40.00 -40.00"]);
}

async fn may(shop: &Shop, customers: [&Customer; 2]) -> Vec<String> {
    let mut reports = Vec::from(
        [
            "aging?as_of=2031-05-31",
            "aging/customers?as_of=2031-05-31",
            "tax?basis=cash",
            "tax/invoices?basis=cash",
            "payments?",
            "payments/list?",
            "receivables?",
            "journal?",
            "journal?_format=quickbooks",
        ]
        .map(String::from),
    );
    reports.extend(customers.map(|customer| format!("statement?contact_id={}", customer.id)));
    let mut texts = Vec::new();
    for report in reports {
        texts.push(shop.get(&format!("/v2/reports/{report}&{MAY}")).await.is(200).text());
    }
    texts
}

#[tokio::test]
async fn a_closed_month_stays_through_applying_moving_refunding_renaming_and_merging() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let (cheque, bills) = a_cheque_in_may(&world, &ada).await;
    taxed(&bob, "100", "19", "D").await.cash("150").await;
    let bobs_deposit = bob.prepay("11").await;
    bob.prepay("13").await;
    go_to(&world, "06-05").await;
    close_through(&shop, "05-31").await;
    let filed = may(&shop, [&ada, &bob]).await;
    let check = async |after: &str| {
        world.settle().await;
        for (now, filed) in may(&shop, [&ada, &bob]).await.iter().zip(&filed) {
            assert_eq!(now, filed, "after {after}");
        }
    };

    ada.apply(&bills[2], None).await.is(200);
    check("applying").await;
    reallocate(&shop, &cheque, &[whole(&bills[2])]).await.is(200);
    check("moving").await;
    shop.refund(&cheque, "100", json!({})).await.is(201);
    check("a refund").await;
    shop.change("transaction", &bobs_deposit["id"], json!({"contact_id": ada.id})).await;
    check("giving credit away").await;
    ada.edit(json!({"last_name": "Lovelace", "email": "new@example.com"})).await;
    bob.edit(json!({"last_name": "Babbage"})).await;
    check("renaming").await;
    ada.absorb(&bob).await.is(200);
    check("merging").await;

    assert_eq!(ada.statement(JUNE).await.last().unwrap(), "closing_balance null 209.00");
    let by_customer = rows(&shop, "aging/customers", &["contact_id", "net"]).await;
    assert_eq!(by_customer, [format!("{} 209.00", ada.id)]);
}
