//! Statements, and the reports of payments that are on an account.

use super::*;

const MAY: &str = "from=2031-05-01&to=2031-05-31";

#[tokio::test]
async fn a_statement_is_net_of_credit_and_leads_to_its_payments_and_pay_pages() {
    let office = Office::open().await;
    let bills = office.bills(["100", "200", "300"]).await;
    let form = unticking(office.receiving("340").await, &of("pay", &bills[2]));
    let payment = office.save(&form).await;
    let choice = office.page("/reports/statement").await;
    let page = office.browser.get(&link_after(&choice, "<tbody>")).await.is(200);
    reads(&page, "Closing balance May 1, 2031 $260.00");
    reads(&page, "N-3 May 13, 2031 Pay page $300.00 Less credit -$40.00 Balance $260.00");
    let open_invoices = page.text().split_once("Open at the end").unwrap().1.to_owned();
    assert!(open_invoices.contains(&bills[2].pay_url));
    page.says(&payment);

    let list = office.page("/reports/payments/list").await;
    reads(&list, "N-1 , N-2");
    list.says(&payment);
    let file = office.page("/reports/payments/list?_format=csv").await;
    assert_eq!(cells(&file, b',', "invoice number"), ["N-1, N-2"]);
}

#[tokio::test]
async fn statements_go_once_to_all_who_owe_after_a_review_of_who_is_left_out() {
    let office = Office::open().await;
    let shop = &office.shop;
    office.bills(["100"]).await;
    let silent = add_customer(shop, "Bob", json!({})).await;
    let angry = add_customer(shop, "Cy", json!({"email": "cy@example.com", "disputed": 1})).await;
    let even = add_customer(shop, "Di", json!({"email": "di@example.com"})).await;
    for (contact, number) in [(&silent, "B-1"), (&angry, "C-1"), (&even, "D-1")] {
        office.bill(contact, number, "50", json!({})).await;
    }
    office.prepay(&even, "50").await;

    let path = format!("/reports/statement/all?{MAY}");
    let page = office.page(&path).await;
    reads(&page, "1 of 3 who owe gets a statement");
    reads(
        &page,
        "Bob Not sent No email address $50.00 Cy Not sent Paused for a promise or a dispute $50.00 \
         Ada ada@example.com $100.00",
    );
    let form = Form { action: path.clone(), ..Form::on(&page, &path.replace('&', "&amp;")) };
    office.save(&form).await;
    office.save(&form).await;
    office.browser.submit(&path, &[]).await.is(422).says("sent today already");
    for (address, count) in [("ada@example.com", 1), ("cy@example.com", 0), ("di@example.com", 0)] {
        let kinds = column(&shop.mail_to(address).await.into(), "kind");
        assert_eq!(kinds.iter().filter(|kind| *kind == "statement").count(), count, "{address}");
    }
}

#[tokio::test]
async fn u5_the_ageing_has_a_customers_present_name_unless_the_day_is_closed() {
    let mut office = Office::open().await;
    office.bills(["100"]).await;
    office.go_to("05-05").await;
    office.shop.set_up(json!({"books_closed_through": "2031-05-02"})).await;
    office
        .shop
        .change("contact", &json!(office.ada), json!({"last_name": "Lovelace"}))
        .await
        .is(200);
    reads(&office.page("/reports").await, "Lovelace $100.00");
    reads(&office.page("/reports?as_of=2031-05-02").await, "Ada $100.00");
}

#[tokio::test]
async fn the_months_entries_add_up_with_credit_which_is_not_money_on_no_invoice() {
    let mut office = Office::open().await;
    office.bills(["100"]).await;
    let payment = office.confirm(&office.receiving("180").await).await;
    office.go_to("05-10").await;
    office.bill(&office.ada, "N-2", "30", json!({})).await;
    office
        .save(&Form::on(&office.page(&office.adas("")).await, &office.adas("/apply-credit")))
        .await;
    let refund = Form::on(&office.page(&payment).await, &format!("{payment}/refund"));
    office.save(&refund.typing("amount", "20")).await;
    reads(&office.page("").await, "customers have $30.00 of credit");
    office.go_to("06-02").await;

    let month = office.page("/reports/month").await;
    reads(&month, "− Received $160.00 − Written off $0.00 = Owed at the end -$30.00");
    lacks(&month, "on no invoice");
    let path = format!("/reports/month/entries?{MAY}&figure=received");
    let entries = office.page(&path).await;
    reads(&entries, "Customer's credit May 1, 2031 Ada");
    reads(&entries, "Total in USD $160.00");
    let mut amounts = cells(&office.page(&format!("{path}&_format=csv")).await, b',', "amount");
    amounts.sort();
    assert_eq!(amounts, ["-20.00", "100.00", "80.00"]);
}
