//! Money that goes back out of a payment which is spread over several invoices.

use duebook_tests::fake_stripe::{KEY, WEBHOOK_SECRET, signed};

use super::*;

#[tokio::test]
async fn a_refund_takes_the_credit_first_and_then_the_latest_allocation_backwards() {
    let (world, shop, ada) = open().await;
    let bills = ada.bills(["100", "100", "100"]).await;
    let payment = ada.pay("350", &[whole(&bills[1]), whole(&bills[2])]).await;
    world.settle().await;
    ada.apply(&bills[0], None).await.is(200);

    for (refund, credit, owed) in [
        ("20", "30.00", ["0.00", "0.00", "0.00"]),
        ("70", "0.00", ["40.00", "0.00", "0.00"]),
        ("170", "0.00", ["100.00", "10.00", "100.00"]),
    ] {
        shop.refund(&payment, refund, json!({})).await.is(201);
        assert_eq!(split(&shop, &payment).await.1, credit, "after {refund}");
        assert_eq!(remaining(&bills).await, owed, "after {refund}");
    }
    assert_eq!(split(&shop, &payment).await.0, [share(&bills[1], "90.00")]);
    shop.refund(&payment, "90.01", json!({})).await.refuses(&["transaction_amount"]).says("$90.00");
    assert_eq!(ada.mail_kinds().await, ["receipt", "refund", "refund", "refund"]);
}

#[tokio::test]
async fn a_refund_takes_what_was_overpaid_before_a_later_allocation() {
    let (_world, shop, ada) = open().await;
    let [overpaid, next] = ada.bills(["100", "30"]).await;
    let payment = overpaid.cash("150").await;
    ada.apply(&next, None).await.is(200);
    shop.refund(&payment, "25", json!({})).await.is(201);
    assert_eq!(field(&overpaid, "overpaid_amount").await, "0.00");
    assert_eq!(remaining([&overpaid, &next]).await, ["0.00", "5.00"]);
}

#[tokio::test]
async fn a_refund_takes_the_share_of_a_deleted_invoice_first() {
    let (_world, shop, ada) = open().await;
    let [deleted, kept] = ada.bills(["40", "100"]).await;
    let payment = ada.pay("140", &[whole(&deleted), whole(&kept)]).await;
    shop.delete(&deleted.path).await.is(204);
    shop.refund(&payment, "40", json!({})).await.is(201);
    assert_eq!(ada.account().await, "0.00 - 0.00 = 0.00");
}

#[tokio::test]
async fn a_prepayment_is_refunded_and_its_customer_told() {
    let (world, shop, ada) = open().await;
    let payment = ada.prepay("80").await;
    world.settle().await;
    shop.refund(&payment, "80", json!({})).await.is(201);
    assert_eq!(ada.account().await, "0.00 - 0.00 = 0.00");
    assert_eq!(ada.mail_kinds().await, ["receipt", "refund"]);
    let lines = [
        "opening_balance null 0.00",
        "payment -80.00 -80.00",
        "refund 80.00 0.00",
        "closing_balance null 0.00",
    ];
    assert_eq!(ada.statement(MAY).await, lines);
}

#[tokio::test]
async fn a_refund_with_credit_notes_leaves_nothing_owed_on_any_of_its_invoices() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = ada.pay("210", &[whole(&first), whole(&second)]).await;
    shop.refund(&payment, "140", json!({"credit_note": 1})).await.is(201);
    assert_eq!(field(&first, "credited_amount").await, "30.00");
    assert_eq!(field(&second, "credited_amount").await, "100.00");
    assert_eq!(ada.account().await, "0.00 - 0.00 = 0.00");
}

#[tokio::test]
async fn a_refund_reminds_nobody_and_a_bounced_cheque_does() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let mut payments = Vec::new();
    for customer in [&ada, &bob] {
        let [first, second] = customer.bills(["100", "100"]).await;
        payments.push(customer.pay("200", &[whole(&first), whole(&second)]).await);
    }
    world.settle().await;
    shop.refund(&payments[0], "150", json!({})).await.is(201);
    shop.change("transaction", &payments[1]["id"], json!({"action": "void"})).await.is(200);
    go_to(&world, "05-17").await;
    assert_eq!(ada.mail_kinds().await, ["receipt", "refund"]);
    assert_eq!(bob.mail_kinds().await, ["receipt", "reminder_before", "reminder_before"]);
}

#[tokio::test]
async fn a_returned_debit_reopens_the_invoice_that_its_excess_had_paid() {
    let (world, shop, ada) = open().await;
    let first = ada.bill_with("100", json!({"allow_overpayment": 1})).await;
    let second = ada.bill("100").await;
    let page = first.start_debit("160").await;
    shop.payer.form(&page, &[("account_number", "123450000")]).await.is(303);
    ada.apply(&second, None).await.is(422);
    go_to(&world, "05-04").await;
    assert_eq!(ada.apply(&second, None).await.root(200)["remaining_balance"], "40.00");
    go_to(&world, "05-07").await;
    assert_eq!(ada.account().await, "200.00 - 0.00 = 200.00");
}

/// 200.00 by card at Stripe, on an invoice of 100.00. Of the excess, 60.00 has paid a second one.
struct SpentCredit {
    world: World,
    ada: Customer,
    bills: [Bill; 2],
    intent: String,
}

impl SpentCredit {
    async fn open() -> Self {
        let (world, shop, ada) = open().await;
        let keys = json!({"secret_key": KEY, "webhook_secret": WEBHOOK_SECRET});
        shop.change("gateway", &json!(shop.id), keys).await.is(200);
        let first = ada.bill_with("100", json!({"allow_overpayment": 1})).await;
        let bills = [first, ada.bill("60").await];
        let page = bills[0].start_paying("200").await.redirect();
        let intent = world.stripe.books().pay(&page).unwrap();
        let this = Self { world, ada, bills, intent };
        assert_eq!(this.account().await, "60.00 - 100.00 = -40.00");
        this.ada.apply(&this.bills[1], None).await.is(200);
        this
    }

    /// Once Stripe's events have arrived.
    async fn account(&self) -> String {
        let shop = &self.ada.shop;
        let events = std::mem::take(&mut self.world.stripe.books().outbox);
        for (signature, body) in events.iter().map(signed) {
            let stripe = shop.payer.with("stripe-signature", signature);
            let path = format!("/stripe/{}", shop.id);
            stripe.raw(Method::POST, &path, "application/json", body).await.is(200);
        }
        self.world.settle().await;
        self.world.verify().await;
        self.ada.account().await
    }
}

#[tokio::test]
async fn a_dispute_reopens_what_the_credit_paid_and_winning_it_puts_all_back() {
    let spent = SpentCredit::open().await;
    let dispute = spent.world.stripe.books().dispute(&spent.intent, "fraudulent").unwrap();
    assert_eq!(spent.account().await, "160.00 - 0.00 = 160.00");
    let notices = kinds_to(&spent.ada.shop, "merchant@example.com").await;
    assert_eq!(notices.iter().filter(|kind| *kind == "trouble_notice").count(), 1);

    spent.world.stripe.books().end_dispute(&dispute, true);
    assert_eq!(spent.account().await, "0.00 - 40.00 = -40.00");
    assert_eq!(field(&spent.bills[1], "paid_amount").await, "60.00");
}

#[tokio::test]
async fn a_refund_that_fails_after_all_returns_to_where_it_was_taken_from() {
    let spent = SpentCredit::open().await;
    let refund = spent.world.stripe.books().refund(&spent.intent, 11_000, None).unwrap();
    assert_eq!(spent.account().await, "70.00 - 0.00 = 70.00");
    assert_eq!(remaining(&spent.bills).await, ["10.00", "60.00"]);

    spent.world.stripe.books().end_refund(&refund, false);
    assert_eq!(spent.account().await, "0.00 - 40.00 = -40.00");
    assert_eq!(field(&spent.bills[0], "overpaid_amount").await, "40.00");
}

#[tokio::test]
async fn a_payment_gives_no_credit_while_its_refund_is_under_way() {
    let spent = SpentCredit::open().await;
    let third = spent.ada.bill("100").await;
    spent.world.stripe.books().slow_refunds = true;
    let refund = spent.world.stripe.books().refund(&spent.intent, 1_000, None).unwrap();
    spent.account().await;
    spent.ada.apply(&third, None).await.is(422);

    spent.world.stripe.books().end_refund(&refund, true);
    assert_eq!(spent.account().await, "100.00 - 30.00 = 70.00");
    assert_eq!(spent.ada.apply(&third, None).await.root(200)["remaining_balance"], "70.00");
}

#[tokio::test]
async fn a_payment_is_neither_moved_nor_linked_while_its_refund_is_under_way() {
    let spent = SpentCredit::open().await;
    let shop = &spent.ada.shop;
    let third = spent.ada.bill("100").await;
    let payment = shop.list("transactions").await[0].clone();
    reallocate(shop, &payment, &[share(&spent.bills[0], "100")]).await.is(200);
    spent.world.stripe.books().slow_refunds = true;
    let refund = spent.world.stripe.books().refund(&spent.intent, 7_000, None).unwrap();
    spent.account().await;

    let rows = [share(&spent.bills[0], "100"), whole(&third)];
    reallocate(shop, &payment, &rows).await.refuses(&["allocations"]).says("is under way");
    let link = json!({"quick_invoice_id": third.id});
    shop.change("transaction", &payment["id"], link).await.is(422).says("is under way");
    assert_eq!(remaining([&third]).await, ["100.00"]);

    spent.world.stripe.books().end_refund(&refund, true);
    spent.account().await;
    reallocate(shop, &payment, &rows).await.is(200);
    assert_eq!(remaining([&third]).await, ["70.00"]);
}

#[tokio::test]
async fn a_payment_whose_excess_was_applied_still_tells_those_whom_its_invoice_names() {
    let (world, shop, ada) = open().await;
    let addresses = json!({
        "email": "own@example.com",
        "cc_emails": ["project@example.com"],
        "notification_email": "sales@example.com",
    });
    let first = ada.bill_with("100", merged(addresses, json!({"allow_overpayment": 1}))).await;
    let second = ada.bill("50").await;
    let page = first.start_debit("150").await;
    shop.payer.form(&page, &[("account_number", "123450000")]).await.is(303);
    go_to(&world, "05-04").await;
    ada.apply(&second, None).await.is(200);
    go_to(&world, "05-07").await;

    assert_eq!(remaining([&first, &second]).await, ["100.00", "50.00"]);
    assert_eq!(kinds_to(&shop, "sales@example.com").await.last().unwrap(), "trouble_notice");
    for address in ["own@example.com", "project@example.com"] {
        assert_eq!(kinds_to(&shop, address).await.last().unwrap(), "payment_failed");
    }
    assert_eq!(ada.mail_kinds().await, NOTHING);
}

#[tokio::test]
async fn a_refund_from_before_the_payment_was_spread_returns_to_its_invoice() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = first.cash("100").await;
    let refund = shop.refund(&payment, "40", json!({})).await.root(201);
    reallocate(&shop, &payment, &[share(&first, "50"), share(&second, "10")]).await.is(200);
    shop.change("transaction", &refund["id"], json!({"action": "void"})).await.is(200);
    assert_eq!(remaining([&first, &second]).await, ["10.00", "90.00"]);
    assert_eq!(ada.account().await, "100.00 - 0.00 = 100.00");
}
