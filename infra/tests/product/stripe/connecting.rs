//! Connecting Stripe with one key, and what the check then says.

use duebook_tests::fake_stripe::{LIVE_KEY, signed_with};
use futures_util::future::join_all;
use shared::ports::Trial;

use super::*;

async fn connect(shop: &Shop, fields: Value) -> Reply {
    shop.change("gateway", &json!(shop.id), fields).await
}

fn endpoints(world: &World) -> Vec<String> {
    world.stripe.books().ids("we_", "enabled")
}

fn problems(gateway: &Value) -> Vec<String> {
    gateway["problems"].as_array().unwrap().iter().map(text).collect()
}

/// Stripe has one endpoint, and duebook knows it and accepts what it signs. Returns its id.
async fn only_endpoint(world: &World, shop: &Shop) -> String {
    let id = text(&gateway_of(shop).await["webhook_endpoint_id"]);
    assert_eq!(endpoints(world), [id.as_str()]);
    let secret = world.stripe.books().secret_of(&id);
    let (signature, body) = signed_with(&secret, &json!({"type": "checkout.session.expired"}));
    post(shop, &signature, body).await.is(200);
    id
}

#[tokio::test]
async fn one_key_connects_and_a_payment_arrives_by_the_created_endpoint() {
    let (world, shop) = World::open().await;
    let answer = connect(&shop, json!({"secret_key": KEY, "accepts_ach": 1})).await;
    assert!(!answer.text().contains("whsec_") && !answer.text().contains(KEY));
    let gateway = answer.root(200);
    assert_has(&gateway, json!({"provider": "stripe", "problems": []}));
    let id = only_endpoint(&world, &shop).await;
    let endpoint = world.stripe.books().get(&id).clone();
    assert_has(
        &endpoint,
        json!({"url": gateway["webhook_url"], "api_version": "2026-12-16.endive"}),
    );
    assert_eq!(endpoint["enabled_events"].as_array().unwrap().len(), 17);
    assert_eq!(world.stripe.books().ids("cs_", "expired").len(), 2);
    assert_eq!(world.stripe.books().ids("cs_", "open"), [""; 0]);
    assert_eq!(world.stripe.books().all("re_").count(), 0);

    let bill = shop.send_bill(json!({})).await;
    pay(&world, &bill, "100").await;
    let event = world.stripe.books().outbox.pop().unwrap();
    assert!(endpoint["enabled_events"].as_array().unwrap().contains(&event["type"]));
    let secret = world.stripe.books().secret_of(&id);
    let (signature, body) = signed_with(&secret, &event);
    post(&shop, &signature, body).await.is(200);
    world.settle().await;
    assert_eq!(bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn connecting_again_or_in_several_tabs_leaves_one_endpoint() {
    let (world, shop) = World::open().await;
    for answer in join_all((0..3).map(|_| connect(&shop, json!({"secret_key": KEY})))).await {
        answer.is(200);
    }
    let first = only_endpoint(&world, &shop).await;
    connect(&shop, json!({"secret_key": KEY})).await.is(200);
    assert_eq!(only_endpoint(&world, &shop).await, first);

    let keys = [RESTRICTED_KEY, KEY, RESTRICTED_KEY];
    for answer in join_all(keys.map(|key| connect(&shop, json!({"secret_key": key})))).await {
        answer.is(200);
    }
    assert_ne!(only_endpoint(&world, &shop).await, first);
}

#[tokio::test]
async fn an_endpoint_whose_secret_never_arrived_is_replaced() {
    let (world, shop) = World::open().await;
    let lose = |call: &str| (call == "POST webhook_endpoints").then_some(Trouble::LostAnswer);
    world.stripe.books().saboteur = Some(Box::new(lose));
    connect(&shop, json!({"secret_key": KEY})).await.refuses(&["webhook_secret"]);
    let orphans = endpoints(&world);
    assert_eq!(orphans.len(), 1);
    world.stripe.books().saboteur = None;
    connect(&shop, json!({"secret_key": KEY})).await.is(200);
    assert_ne!(only_endpoint(&world, &shop).await, orphans[0]);
}

#[tokio::test]
async fn the_endpoint_is_repaired_and_outlives_a_key_that_cannot_renew_it() {
    let (world, shop) = World::open().await;
    connect(&shop, json!({"secret_key": KEY})).await.is(200);
    let deleted = only_endpoint(&world, &shop).await;
    world.stripe.books().delete_endpoint(&deleted);
    connect(&shop, json!({})).await.is(200);
    let repaired = only_endpoint(&world, &shop).await;

    world.stripe.books().account.denied = vec!["rak_webhook_write"];
    connect(&shop, json!({"secret_key": RESTRICTED_KEY})).await.is(200);
    assert_eq!(only_endpoint(&world, &shop).await, repaired);
}

#[tokio::test]
async fn disconnecting_deletes_only_the_locations_own_endpoint() {
    let (world, shop) = World::open().await;
    let neighbour = world.shop(json!({})).await;
    let path = format!("/v2/gateways/{}", shop.id);
    shop.delete(&path).await.is(404);
    connect(&shop, json!({"secret_key": KEY})).await.is(200);
    connect(&neighbour, json!({"secret_key": KEY})).await.is(200);
    neighbour.delete(&path).await.is(404);
    shop.user("staff").await.delete(&path).await.is(403);
    assert_eq!(endpoints(&world).len(), 2);

    let gateway = shop.delete(&path).await.root(200);
    assert_has(&gateway, json!({"provider": "sandbox", "webhook_endpoint_id": null}));
    only_endpoint(&world, &neighbour).await;
    neighbour.delete(&format!("/v2/gateways/{}", neighbour.id)).await.is(200);
    connect(&shop, json!({"is_active": 1})).await.is(200);
    only_endpoint(&world, &shop).await;
}

#[tokio::test]
async fn the_check_names_all_that_is_missing_until_it_is_mended() {
    let (world, shop) = World::open().await;
    let denied = ["rak_refund_write", "rak_charge_read", "rak_dispute_read", "rak_event_read"];
    world.stripe.books().account.denied = denied.into();
    world.stripe.books().account.lacks_ach = true;
    let fields = json!({"secret_key": RESTRICTED_KEY, "accepts_ach": 1});
    let found = problems(&connect(&shop, fields).await.root(200));
    assert_eq!(
        found,
        [
            "ACH Direct Debit is inactive at Stripe. Turn it on there, or stop offering bank debits.",
            "Stripe refused a trial bank debit in USD: None of the allowed payment method types is available.",
            "The key is not enough: it lacks the permission to write Refunds (rak_refund_write).",
            "The key is not enough: it lacks the permission to read Charges (rak_charge_read).",
            "The key is not enough: it lacks the permission to read Disputes (rak_dispute_read).",
            "The key is not enough: it lacks the permission to read Events (rak_event_read).",
        ]
    );
    assert_eq!(problems(&gateway_of(&shop).await), found);
    assert_eq!(problems(&gateway_of(&world.shop(json!({})).await).await), [""; 0]);
    let page = Browser::owner(&shop).await.open("/settings/payments").await;
    found.iter().fold(page.says("Needs attention"), |page, problem| page.says(problem));

    world.stripe.books().account.denied.clear();
    let mended = connect(&shop, json!({"accepts_ach": 0})).await.root(200);
    assert_eq!(problems(&mended), [""; 0]);
}

#[tokio::test]
async fn a_key_that_cannot_connect_is_refused_with_all_else_that_it_lacks() {
    let (world, shop) = World::open().await;
    for (denied, fields) in [
        ("rak_accounts_kyc_basic_read", vec!["secret_key"]),
        ("rak_webhook_write", vec!["secret_key", "webhook_secret"]),
    ] {
        world.stripe.books().account.denied = vec![denied, "rak_checkout_session_write"];
        let refusal = connect(&shop, json!({"secret_key": RESTRICTED_KEY})).await.refuses(&fields);
        let refusal = refusal.says(denied).says("write Checkout Sessions");
        assert!(!refusal.text().contains(RESTRICTED_KEY));
        assert_eq!(gateway_of(&shop).await["stripe_account_id"], Value::Null);
    }
}

#[tokio::test]
async fn a_live_account_that_is_not_activated_is_named() {
    let (world, _shop) = World::open().await;
    world.stripe.books().account.is_not_activated = true;
    let setup = world.server.worker().app.stripe.setup(LIVE_KEY.into());
    let trial = Trial { currency: Currency::USD, takes_bank: false, return_url: &world.stripe.url };
    assert_eq!(
        setup.check(trial).await.problems,
        [
            "The account cannot take payments yet. Finish activating it at Stripe.",
            "Stripe refused a trial card payment in USD: Your account cannot make live charges.",
        ]
    );
}

#[tokio::test]
async fn a_secret_entered_by_hand_serves_where_stripe_cannot_reach_and_survives_a_new_key() {
    let (world, shop) = World::open().await;
    world.stripe.books().account.refuses_local_urls = true;
    let refusal = connect(&shop, json!({"secret_key": KEY})).await.refuses(&["webhook_secret"]);
    refusal.says("publicly accessible").says("enter its signing secret");

    world.stripe.books().account.refuses_local_urls = false;
    connect(&shop, json!({"secret_key": KEY, "webhook_secret": WEBHOOK_SECRET})).await.is(200);
    let gateway = connect(&shop, json!({"secret_key": RESTRICTED_KEY})).await.root(200);
    assert!(problems(&gateway)[0].starts_with("Stripe has no enabled webhook endpoint"));
    assert_eq!(endpoints(&world), [""; 0]);
    let (signature, body) = signed(&json!({"type": "checkout.session.expired"}));
    post(&shop, &signature, body).await.is(200);
}

#[tokio::test]
async fn an_endpoint_added_by_hand_is_checked_and_takes_the_place_of_ours() {
    let (world, shop) = World::open().await;
    let url = text(&connect(&shop, json!({"secret_key": KEY})).await.root(200)["webhook_url"]);
    // A secret that was rolled at Stripe is still that of our endpoint.
    connect(&shop, json!({"webhook_secret": "whsec_after_rolling"})).await.is(200);
    assert_eq!(endpoints(&world).len(), 1);
    world.stripe.books().saboteur =
        Some(Box::new(|call| (call == "GET webhook_endpoints").then_some(Trouble::Down)));
    connect(&shop, json!({"webhook_secret": "whsec_rolled_again"})).await.is(200);
    world.stripe.books().saboteur = None;
    assert_eq!(endpoints(&world).len(), 1, "also if the endpoints cannot be listed");

    let own = world.stripe.books().add_endpoint(&url, &["checkout.session.completed"]);
    connect(&shop, json!({})).await.is(200).says("a second webhook endpoint");
    let gateway = connect(&shop, json!({"webhook_secret": WEBHOOK_SECRET})).await.root(200);
    assert_eq!(endpoints(&world), [own]);
    assert!(problems(&gateway)[0].contains("lacks these events: checkout.session.async_payment"));
}

#[tokio::test]
async fn the_switches_work_while_stripe_is_down() {
    let (world, shop) = World::open().await;
    connect(&shop, json!({"secret_key": KEY})).await.is(200);
    world.stripe.books().saboteur = Some(Box::new(|_| Some(Trouble::Down)));
    assert_eq!(connect(&shop, json!({"is_active": 0})).await.root(200)["provider"], "sandbox");
    let gateway = connect(&shop, json!({"is_active": 1})).await.root(200);
    assert_eq!(gateway["provider"], "stripe");
    assert!(problems(&gateway)[0].contains("could not be reached"));
    only_endpoint(&world, &shop).await;
}

#[tokio::test]
async fn the_dashboard_connects_with_one_key_and_disconnects() {
    let (world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let form = async |action| Form::on(&browser.open("/settings/payments").await, action);
    let connecting = form("/settings/payments/stripe").await.typing("secret_key", KEY);
    browser.save(&connecting).await.is(303);
    let id = only_endpoint(&world, &shop).await;
    browser.open("/settings/payments").await.says("Connected").says(&id);

    browser.save(&form("/settings/payments/disconnect").await).await.is(303);
    browser.open("/settings/payments").await.says("No customer can pay through Stripe");
    assert_eq!(endpoints(&world), [""; 0]);
}
