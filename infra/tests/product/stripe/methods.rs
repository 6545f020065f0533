//! The debit of each currency, and the further ways to pay.

use super::*;

const MORE_WAYS: &str = "More ways to pay";

async fn start(shop: &Shop, bill: &Bill, amount: &str, method: &str) -> Reply {
    let path = format!("/quickinvoice/{}/pay", bill.id);
    shop.payer.form(&path, &[("amount", amount), ("method", method)]).await
}

#[tokio::test]
async fn each_currency_has_its_own_debit_with_its_own_limit_and_its_disputes_are_returns() {
    let (world, shop) = open_with(&["sepa_debit", "bacs_debit"]).await;
    for (currency, kind, most, is_return) in [
        ("EUR", "sepa_debit", "10000", true),
        ("GBP", "bacs_debit", "100000", true),
        ("USD", "us_bank_account", "999999.99", false),
    ] {
        let fields = json!({"currency": currency, "item_list": {"Work": "2000000.00"}});
        let bill = shop.send_bill(fields).await;
        let too_much = if is_return { format!("{most}.01") } else { "1000000".into() };
        start(&shop, &bill, &too_much, "ach").await.is(422).says("largest single payment");
        let page = bill.start_debit(most).await;
        let debit = world.stripe.books().pay_with(&page, kind).unwrap();
        world.stripe.books().end_debit(&debit, true);
        webhooks(&world, &shop).await;
        bill.page().await.says("Bank account ending in 4242");

        world.stripe.books().dispute(&debit, "general").unwrap();
        webhooks(&world, &shop).await;
        let payment = &bill.transactions().await[0];
        assert_eq!(payment["status_id"], 331);
        assert_eq!(payment["return_date"].is_string(), is_return, "{kind}");
    }
    let without_capability = shop.send_bill(json!({"currency": "AUD"})).await;
    start(&shop, &without_capability, "100", "ach").await.is(422);
}

#[tokio::test]
async fn an_account_with_only_sepa_has_no_problem_and_offers_no_ach() {
    let (world, _) = World::open().await;
    let shop = world.shop(json!({"currency": "EUR"})).await;
    world.stripe.books().account.lacks_ach = true;
    world.stripe.books().account.types = vec!["sepa_debit"];
    let connect = async |fields| shop.change("gateway", &json!(shop.id), fields).await.root(200);
    let gateway = connect(json!({"secret_key": KEY, "accepts_ach": 1})).await;
    assert_has(&gateway, json!({"problems": [], "payment_method_types": ["sepa_debit"]}));
    let euros = shop.send_bill(json!({})).await;
    euros.page().await.says("Pay from a bank account");
    let dollars = shop.send_bill(json!({"currency": "USD"})).await;
    start(&shop, &dollars, "100", "ach").await.is(422);

    connect(json!({"accepts_ach": 0})).await;
    start(&shop, &euros, "100", "ach").await.is(422);
}

#[tokio::test]
async fn more_ways_lead_to_what_else_is_on_and_the_payment_is_named_for_it() {
    let (world, shop) = open_with(&["sepa_debit", "ideal", "satispay", "multibanco"]).await;
    let owner = Browser::owner(&shop).await;
    owner.open("/settings/payments").await.says("SEPA Direct Debit, iDEAL");
    let bill = shop.send_bill(json!({"currency": "EUR"})).await;
    bill.page().await.says(MORE_WAYS);
    for (kind, amount, words) in [
        ("ideal", "50", "iDEAL ending in 5264"),
        ("satispay", "30", "Satispay"),
        ("card", "20", "Visa"),
    ] {
        let page = start(&shop, &bill, amount, "more").await.redirect();
        for excluded in ["sepa_debit", "multibanco"] {
            assert_eq!(world.stripe.books().pay_with(&page, excluded), None);
        }
        world.stripe.books().pay_with(&page, kind).unwrap();
        webhooks(&world, &shop).await;
        assert!(text(&bill.last_mail().await["text"]).contains(words), "{kind}");
        world.skip_minutes(1).await;
    }
    assert_eq!(bill.balance().await, "0.00 2");
    assert_eq!(column(&bill.transactions().await, "payment_method"), ["ach", "cc", "cc"]);
    let report = "/reports/payments?from=2031-05-01&to=2031-05-31";
    owner.open(report).await.says("iDEAL").says("Satispay");

    let dollars = shop.send_bill(json!({})).await;
    let cards_only = shop.send_bill(json!({"currency": "EUR"})).await;
    cards_only.edit(json!({"ach_product_transaction_id": null})).await.is(200);
    for bill in [dollars, cards_only] {
        assert!(!bill.page().await.is(200).text().contains(MORE_WAYS));
        start(&shop, &bill, "100", "more").await.is(422);
    }
}
