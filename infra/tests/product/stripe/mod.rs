//! Stripe, played by our own fake.

mod automatic;
mod connecting;
mod disputes;
mod fees;
mod methods;
mod sessions;

use duebook_tests::fake_stripe::{KEY, RESTRICTED_KEY, Trouble, WEBHOOK_SECRET, signed};
use shared::domain::attempt::{Attempt, AttemptState};
use shared::domain::ids::Id;
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::reversal::State;
use shared::domain::transaction::{Method as Way, Provider};
use shared::payments::sandbox_gateway::SandboxGateway;
use shared::ports::{Checkout, Gateway, Outcome};

use crate::support::*;

async fn open() -> (World, Shop, Bill) {
    let (world, shop) = open_with(&[]).await;
    let bill = shop.send_bill(json!({})).await;
    (world, shop, bill)
}

/// The account has these types on, besides cards and ACH.
async fn open_with(types: &[&'static str]) -> (World, Shop) {
    let (world, shop) = World::open().await;
    world.stripe.books().account.types = types.into();
    let keys = json!({"secret_key": KEY, "webhook_secret": WEBHOOK_SECRET, "accepts_ach": 1});
    assert!(
        !shop
            .change("gateway", &json!(shop.id), keys)
            .await
            .is(200)
            .says("acct_fake")
            .text()
            .contains(KEY)
    );
    // The trial sessions have left events.
    world.stripe.books().outbox.clear();
    (world, shop)
}

async fn post(shop: &Shop, signature: &str, body: String) -> Reply {
    shop.payer
        .with("stripe-signature", signature)
        .raw(Method::POST, &format!("/stripe/{}", shop.id), "application/json", body)
        .await
}

/// Each event that is waiting, the latest first, three times over.
async fn webhooks(world: &World, shop: &Shop) {
    let events = std::mem::take(&mut world.stripe.books().outbox);
    assert!(!events.is_empty());
    for event in events.iter().rev().flat_map(|event| [event; 3]) {
        let (signature, body) = signed(event);
        post(shop, &signature, body).await.is(200);
    }
    world.settle().await;
}

async fn pay(world: &World, bill: &Bill, amount: &str) -> String {
    let page = bill.start_paying(amount).await.redirect();
    world.stripe.books().pay(&page).unwrap()
}

/// The forms of the requests that made this call, oldest first.
fn forms_of(world: &World, call: &str) -> Vec<Value> {
    let books = world.stripe.books();
    let made = books.requests.iter().filter(|request| request["call"] == call);
    made.map(|request| request["form"].clone()).collect()
}

async fn gateway_of(shop: &Shop) -> Value {
    shop.list(&format!("gateways/{}", shop.id)).await
}

/// What both gateways must do. `pay` plays the payer on the gateway's page.
async fn contract(
    world: &World,
    bill: &Bill,
    shop: &Shop,
    gateway: &dyn Gateway,
    pay: impl AsyncFn(&str),
) {
    let app = &world.server.worker().app;
    let urls = &world.server.worker().urls;
    let attempt = || Attempt {
        id: app.new_id(),
        location: Id::parse(&shop.id).unwrap(),
        invoice: Id::parse(&bill.id).unwrap(),
        shares: Vec::new(),
        visitor: None,
        charge: None,
        currency: Currency::USD,
        amount: Money(4_000),
        method: Way::Card,
        provider: Provider::Sandbox,
        started: app.now(),
        session: None,
        state: AttemptState::Open,
    };
    let open = async |attempt: &Attempt| {
        gateway
            .open(Checkout {
                attempt,
                description: "Work".into(),
                invoice_number: None,
                accepts_bank: true,
                more_ways: false,
                email: None,
                saved: Vec::new(),
                language: Language::English,
                urls,
            })
            .await
            .unwrap()
    };
    let left = attempt();
    let paid = attempt();
    let session = open(&left).await;
    assert_eq!(open(&left).await.id, session.id);
    assert!(matches!(gateway.look_up(&left, &session.id).await.unwrap(), Outcome::Open));
    for _ in 0..2 {
        assert!(matches!(gateway.expire(&left, &session.id).await.unwrap(), Outcome::Expired));
    }
    pay(&session.url).await;
    assert!(matches!(gateway.look_up(&left, &session.id).await.unwrap(), Outcome::Expired));

    let session = open(&paid).await;
    pay(&session.url).await;
    let Outcome::Paid { amount: Money(4_000), payment } =
        gateway.expire(&paid, &session.id).await.unwrap()
    else {
        panic!("a late expiry reports the payment")
    };
    assert_eq!(gateway.attempt_of(&payment.id).await.unwrap(), Some(paid.id.clone()));
    let refund = app.new_id();
    for _ in 0..2 {
        gateway
            .refund(&payment.id, &refund, Currency::USD.of(Money(2_500)))
            .await
            .unwrap()
            .unwrap();
    }
    gateway
        .refund(&payment.id, &app.new_id(), Currency::USD.of(Money(1_501)))
        .await
        .unwrap()
        .unwrap_err();
    let reports = gateway.reversals(&payment.id, Currency::USD).await.unwrap();
    assert_eq!(
        Vec::from_iter(reports.into_iter().map(|report| (report.own, report.amount, report.state))),
        [(Some(refund), Money(2_500), State::Done)]
    );
}

#[tokio::test]
async fn both_gateways_keep_one_contract() {
    let (world, shop, bill) = open().await;
    let app = &world.server.worker().app;
    contract(&world, &bill, &shop, &SandboxGateway(app.clone()), async |page| {
        drop(bill.enter_card(page, GOOD_CARD).await)
    })
    .await;
    contract(&world, &bill, &shop, &*app.stripe.gateway(KEY.into()), async |page| {
        drop(world.stripe.books().pay(page))
    })
    .await;
}

#[tokio::test]
async fn d2_webhooks_and_returns_in_any_order_make_one_payment() {
    for webhook_first in [true, false] {
        let (world, shop, bill) = open().await;
        pay(&world, &bill, "40").await;
        let back = text(&world.stripe.books().all("cs_").last().unwrap()["success_url"]);
        if !webhook_first {
            shop.payer.get(&back).await.says("$40.00 was received");
        }
        webhooks(&world, &shop).await;
        shop.payer.get(&back).await.is(200);
        assert_eq!(
            (bill.payments().await, bill.balance().await.as_str()),
            (vec!["40.00".into()], "60.00 3")
        );
        assert_eq!(bill.mail_kinds().await, ["invoice", "receipt"]);
    }
}

#[tokio::test]
async fn wrong_keys_and_unsigned_events_are_refused() {
    let (world, shop, bill) = open().await;
    for (key, value) in
        [("secret_key", "sk_live_x"), ("secret_key", "sk_test_other"), ("webhook_secret", "plain")]
    {
        shop.change("gateway", &json!(shop.id), json!({key: value})).await.refuses(&[key]);
    }
    pay(&world, &bill, "40").await;
    let (signature, body) = signed(&world.stripe.books().outbox[0]);
    post(&shop, &signature, body.clone() + " ").await.is(400);
    post(&shop, "", body.clone()).await.is(400);
    assert!(post(&world.shop(json!({})).await, &signature, body).await.status >= 400);
    assert_eq!(bill.balance().await, "100.00 1");
}

#[tokio::test]
async fn a_payment_whose_every_notice_is_lost_is_found_even_on_a_deleted_invoice() {
    let (world, shop, bill) = open().await;
    pay(&world, &bill, "100").await;
    world.skip_minutes(16).await;
    assert_eq!(bill.balance().await, "0.00 2");

    let gone = shop.send_bill(json!({})).await;
    pay(&world, &gone, "100").await;
    shop.delete(&gone.path).await.is(204);
    world.settle().await;
    assert_eq!(gone.payments().await, ["100.00"]);
    assert!(gone.notices().await.contains(&"overpaid_notice".into()));
}

#[tokio::test]
async fn a_refund_that_times_out_stays_reserved_and_is_made_once() {
    let (world, shop, bill) = open().await;
    let intent = pay(&world, &bill, "100").await;
    webhooks(&world, &shop).await;
    let payment = bill.transactions().await[0].clone();
    world.stripe.books().saboteur = Some(Box::new(|_| Some(Trouble::LostAnswer)));
    assert_eq!(shop.refund(&payment, "70", json!({})).await.root(201)["status_id"], 131);
    shop.refund(&payment, "31", json!({})).await.refuses(&["transaction_amount"]);
    world.stripe.books().saboteur = None;
    world.stripe.books().forget_idempotency_keys();
    world.skip_minutes(25 * 60).await;
    assert_eq!(
        (bill.balance().await.as_str(), world.stripe.books().net(&intent)),
        ("70.00 3", 3_000)
    );
}

#[tokio::test]
async fn refunds_made_at_stripe_and_disputes_move_the_balance() {
    let (world, shop, bill) = open().await;
    let intent = pay(&world, &bill, "100").await;
    let dispute = world.stripe.books().dispute(&intent, "fraudulent").unwrap();
    webhooks(&world, &shop).await;
    assert_eq!(
        (bill.balance().await.as_str(), &bill.transactions().await[0]["status_id"]),
        ("100.00 1", &json!(331))
    );
    world.stripe.books().end_dispute(&dispute, true);
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "0.00 2");

    let refund = world.stripe.books().refund(&intent, 2_500, None).unwrap();
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "25.00 3");
    world.stripe.books().end_refund(&refund, false);
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_debit_that_fails_is_told_and_the_invoice_can_be_paid_again() {
    let (world, shop, bill) = open().await;
    let page = bill.start_debit("100").await;
    let intent = world.stripe.books().pay(&page).unwrap();
    webhooks(&world, &shop).await;
    world.stripe.books().end_debit(&intent, false);
    webhooks(&world, &shop).await;
    assert_eq!(column(&bill.transactions().await, "status_id"), ["301"]);
    assert_eq!(bill.mail_kinds().await, ["invoice", "payment_pending", "payment_failed"]);
    bill.start_paying("100").await.is(303);
}

#[tokio::test]
async fn c1_yen_have_no_decimals_at_the_gateway() {
    let (world, shop, _) = open().await;
    let bill = shop
        .priced(json!({
            "currency": "JPY",
            "lines": [{"description": "A", "quantity": 3, "unit_price": 415, "tax_rate": 10}],
        }))
        .await;
    assert_has(
        &bill.read("").await["totals"],
        json!({"net": "1245", "tax": "125", "total": "1370"}),
    );
    shop.try_cash("100.5", json!({"quick_invoice_id": bill.id}))
        .await
        .refuses(&["transaction_amount"]);
    let intent = pay(&world, &bill, "1370").await;
    assert_eq!(world.stripe.books().net(&intent), 1_370);
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "0 2");
}

#[tokio::test]
async fn a_dispute_that_is_won_after_a_second_payment_tells_the_merchant() {
    let (world, shop, bill) = open().await;
    let intent = pay(&world, &bill, "100").await;
    let dispute = world.stripe.books().dispute(&intent, "fraudulent").unwrap();
    webhooks(&world, &shop).await;
    bill.cash("100").await;
    world.stripe.books().end_dispute(&dispute, true);
    webhooks(&world, &shop).await;
    assert_eq!(
        (bill.read("").await["overpaid_amount"].clone(), bill.notices().await.pop().unwrap()),
        (json!("100.00"), "overpaid_notice".into())
    );
}

#[tokio::test]
async fn a_refund_that_was_booked_as_failed_is_booked_once_if_stripe_made_it_after_all() {
    let (world, shop, bill) = open().await;
    let intent = pay(&world, &bill, "100").await;
    webhooks(&world, &shop).await;
    shop.change("gateway", &json!(shop.id), json!({"secret_key": RESTRICTED_KEY})).await.is(200);
    world.stripe.books().account.denied = vec!["rak_refund_write"];
    let failed = shop.refund(&bill.transactions().await[0], "70", json!({})).await.root(201);
    assert_eq!(failed["status_id"], 301);

    let made = world.stripe.books().refund(&intent, 7_000, failed["id"].as_str()).unwrap();
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "70.00 3");
    world.stripe.books().end_refund(&made, false);
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "0.00 2");
}
