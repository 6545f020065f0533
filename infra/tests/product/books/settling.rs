//! How an invoice comes to be settled: by what means, by a write-off, and with what late fee.

use super::*;

#[tokio::test]
async fn a_write_off_is_not_announced_as_paid() {
    let (world, shop) = open().await;
    let receiver = Receiver::start().await;
    let events = json!(["invoice.paid", "invoice.written_off"]);
    shop.add("webhook", json!({"url": receiver.url, "events": events})).await;
    let announced = async || {
        world.settle().await;
        Vec::from_iter(receiver.take().iter().map(|post| text(&post.json()["type"])))
    };
    let bill = shop.create(json!({"item_list": {"Work": "300"}})).await;
    bill.cash("40").await;
    bill.act("writeoff").await.is(200);
    bill.act("writeoff").await.refuses(&["status_id"]).says("written off already");
    assert_eq!(announced().await, ["invoice.written_off"]);
    assert_says(&bill.page().await.text(), &["Written off"], &["paid in full", "Paid in full"]);

    bill.cash("260").await;
    assert_eq!(announced().await, ["invoice.paid"]);
}

#[tokio::test]
async fn the_means_shows_on_the_page_the_receipt_the_reports_and_the_export() {
    let (world, shop) = open().await;
    let bill = shop.send_bill(json!({})).await;
    let ways = [
        (json!({"check_number": "1042"}), ["Check", "1042"]),
        (json!({"means": "wire_transfer", "reference": "RF18"}), ["Wire transfer", "RF18"]),
    ];
    for (way, words) in ways {
        let fields = merged(way, json!({"quick_invoice_id": bill.id}));
        let payment = shop.try_cash("10", fields).await.root(201);
        assert_says(&text(&bill.last_mail().await["text"]), &words, &["Direct"]);
        let pdf = printed(&world, &shop, receipt(&bill.id, &payment["id"])).await;
        assert_says(&pdf, &words, &["Direct"]);
        bill.page().await.says(words[0]);
    }
    let by_day = rows(&shop, "payments", &["payment_method", "means", "net"]).await;
    assert_eq!(by_day, ["cash wire_transfer, check 20.00"]);
    let singly = rows(&shop, "payments/list", &["means", "reference", "amount"]).await;
    assert_eq!(singly, ["check 1042 10.00", "wire_transfer RF18 10.00"]);
    shop.get("/v2/transactions?_format=csv").await.is(200).says("wire_transfer,RF18");
    shop.get("/v2/reports/journal?_format=quickbooks").await.is(200).says("Payment (Check 1042)");
    shop.try_cash("1", json!({"means": "barter"})).await.refuses(&["means"]);
}

#[tokio::test]
async fn a_late_fee_waits_until_the_payer_has_had_a_day() {
    let (world, shop) = open().await;
    let fields = json!({"draft": 1, "due_date": "2031-03-05", "late_fee": "8"});
    let bill = shop.send_bill(fields).await;
    go_to(&world, "03-10").await;
    bill.act("issue").await.is(200);
    assert_says(&text(&bill.last_mail().await["text"]), &["$100.00"], &["$108.00"]);
    world.skip_minutes(24 * 60 - 5).await;
    assert_eq!(bill.balance().await, "100.00 1");
    world.skip_minutes(10).await;
    assert_eq!(bill.balance().await, "108.00 1");
}

#[tokio::test]
async fn a_payment_whose_start_charges_the_late_fee_keeps_its_page() {
    let deployment = Deployment::open().await;
    let shop = &deployment.shops[0];
    let bill = shop.send_bill(json!({"due_date": "2031-05-05", "late_fee": "8"})).await;
    // No job runs, so the fee is still to be charged.
    deployment.set_clock("2031-05-10T12:00:00Z");
    bill.pay("100").await;
    assert_eq!(bill.balance().await, "8.00 3");
}
