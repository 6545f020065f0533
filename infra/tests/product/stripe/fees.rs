//! Stripe's fees reach the payment and the journal once each, and never hold up money.

use duebook_tests::fake_stripe::{Pricing, Settlement};
use jiff::civil::date;
use shared::domain::journal::LedgerAccount;
use shared::reports::{Period, journal};

use super::*;

const DAY: i64 = 24 * 60;
const NOT_ALLOWED: &str = "Stripe's fees cannot be booked with this key: \
                           it lacks the permission to read Balance (rak_balance_read).";

/// An invoice of 100 on 1 May 2031 in New York, and a Stripe whose clock is the sandbox's.
struct Merchant {
    world: World,
    shop: Shop,
    bill: Bill,
}

impl Merchant {
    async fn open(pricing: Pricing) -> Self {
        let (world, shop, bill) = open().await;
        world.stripe.books().account.pricing = pricing;
        world.stripe.books().set_time(world.now());
        Self { world, shop, bill }
    }

    async fn with_late_fees() -> Self {
        Self::open(Pricing { is_late: true, ..Pricing::default() }).await
    }

    async fn jump(&self, now: &str) {
        self.world.stripe.books().set_time(now.parse().unwrap());
        self.world.jump(now).await;
    }

    /// In steps, so that each job runs as often as it asks to.
    async fn let_days_pass(&self, days: i64) {
        for _ in 0..days * 2 {
            self.world.skip_minutes(DAY / 2).await;
        }
    }

    async fn webhooks(&self) {
        webhooks(&self.world, &self.shop).await;
    }

    async fn pay_by_card(&self) -> String {
        let intent = pay(&self.world, &self.bill, "100").await;
        self.webhooks().await;
        intent
    }

    async fn start_debit(&self) -> String {
        let page = self.bill.start_debit("100").await;
        let intent = self.world.stripe.books().pay(&page).unwrap();
        self.webhooks().await;
        intent
    }

    async fn payment(&self) -> Value {
        let transactions = self.bill.transactions().await;
        let is_payment = |transaction: &&Value| transaction["previous_transaction_id"].is_null();
        transactions.as_array().unwrap().iter().find(is_payment).unwrap().clone()
    }

    /// The journal's postings to the account, with debits positive.
    async fn postings(&self, account: LedgerAccount) -> Vec<String> {
        let app = &self.world.server.worker().app;
        let location = app.location(&Id::parse(&self.shop.id).unwrap()).await.unwrap();
        let year = Period { from: date(2031, 1, 1), to: date(2031, 12, 31) };
        let mut shown = Vec::new();
        for entry in journal(app, &location, year).await.unwrap() {
            for posting in entry.postings.iter().filter(|posting| posting.account == account) {
                let amount = entry.currency.of(posting.amount).decimal();
                shown.push(format!("{} {amount} {}", entry.day, entry.currency.code()));
            }
        }
        shown
    }

    /// The payment has exactly these fees, and the journal posts exactly these.
    async fn assert_fees(&self, expected: &[&str]) {
        let payment = self.payment().await;
        let shown = |fee: &Value| ["date", "amount", "currency"].map(|name| text(&fee[name]));
        let fees = payment["fees"].as_array().unwrap().iter().map(|fee| shown(fee).join(" "));
        assert_eq!(Vec::from_iter(fees), expected);
        assert_eq!(self.postings(LedgerAccount::GatewayFees).await, expected);
    }

    fn times_asked(&self, intent: &str) -> usize {
        forms_of(&self.world, &format!("GET payment_intents/{intent}")).len()
    }

    fn fail_fee_calls(&self) {
        let is_for_fees = |call: &str| call.starts_with("GET payment_intents/");
        let saboteur = move |call: &str| is_for_fees(call).then_some(Trouble::DownForGood);
        self.world.stripe.books().saboteur = Some(Box::new(saboteur));
    }

    async fn connect(&self, fields: Value) -> Value {
        self.shop.change("gateway", &json!(self.shop.id), fields).await.root(200)
    }

    /// The key passes its check, and then loses the permission.
    async fn lose_permission(&self) {
        self.connect(json!({"secret_key": RESTRICTED_KEY})).await;
        self.world.stripe.books().account.denied = vec!["rak_balance_read"];
    }

    async fn times_told(&self) -> usize {
        let gateway = gateway_of(&self.shop).await;
        gateway["problems"].as_array().unwrap().iter().filter(|told| **told == NOT_ALLOWED).count()
    }
}

#[tokio::test]
async fn a_cards_fee_is_stored_once_under_stripes_id_and_is_taken_from_the_gateways_account() {
    let merchant = Merchant::open(Pricing::default()).await;
    let intent = merchant.pay_by_card().await;
    let id =
        merchant.world.stripe.books().get(&intent)["latest_charge"]["balance_transaction"].clone();
    let fees = json!([{"id": id, "date": "2031-05-01", "amount": "3.20", "currency": "USD"}]);
    assert_eq!(merchant.payment().await["fees"], fees);

    merchant.world.skip_minutes(16).await;
    let asked = merchant.times_asked(&intent);
    merchant.let_days_pass(1).await;
    assert_eq!(merchant.times_asked(&intent), asked, "the checking job has ended");
    merchant.assert_fees(&["2031-05-01 3.20 USD"]).await;
    assert_eq!(
        merchant.postings(LedgerAccount::Gateway).await,
        ["2031-05-01 100.00 USD", "2031-05-01 -3.20 USD"]
    );
    assert_eq!(merchant.bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_late_fee_counts_on_its_own_day_in_the_zone_and_nobody_hears_of_it() {
    let merchant = Merchant::with_late_fees().await;
    let Merchant { world, shop, bill } = &merchant;
    let receiver = Receiver::start().await;
    shop.add("webhook", json!({"url": receiver.url})).await;
    let product = shop.list("locationinfos").await[0]["default_cc"].clone();
    let postback =
        json!({"resource": "transaction", "url": receiver.url, "product_transaction_id": product});
    shop.add("postbackconfig", postback).await;
    merchant.pay_by_card().await;
    world.skip_minutes(16).await;
    assert_eq!(bill.balance().await, "0.00 2");
    merchant.assert_fees(&[]).await;
    let before = merchant.payment().await;
    let inbox = world.api.get("/sandbox/mail").await.json();
    assert!(receiver.take().iter().any(|post| !post.headers.contains_key("webhook-id")));

    // It is still 2 May in New York.
    world.stripe.books().set_time("2031-05-03T03:30:00Z".parse().unwrap());
    world.stripe.books().report_late_fees();
    merchant.jump("2031-05-04T12:00:00Z").await;
    merchant.assert_fees(&["2031-05-02 3.20 USD"]).await;
    assert_eq!(merged(merchant.payment().await, json!({"fees": []})), before);
    assert_eq!(world.api.get("/sandbox/mail").await.json(), inbox);
    assert_eq!(receiver.take().len(), 0);
}

#[tokio::test]
async fn a_fee_of_a_closed_day_goes_on_the_first_open_one_and_stays_there() {
    let merchant = Merchant::with_late_fees().await;
    let Merchant { world, shop, .. } = &merchant;
    let intent = merchant.pay_by_card().await;
    let close = async |day: Value| {
        shop.change("location", &json!(shop.id), json!({"books_closed_through": day}))
            .await
            .is(200);
    };
    world.jump("2031-05-03T12:00:00Z").await;
    close(json!("2031-05-02")).await;
    world.stripe.books().report_late_fees();
    merchant.jump("2031-05-08T12:00:00Z").await;
    merchant.assert_fees(&["2031-05-03 3.20 USD"]).await;
    world.verify().await;

    close(Value::Null).await;
    world.stripe.books().dispute(&intent, "fraudulent").unwrap();
    merchant.webhooks().await;
    merchant.assert_fees(&["2031-05-03 3.20 USD", "2031-05-08 15.00 USD"]).await;
}

#[tokio::test]
async fn a_fee_is_in_the_settlement_currency_and_in_stripes_unit_of_it() {
    for (currency, per_hundred, fee) in [
        ("eur", 90, "2.91 EUR"),
        ("jpy", 150, "465 JPY"),
        // Stripe counts hundredths of a króna, and this fee is 38,890 of them.
        ("isk", 13_400, "389 ISK"),
        ("kwd", 300, "0.900 KWD"),
    ] {
        let settlement = Some(Settlement { currency, per_hundred });
        let merchant = Merchant::open(Pricing { settlement, ..Pricing::default() }).await;
        merchant.pay_by_card().await;
        merchant.assert_fees(&[&format!("2031-05-01 {fee}")]).await;
        assert!(
            merchant.postings(LedgerAccount::Gateway).await.contains(&format!("2031-05-01 -{fee}"))
        );
        assert_eq!(merchant.bill.balance().await, "0.00 2");
    }
}

#[tokio::test]
async fn a_debits_fee_waits_for_its_money_also_when_every_webhook_is_lost() {
    let merchant = Merchant::open(Pricing::default()).await;
    let intent = merchant.start_debit().await;
    merchant.jump("2031-05-03T12:00:00Z").await;
    merchant.assert_fees(&[]).await;
    merchant.world.stripe.books().end_debit(&intent, true);
    merchant.jump("2031-05-05T12:00:00Z").await;
    merchant.assert_fees(&["2031-05-05 0.80 USD"]).await;
}

#[tokio::test]
async fn a_failed_debit_costs_its_failures_fee_even_if_that_comes_late() {
    let merchant = Merchant::open(Pricing::default()).await;
    let intent = merchant.start_debit().await;
    merchant.jump("2031-05-05T12:00:00Z").await;
    merchant.world.stripe.books().account.pricing.is_late = true;
    merchant.world.stripe.books().end_debit(&intent, false);
    merchant.webhooks().await;
    merchant.jump("2031-05-06T12:00:00Z").await;
    merchant.world.stripe.books().report_late_fees();
    merchant.let_days_pass(3).await;
    assert_eq!(merchant.payment().await["status_id"], 301);
    merchant.assert_fees(&["2031-05-05 0.80 USD", "2031-05-06 3.20 USD"]).await;
    assert_eq!(merchant.bill.balance().await, "100.00 1");
}

#[tokio::test]
async fn the_fees_of_refunds_and_disputes_are_the_payments_and_can_come_back() {
    let pricing = Pricing { refund: 25, returns_dispute_fee: true, ..Pricing::default() };
    let merchant = Merchant::open(pricing).await;
    let Merchant { world, shop, bill } = &merchant;
    let intent = merchant.pay_by_card().await;
    merchant.jump("2031-05-02T12:00:00Z").await;
    shop.refund(&merchant.payment().await, "30", json!({})).await.is(201);
    merchant.webhooks().await;
    merchant.jump("2031-05-03T12:00:00Z").await;
    let refund = world.stripe.books().ids("re_", "succeeded").remove(0);
    world.stripe.books().end_refund(&refund, false);
    merchant.webhooks().await;

    // Of the dispute, duebook hears only when it is over. Our clock goes first, since a job that met
    // a fee of the future would date it today.
    world.jump("2031-05-07T12:00:00Z").await;
    world.stripe.books().set_time("2031-05-04T12:00:00Z".parse().unwrap());
    let dispute = world.stripe.books().dispute(&intent, "fraudulent").unwrap();
    world.stripe.books().set_time("2031-05-06T12:00:00Z".parse().unwrap());
    world.stripe.books().end_dispute(&dispute, true);
    world.stripe.books().set_time(world.now());
    merchant.webhooks().await;
    let fees = [
        "2031-05-01 3.20 USD",
        "2031-05-02 0.25 USD",
        "2031-05-03 -0.25 USD",
        "2031-05-04 15.00 USD",
        "2031-05-06 -15.00 USD",
    ];
    merchant.assert_fees(&fees).await;
    assert_eq!(bill.transactions().await[1]["fees"], json!([]));
    assert_eq!(bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_key_that_may_not_read_fees_holds_up_no_money_and_the_merchant_is_told() {
    let merchant = Merchant::open(Pricing::default()).await;
    let Merchant { world, shop, bill } = &merchant;
    merchant.lose_permission().await;
    assert_eq!(merchant.times_told().await, 0);
    let intent = merchant.pay_by_card().await;
    assert_eq!(bill.balance().await, "0.00 2");
    assert_eq!(merchant.times_told().await, 1);
    let page = Browser::owner(shop).await.open("/settings/payments").await;
    page.says("Needs attention").says("fees cannot be booked with this key");

    let refund = shop.refund(&merchant.payment().await, "30", json!({})).await.root(201);
    assert_eq!(refund["status_id"], 111);
    world.stripe.books().dispute(&intent, "fraudulent").unwrap();
    merchant.webhooks().await;
    assert_eq!(bill.balance().await, "100.00 1");
    merchant.assert_fees(&["2031-05-01 15.00 USD"]).await;
    merchant.connect(json!({})).await;
    assert_eq!(merchant.times_told().await, 1, "the check finds it too");

    merchant.let_days_pass(2).await;
    world.stripe.books().account.denied.clear();
    merchant.connect(json!({})).await;
    merchant.let_days_pass(3).await;
    assert_eq!(merchant.times_told().await, 0);
    merchant.assert_fees(&["2031-05-01 15.00 USD", "2031-05-01 3.20 USD"]).await;
}

#[tokio::test]
async fn a_fee_that_is_refused_or_never_comes_is_asked_for_a_few_times_and_then_given_up() {
    for (is_refused, tries) in [(true, 4), (false, 5)] {
        let merchant = Merchant::with_late_fees().await;
        if is_refused {
            merchant.lose_permission().await;
        }
        let intent = pay(&merchant.world, &merchant.bill, "100").await;
        merchant.world.skip_minutes(16).await;
        merchant.let_days_pass(21).await;
        assert_eq!(merchant.times_asked(&intent), tries);
        let jobs = merchant.world.table().of_kind("job");
        assert!(!jobs.iter().any(|job| job.data().contains("check_attempt")));
        assert_eq!(merchant.bill.balance().await, "0.00 2");
    }
}

#[tokio::test]
async fn a_fault_leaves_the_money_booked_and_is_retried() {
    let merchant = Merchant::open(Pricing::default()).await;
    merchant.fail_fee_calls();
    let intent = pay(&merchant.world, &merchant.bill, "100").await;
    merchant.world.skip_minutes(16).await;
    assert_eq!(merchant.bill.balance().await, "0.00 2");
    merchant.world.stripe.books().refund(&intent, 3_000, None).unwrap();
    merchant.webhooks().await;
    assert_eq!(merchant.bill.balance().await, "30.00 3");
    merchant.assert_fees(&[]).await;

    merchant.world.stripe.books().saboteur = None;
    merchant.world.skip_minutes(60).await;
    merchant.assert_fees(&["2031-05-01 3.20 USD"]).await;
}

#[tokio::test]
async fn a_lasting_fault_parks_the_job_and_a_retry_brings_the_fee() {
    let merchant = Merchant::open(Pricing::default()).await;
    merchant.fail_fee_calls();
    merchant.pay_by_card().await;
    merchant.let_days_pass(5).await;
    let parked = merchant.shop.list("failedjobs").await;
    assert_eq!(column(&parked, "kind"), ["payment"]);

    merchant.world.stripe.books().saboteur = None;
    let retry = format!("/v2/failedjobs/{}/retry", text(&parked[0]["id"]));
    merchant.shop.post(&retry, json!({})).await.is(204);
    merchant.world.settle().await;
    merchant.assert_fees(&["2031-05-01 3.20 USD"]).await;
}

#[tokio::test]
async fn a_payment_of_the_last_release_gets_no_fee() {
    let merchant = Merchant::with_late_fees().await;
    let intent = merchant.pay_by_card().await;
    // That release stored no day with a payment.
    let table = merchant.world.table();
    for item in [table.of_kind("transaction"), table.of_kind("transactions")].concat() {
        table.put(&item.replacing(r#""booked":"2031-05-01","#, ""));
    }
    merchant.world.stripe.books().report_late_fees();
    merchant.world.stripe.books().dispute(&intent, "fraudulent").unwrap();
    merchant.webhooks().await;
    merchant.let_days_pass(1).await;
    assert_eq!(merchant.bill.balance().await, "100.00 1");
    merchant.assert_fees(&[]).await;
}

#[tokio::test]
async fn the_sandboxs_gateway_takes_no_fee() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    bill.pay("100").await;
    world.skip_minutes(16).await;
    let merchant = Merchant { world, shop, bill };
    merchant.assert_fees(&[]).await;
    assert_eq!(merchant.postings(LedgerAccount::Gateway).await, ["2031-05-01 100.00 USD"]);
}
