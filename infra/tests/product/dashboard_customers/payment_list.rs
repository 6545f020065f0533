//! The list of all payments and refunds.

use super::*;

/// Ada's check, partly refunded on a later day; Bob's, which bounced; euros; and a debit under way.
async fn busy_office() -> Office {
    let mut office = Office::open().await;
    office.bills(["1200"]).await;
    let check = office.save(&office.receiving("1200").await.typing("reference", "1042")).await;
    let bob = add_customer(&office.shop, "Bob", json!({})).await;
    let bounced = payment_path(&office.bill(&bob, "B-1", "70", json!({})).await.cash("70").await);
    office.bill(&bob, "EU-1", "80", json!({"currency": "EUR"})).await.cash("80").await;
    office.go_to("05-09").await;
    let refund = Form::on(&office.page(&check).await, &format!("{check}/refund"));
    office.save(&refund.typing("amount", "200")).await;
    office.browser.submit(&format!("{bounced}/void"), &[]).await.is(303);
    let debit = office.shop.create(json!({})).await.start_debit("100").await;
    office.shop.payer.form(&debit, &[("account_number", "123456789")]).await.is(303);
    office
}

async fn row_count(office: &Office, query: &str) -> usize {
    let page = office.page(&format!("/payments?{query}")).await;
    page.text().matches("<th scope=\"row\">").count()
}

#[tokio::test]
async fn its_totals_are_those_of_the_payments_report_for_any_days() {
    let office = busy_office().await;
    let all = office.page("/payments").await;
    reads(&all, "Received $1,270.00 €80.00 Refunded -$200.00 Voided or returned -$70.00");
    reads(&all, "Net $1,000.00 €80.00 Pending $100.00");
    let text = words(&all);
    assert!(text.rfind("May 9, 2031").unwrap() < text.find("May 1, 2031").unwrap());
    reads(&office.page("/reports/payments").await, "Net in EUR €80.00 Net in USD $1,000.00");

    let later = "from=2031-05-02&to=2031-05-31";
    reads(&office.page(&format!("/payments?{later}")).await, "Net -$270.00");
    reads(&office.page(&format!("/reports/payments?{later}")).await, "Net in USD -$270.00");
}

#[tokio::test]
async fn it_is_filtered_by_status_customer_reference_and_amount() {
    let office = busy_office().await;
    let adas = format!("contact_id={}", office.ada);
    for (query, count) in [
        ("status=all", 6),
        ("status=received", 3),
        ("status=pending", 1),
        ("status=failed", 1),
        ("status=refunded", 1),
        (&adas, 2),
        ("customer=bob", 3),
        ("customer=bob&status=received&to=2031-05-01", 2),
        ("q=%231042", 2),
        ("q=check+1042&status=received", 1),
        ("q=1,200&status=received", 1),
        ("q=$1,200.00&status=received", 1),
        ("q=200", 1),
        ("q=%23", 0),
        ("page=4000000000", 0),
    ] {
        assert_eq!(row_count(&office, query).await, count, "{query}");
    }
    reads(&office.page("/payments?q=nothing").await, "No payments match");
    reads(&office.page("/payments?status=failed").await, "Bob B-1 Void -$70.00");
}

#[tokio::test]
async fn another_merchant_sees_none_of_them() {
    let office = busy_office().await;
    let other = office.world.shop(json!({})).await;
    let stranger = Browser::owner(&other).await;
    reads(&stranger.open("/payments").await.is(200), "No payments yet");
    other.try_cash("5", json!({})).await.is(201);
    for query in [format!("contact_id={}", office.ada), "q=1042".into()] {
        let page = stranger.open(&format!("/payments?{query}")).await.is(200);
        reads(&page, "No payments match");
        assert!(!page.text().contains("Ada"));
    }
}
