//! Saving a method at Stripe, and charging it.

use duebook_tests::fake_stripe::Behaviour;

use super::*;

const BEFORE_DUE: &str = "2031-05-19T23:00:00Z";
const AFTER_DUE: &str = "2031-05-21T03:00:00Z";
const AFTER_FIRST_RETRY: &str = "2031-05-24T03:00:00Z";
const CONFIRM: &str = "/confirm";

/// A customer with one invoice of 100, which is due on 20 May.
struct Customer {
    contact: Value,
    bill: Bill,
    shop: Shop,
}

impl Customer {
    async fn billed_in(shop: &Shop, currency: &str) -> Self {
        let fields = json!({"last_name": "Reyes", "email": "payer@example.com"});
        let contact = shop.add("contact", fields).await;
        let bill = shop.send_bill(json!({"contact_id": contact["id"], "currency": currency})).await;
        Self { contact, bill, shop: shop.clone() }
    }

    fn path(&self) -> String {
        format!("/v2/contacts/{}", text(&self.contact["id"]))
    }

    /// Returns the address of Stripe's page.
    async fn agree(&self, method: &str) -> String {
        let link = self.shop.post(&format!("{}/autopaylink", self.path()), json!({})).await.json();
        let fields = [("consent", "1"), ("method", method)];
        self.shop.payer.form(&text(&link["link"]["url"]), &fields).await.redirect()
    }

    /// Returns the card's id at Stripe.
    async fn save_card(&self, world: &World, behaviour: Behaviour) -> String {
        let page = self.agree("cc").await;
        let card = world.stripe.books().save(&page, behaviour).unwrap();
        webhooks(world, &self.shop).await;
        card
    }

    async fn pays_automatically(&self) -> bool {
        self.shop.get(&self.path()).await.root(200)["autopay"] == 1
    }

    /// The status of each charge that reached the bank.
    fn charges(&self, world: &World) -> Vec<String> {
        let all = world.stripe.books().charged().into_iter();
        all.filter(|one| one.invoice == self.bill.id).map(|one| one.status).collect()
    }
}

#[tokio::test]
async fn a_saved_card_is_charged_on_the_due_date_without_any_webhook() {
    let (world, shop, _) = open().await;
    world.stripe.books().account.manages_payments = true;
    let customer = Customer::billed_in(&shop, "USD").await;
    let page = customer.agree("cc").await;
    let form = forms_of(&world, "POST checkout/sessions").pop().unwrap();
    assert!(text(&form["custom_text[submit][message]"]).starts_with("I allow"));
    assert_eq!(form["success_url"], form["cancel_url"]);
    let card = world.stripe.books().save_number(&page, "4242424242424242").unwrap();
    world.skip_minutes(16).await;
    assert!(customer.pays_automatically().await);

    // This page is expired before the charge.
    customer.bill.start_paying("100").await.is(303);

    world.jump(BEFORE_DUE).await;
    assert_eq!(customer.charges(&world), [""; 0]);
    world.jump(AFTER_DUE).await;
    assert_eq!(customer.charges(&world), ["succeeded"]);
    assert_eq!(world.stripe.books().ids("cs_", "open"), [""; 0]);
    assert_eq!(customer.bill.balance().await, "0.00 2");
    customer.bill.page().await.says("Visa ending in 4242");
    world.skip_minutes(16).await;
    let payment = format!("transactions/{}", text(&customer.bill.transactions().await[0]["id"]));
    assert_eq!(shop.list(&payment).await["fees"][0]["amount"], "3.20");

    // A customer who was deleted at Stripe is made anew, and the card that this replaces counts as removed.
    let deleted = text(&world.stripe.books().get(&card)["customer"]);
    world.stripe.books().delete_customer(&deleted);
    let second = customer.save_card(&world, Behaviour::Pays).await;
    assert_ne!(world.stripe.books().get(&second)["customer"], deleted);
    assert_eq!(forms_of(&world, &format!("POST payment_methods/{card}/detach")).len(), 1);
    shop.delete(&customer.path()).await.is(204);
    world.settle().await;
    assert_eq!(world.stripe.books().get(&second)["customer"], Value::Null);
}

#[tokio::test]
async fn only_the_portal_leads_to_a_page_with_the_saved_methods() {
    let (world, shop, _) = open().await;
    let customer = Customer::billed_in(&shop, "USD").await;
    let card = customer.save_card(&world, Behaviour::Pays).await;
    let at_stripe = text(&world.stripe.books().get(&card)["customer"]);
    let customer_of = |page: String| {
        world.stripe.books().get(page.rsplit('/').next().unwrap())["customer"].clone()
    };
    assert_eq!(customer_of(customer.bill.start_paying("100").await.redirect()), Value::Null);

    let link = shop.post(&format!("{}/portallink", customer.path()), json!({})).await.json();
    let cookie = shop.payer.form(&text(&link["link"]["url"]), &[]).await.header("set-cookie");
    let visitor = shop.payer.with("cookie", cookie.split(';').next().unwrap());
    let portal = format!("/portal/{}", shop.id);
    let csrf = visitor.get(&portal).await.is(200).hidden("csrf");
    let ticked = format!("pay_{}", customer.bill.id);
    let fields = [("csrf", csrf.as_str()), (ticked.as_str(), "100.00"), ("method", "cc")];
    let start = async || visitor.form(&format!("{portal}/pay"), &fields).await.redirect();
    assert_eq!(customer_of(start().await), at_stripe);
    world.stripe.books().delete_customer(&at_stripe);
    assert_eq!(customer_of(start().await), Value::Null);
}

#[tokio::test]
async fn a_sepa_debit_is_pending_then_paid_and_is_tried_again_only_for_lack_of_funds() {
    let (world, shop) = open_with(&["sepa_debit"]).await;
    let mut customers = Vec::new();
    for iban in ["DE89370400440532013000", "DE65370400440002222227", "DE62370400440532013001"] {
        let customer = Customer::billed_in(&shop, "EUR").await;
        let page = customer.agree("ach").await;
        world.stripe.books().save_number(&page, iban).unwrap();
        customers.push(customer);
    }
    let [pays, lacks_funds, fails] = &customers[..] else { unreachable!() };
    webhooks(&world, &shop).await;
    world.jump(AFTER_DUE).await;
    assert_eq!(column(&pays.bill.transactions().await, "status_id"), ["131"]);

    let debits = world.stripe.books().ids("pi_", "processing");
    assert_eq!(debits.len(), 3);
    for debit in &debits {
        world.stripe.books().settle_debit(debit);
    }
    webhooks(&world, &shop).await;
    assert_eq!(pays.bill.balance().await, "0.00 2");
    pays.bill.page().await.says("Bank account ending in 3000");
    world.jump("2031-05-25T03:00:00Z").await;
    assert_eq!(lacks_funds.charges(&world), ["failed", "pending"]);
    assert_eq!(fails.charges(&world), ["failed"]);
    assert!(!fails.pays_automatically().await);
}

#[tokio::test]
async fn an_account_that_is_typed_by_hand_is_saved_once_its_microdeposits_are_confirmed() {
    let (world, shop, _) = open().await;
    world.stripe.books().account.asks_for_microdeposits = true;
    for is_confirmed in [true, false] {
        let customer = Customer::billed_in(&shop, "USD").await;
        let page = customer.agree("ach").await;
        let account = world.stripe.books().save_number(&page, "000123456789").unwrap();
        let way_back = text(&world.stripe.books().all("cs_").last().unwrap()["success_url"]);
        webhooks(&world, &shop).await;
        shop.payer.get(&way_back).await.says("https://stripe.invalid/verify/");
        assert!(!customer.pays_automatically().await);
        world.stripe.books().end_verification(&account, is_confirmed);
        webhooks(&world, &shop).await;
        assert_eq!(customer.pays_automatically().await, is_confirmed);
        assert!(!shop.payer.get(&way_back).await.text().contains("stripe.invalid/verify/"));
    }
}

#[tokio::test]
async fn each_class_of_decline_has_its_own_sequel() {
    let (world, shop, _) = open().await;
    let mut cases = Vec::new();
    for (behaviour, tries, stays_on, mail) in [
        (Behaviour::Declined("insufficient_funds"), 2, true, "autopay_failed"),
        (Behaviour::Declined("stolen_card"), 1, false, "autopay_failed"),
        (Behaviour::Declined("authentication_required"), 1, true, "autopay_confirm"),
        (Behaviour::RequiresAction, 0, true, "autopay_confirm"),
    ] {
        let customer = Customer::billed_in(&shop, "USD").await;
        customer.save_card(&world, behaviour).await;
        cases.push((customer, behaviour, tries, stays_on, mail));
    }
    world.jump(AFTER_DUE).await;
    world.jump(AFTER_FIRST_RETRY).await;
    for (customer, behaviour, tries, stays_on, mail) in &cases {
        assert_eq!(customer.charges(&world), vec!["failed"; *tries], "{behaviour:?}");
        assert_eq!(customer.pays_automatically().await, *stays_on, "{behaviour:?}");
        assert!(customer.bill.mail_kinds().await.contains(&(*mail).into()), "{behaviour:?}");
        assert_eq!(customer.bill.balance().await, "100.00 1");
        assert!(!customer.bill.page().await.text().contains("stolen"));
    }
    let all_mail = json!(shop.mail_to("payer@example.com").await).to_string();
    assert!(all_mail.contains("insufficient funds") && !all_mail.contains("stolen"));
    assert_eq!(world.stripe.books().ids("pi_", "canceled").len(), 5);
    assert_eq!(world.stripe.books().all("pi_").count(), 5);
}

#[tokio::test]
async fn an_answer_that_is_lost_at_any_step_charges_once_and_keeps_its_meaning() {
    for (call, behaviour, charges, balance) in [
        ("POST payment_intents", Behaviour::Pays, vec!["succeeded"], "0.00 2"),
        (CONFIRM, Behaviour::Pays, vec!["succeeded"], "0.00 2"),
        (CONFIRM, Behaviour::Declined("lost_card"), vec!["failed"], "100.00 1"),
        ("/cancel", Behaviour::RequiresAction, vec![], "100.00 1"),
    ] {
        let (world, shop, _) = open().await;
        let customer = Customer::billed_in(&shop, "USD").await;
        customer.save_card(&world, behaviour).await;
        // The call, and the client's own repetition of it.
        let mut losses = [Trouble::LostAnswer; 2].into_iter();
        let lose = move |made: &str| made.ends_with(call).then(|| losses.next()).flatten();
        world.stripe.books().saboteur = Some(Box::new(lose));
        world.jump(AFTER_DUE).await;
        world.stripe.books().forget_idempotency_keys();
        world.jump(AFTER_FIRST_RETRY).await;
        assert_eq!(customer.charges(&world), charges, "{call}");
        assert_eq!(customer.bill.balance().await, balance, "{call}");
        assert_eq!(customer.bill.payments().await, ["100.00"], "{call}");
    }
}

#[tokio::test]
async fn a_charge_that_is_called_off_before_its_confirmation_takes_nothing() {
    let (world, shop, _) = open().await;
    let customer = Customer::billed_in(&shop, "USD").await;
    customer.save_card(&world, Behaviour::Pays).await;
    let refuse = |made: &str| made.ends_with(CONFIRM).then_some(Trouble::DownForGood);
    world.stripe.books().saboteur = Some(Box::new(refuse));
    world.jump(BEFORE_DUE).await;
    while world.stripe.books().ids("pi_", "requires_confirmation").is_empty() {
        assert!(world.now() < AFTER_DUE.parse().unwrap());
        world.skip_minutes(60).await;
    }
    let attempt: Attempt =
        serde_json::from_value(world.table().of_kind("attempt")[0].record()).unwrap();
    customer.bill.cash("100").await;
    world.settle().await;
    world.stripe.books().saboteur = None;

    // As a worker would that had passed its last check a moment earlier.
    let charge = attempt.session.clone().unwrap();
    let gateway = world.server.worker().app.stripe.gateway(KEY.into());
    gateway.confirm_charge(&attempt, &charge).await.unwrap();
    assert_eq!(gateway.look_up(&attempt, &charge).await.unwrap(), Outcome::Expired);
    let other_amount = Attempt { amount: Money(1), ..attempt };
    gateway.look_up(&other_amount, &charge).await.unwrap_err();
    world.jump(AFTER_FIRST_RETRY).await;
    assert_eq!(customer.charges(&world), [""; 0]);
    assert!(customer.pays_automatically().await);
}

#[tokio::test]
async fn a_method_that_has_changed_at_stripe_is_not_charged() {
    let (world, shop, _) = open().await;
    let ended = Customer::billed_in(&shop, "USD").await;
    let page = ended.agree("ach").await;
    let account = world.stripe.books().save(&page, Behaviour::Pays).unwrap();
    let detached = Customer::billed_in(&shop, "USD").await;
    let first_card = detached.save_card(&world, Behaviour::Pays).await;
    let reissued = Customer::billed_in(&shop, "USD").await;
    let second_card = reissued.save_card(&world, Behaviour::Pays).await;
    assert!(ended.pays_automatically().await);

    world.stripe.books().end_mandate(&account);
    world.stripe.books().detach(&first_card);
    world.stripe.books().change_brand(&second_card, "mastercard");
    world.jump(AFTER_DUE).await;
    assert_eq!(world.stripe.books().all("pi_").count(), 0);
    for customer in [ended, detached, reissued] {
        assert!(!customer.pays_automatically().await);
        assert!(customer.bill.mail_kinds().await.contains(&"autopay_failed".into()));
    }
}

#[tokio::test]
async fn a_revoked_key_is_the_merchants_trouble_and_no_decline() {
    let (world, shop, _) = open().await;
    let customer = Customer::billed_in(&shop, "USD").await;
    customer.save_card(&world, Behaviour::Pays).await;
    world.jump("2031-05-20T05:00:00Z").await;
    world.stripe.books().account.has_revoked_keys = true;
    world.jump("2031-05-20T18:00:00Z").await;
    assert_eq!(gateway_of(&shop).await["last_refusal"], "Stripe does not know this secret key");
    assert_eq!(customer.bill.notices().await, ["trouble_notice"]);
    assert!(!customer.bill.mail_kinds().await.contains(&"autopay_failed".into()));

    world.stripe.books().account.has_revoked_keys = false;
    world.jump(AFTER_FIRST_RETRY).await;
    assert_eq!(customer.charges(&world), ["succeeded"]);
}

#[tokio::test]
async fn permissions_that_only_automatic_payment_needs_are_named_apart() {
    let (world, shop, bill) = open().await;
    let denied = [
        "rak_customer_write",
        "rak_payment_intent_write",
        "rak_payment_method_write",
        "rak_setup_intent_read",
        "rak_mandate_read",
    ];
    assert_eq!(gateway_of(&shop).await["autopay_problems"], json!([]));
    world.stripe.books().account.denied = denied.into();
    let before = gateway_of(&shop).await["problems"].clone();
    let key = json!({"secret_key": RESTRICTED_KEY});
    let gateway = shop.change("gateway", &json!(shop.id), key).await.root(200);
    assert_eq!(gateway["problems"], before);
    let page = Browser::owner(&shop).await.open("/settings/payments").await;
    denied.iter().fold(page, |page, permission| page.says(permission));
    assert_eq!(gateway["autopay_problems"].as_array().unwrap().len(), denied.len());

    pay(&world, &bill, "100").await;
    webhooks(&world, &shop).await;
    assert_eq!(bill.balance().await, "0.00 2");
}
