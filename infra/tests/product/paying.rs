//! The pay page and the sandbox gateway.

use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn r3_amounts_sent_as_json_numbers_are_charged_to_the_cent() {
    let (_world, shop) = World::open().await;
    for amount in ["4.35", "64.10"] {
        let body = shop
            .least(json!({"item_list": {"A": "AMOUNT"}}))
            .to_string()
            .replace("\"AMOUNT\"", amount);
        let bill = shop.bill(
            &shop.raw(Method::POST, "/v2/quickinvoices", "application/json", body).await.root(201),
        );
        let gateway = bill.start_paying(amount).await.redirect();
        shop.payer.get(&gateway).await.says(&format!("Pay ${amount}"));
        bill.enter_card(&gateway, GOOD_CARD).await.redirect();
        assert_eq!(
            (bill.payments().await, bill.balance().await),
            (vec![amount.to_owned()], "0.00 2".into())
        );
    }
}

#[tokio::test]
async fn b5_an_old_form_takes_no_money_once_closed_deleted_or_expired() {
    let (world, shop) = World::open().await;
    let mut bills = Vec::new();
    for expires in [json!(null), json!(null), json!("2031-05-01")] {
        let bill = shop.send_bill(json!({"item_list": {"A": 70}, "expire_date": expires})).await;
        bill.page().await.is(200).says("<form");
        bills.push(bill);
    }
    bills[0].edit(json!({"status_id": 0})).await.is(200);
    shop.delete(&bills[1].path).await.is(204);
    world.jump("2031-05-02T03:59:00Z").await;
    bills[2].page().await.says("<form");
    world.jump("2031-05-02T04:00:00Z").await;

    for (bill, (status, words)) in
        bills.iter().zip([(409, "is closed"), (404, "Invoice not found"), (409, "expired")])
    {
        let (reply, calls) = world.calls_of(bill.start_paying("70.00")).await;
        assert!(!reply.is(status).says(words).text().contains("<form"));
        assert!(!calls.contains(&"TransactWriteItems".into()), "{calls:?}");
        assert!(!bill.page().await.says(words).text().contains("<form"));
    }
    assert_eq!(shop.list("transactions").await, json!([]));
    bills[0].edit(json!({"status_id": 1})).await.is(200);
    bills[0].pay("70").await;
}

#[tokio::test]
async fn the_terms_bound_each_payment_but_never_the_last() {
    let (_world, shop) = World::open().await;
    let whole =
        shop.send_bill(json!({"allow_partial_pay": 0, "single_payment_max_amount": 50})).await;
    whole.start_paying("99.99").await.is(422).says("paid in full: $100.00");
    whole.start_paying("100.01").await.is(422).says("more than the $100.00 due");
    whole.pay("100").await;
    whole.start_paying("1").await.is(409).says("is paid");

    let parts = shop
        .send_bill(json!({"single_payment_min_amount": 30, "single_payment_max_amount": 60}))
        .await;
    for (amount, words) in [
        ("29.99", "smallest payment is $30.00"),
        ("60.01", "largest single payment is $60.00"),
        ("0", "above zero"),
        ("-40", "above zero"),
        ("", "above zero"),
        ("40.0001", "too many decimals"),
        ("forty", "could not be read"),
        ("1,000", "thousands or decimals"),
        ("1e2", "could not be read"),
        (&"9".repeat(99), "could not be read"),
    ] {
        parts.start_paying(amount).await.is(422).says(words).says("<form");
    }
    parts.pay(" $60 ").await;
    parts.pay("30,00").await;
    parts.start_paying("9.99").await.is(422);
    parts.pay("10").await;
    assert_eq!(parts.balance().await, "0.00 2");

    let generous =
        shop.send_bill(json!({"allow_overpayment": 1, "single_payment_max_amount": 120})).await;
    generous.start_paying("120.01").await.is(422);
    generous.pay("120").await;
    assert_has(
        &generous.read("").await,
        json!({"remaining_balance": "0.00", "overpaid_amount": "20.00", "payment_status_id": 2}),
    );
    assert_eq!(generous.notices().await, ["paid_notice"]);
}

#[tokio::test]
async fn a_currency_keeps_its_own_decimals() {
    let (world, _) = World::open().await;
    for (currency, price, shown, too_fine, zero) in [
        ("JPY", "1370", "¥1,370", "100.5", "0 2"),
        ("KWD", "14.963", "KWD 14.963", "1.0001", "0.000 2"),
    ] {
        let shop = world.shop(json!({"currency": currency})).await;
        let bill = shop.send_bill(json!({"item_list": {"A": price}})).await;
        bill.page().await.says(shown);
        bill.start_paying(too_fine).await.is(422);
        shop.try_cash(too_fine, json!({})).await.refuses(&["transaction_amount"]);
        bill.pay(price).await;
        assert_eq!(
            (bill.payments().await, bill.balance().await),
            (vec![price.to_owned()], zero.into())
        );
    }
}

#[tokio::test]
async fn a_declined_card_can_be_replaced_and_a_repeat_pays_once() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    let gateway = bill.start_paying("40").await.redirect();
    bill.enter_card(&gateway, "4000000000000002").await.is(402).says("declined");
    assert!(!bill.enter_card(&gateway, "4999888877776666").await.is(422).text().contains("4999"));
    assert_eq!(bill.balance().await, "100.00 1");

    let returns = join_all((0..6).map(|_| bill.enter_card(&gateway, "4111 1111 1111 1111"))).await;
    for reply in returns {
        shop.payer.get(&reply.redirect()).await.is(200);
    }
    assert_eq!(bill.payments().await, ["40.00"]);
    assert_eq!(bill.mail_kinds().await, ["invoice", "receipt"]);
}

#[tokio::test]
async fn only_one_gateway_page_can_take_money() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    let first = bill.start_paying("100").await.redirect();
    let racing = join_all((0..8).map(|_| bill.start_paying("100"))).await;
    assert!(racing.iter().all(|reply| [303, 409].contains(&reply.status)), "{racing:?}");
    bill.enter_card(&first, GOOD_CARD).await.is(410).says("nothing was charged");
    let mut pages: Vec<String> =
        racing.into_iter().filter(|reply| reply.status == 303).map(Reply::redirect).collect();
    pages.push(bill.start_paying("100").await.redirect());
    join_all(pages.iter().map(|page| bill.enter_card(page, GOOD_CARD))).await;
    assert_eq!(bill.payments().await, ["100.00"]);

    for change in [
        json!({"status_id": 0}),
        json!({"item_list": {"A": 99}}),
        json!({"item_list": {"A": 200}}),
        json!(null),
    ] {
        let bill = shop.send_bill(json!({})).await;
        let gateway = bill.start_paying("100").await.redirect();
        match change {
            Value::Null => drop(bill.cash("1").await),
            change => drop(bill.edit(change).await.is(200)),
        }
        world.settle().await;
        bill.enter_card(&gateway, GOOD_CARD).await.is(410);
    }
}

#[tokio::test]
async fn attempts_are_limited_to_thirty_an_hour() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    for _ in 0..30 {
        bill.start_paying("1").await.redirect();
    }
    bill.start_paying("1").await.is(429).says("30 payment attempts an hour");
    world.skip_minutes(61).await;
    bill.pay("1").await;
}

#[tokio::test]
async fn the_page_is_private_keeps_text_as_text_and_leaves_the_invoice_alone() {
    let (world, _) = World::open().await;
    let markup = "<img src=x onerror=alert(1)>\"'&";
    let shop = world.shop(json!({"name": markup})).await;
    let fields = ["title", "note", "item_header", "item_footer", "invoice_number"]
        .map(|field| (field, markup));
    let bill =
        shop.send_bill(merged(Value::from_iter(fields), json!({"item_list": {markup: 1}}))).await;
    let before = bill.read("").await;
    world.skip_minutes(1).await;

    let page = bill.page().await.is(200);
    assert_eq!(
        [page.header("referrer-policy"), page.header("cache-control"), page.header("x-robots-tag")],
        ["no-referrer", "no-store", "noindex"]
    );
    assert!(page.header("content-security-policy").contains("default-src 'none'"));
    let gateway = shop.payer.get(&bill.start_paying("1").await.redirect()).await;
    let refused = bill.start_paying(markup).await;
    for html in [
        page.text(),
        gateway.text(),
        refused.text(),
        text(&bill.last_mail().await["html"]),
        world.api.get("/sandbox/inbox").await.text(),
    ] {
        assert!(
            html.contains("&lt;img src=x")
                && !html.contains("<img src=x")
                && !html.contains("<script"),
            "{html}"
        );
    }
    assert_eq!(bill.read("").await, before);
    shop.payer.get(&format!("/quickinvoice?id={}.", bill.id.to_uppercase())).await.is(200);
    for query in [String::new(), "id=x".into(), format!("id={UNKNOWN_ID}")] {
        shop.payer.get(&format!("/quickinvoice/?{query}")).await.is(404).says("Invoice not found");
    }
}
