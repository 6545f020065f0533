//! The fake's records, and what payers, banks and Stripe's own dashboard do to them.

use std::collections::{BTreeMap, HashMap};

use jiff::Timestamp;
use serde_json::{Value, json};

use super::account::is_debit;
use super::fees::LateEntry;
use super::{Account, Behaviour};

#[derive(Clone, Copy)]
pub enum Trouble {
    /// The call does nothing, and gets a 500.
    Down,
    /// The call takes effect, and its answer is lost.
    LostAnswer,
    /// The call gets a 500 with the advice not to repeat it.
    DownForGood,
}

type Saboteur = Box<dyn FnMut(&str) -> Option<Trouble> + Send>;
type Clock = Box<dyn Fn() -> Timestamp + Send>;

pub struct Books {
    url: String,
    pub account: Account,
    /// How many objects there have ever been.
    created: usize,
    /// How many balance transactions there have ever been.
    pub(super) entries: usize,
    pub(super) late_entries: Vec<LateEntry>,
    /// It dates the events.
    clock: Clock,
    /// By id. Ids of one kind rise.
    pub(super) objects: BTreeMap<String, Value>,
    /// Of each saved method.
    pub(super) behaviours: HashMap<String, Behaviour>,
    /// Each object's statuses, oldest first.
    statuses: HashMap<String, Vec<String>>,
    /// Each idempotency key's first request and answer.
    pub(super) answered: HashMap<String, (String, (u16, Value))>,
    /// The call, form and API version of each.
    pub requests: Vec<Value>,
    /// The payment, amount and own id of each refund that was asked for and not made.
    pub refused_refunds: Vec<Value>,
    /// The events that no webhook has carried yet.
    pub outbox: Vec<Value>,
    /// It sees each call's method and path.
    pub saboteur: Option<Saboteur>,
    /// Also a card's refund stays pending until it is ended.
    pub slow_refunds: bool,
}

fn units(object: &Value) -> i64 {
    object["amount"].as_i64().unwrap_or_default()
}

impl Books {
    pub(super) fn new(url: &str, clock: Clock) -> Self {
        Self {
            url: url.into(),
            account: Account::default(),
            created: 0,
            entries: 0,
            late_entries: Vec::new(),
            clock,
            objects: BTreeMap::new(),
            behaviours: HashMap::new(),
            statuses: HashMap::new(),
            answered: HashMap::new(),
            requests: Vec::new(),
            refused_refunds: Vec::new(),
            outbox: Vec::new(),
            saboteur: None,
            slow_refunds: false,
        }
    }

    pub fn all(&self, prefix: &'static str) -> impl Iterator<Item = &Value> {
        self.objects
            .range(prefix.to_owned()..)
            .take_while(move |(id, _)| id.starts_with(prefix))
            .map(|(_, object)| object)
    }

    /// The ids of the objects of one kind that have that status.
    pub fn ids(&self, prefix: &'static str, status: &str) -> Vec<String> {
        self.all(prefix)
            .filter(|object| object["status"] == status)
            .filter_map(|object| object["id"].as_str().map(String::from))
            .collect()
    }

    pub fn get(&self, id: &str) -> &Value {
        self.objects.get(id).unwrap_or(&Value::Null)
    }

    pub(super) fn with_status(&self, id: &str, status: &str) -> Option<Value> {
        let object = self.get(id);
        (object["status"] == status).then(|| object.clone())
    }

    /// Every status that the object has had, oldest first.
    pub fn statuses(&self, id: &str) -> &[String] {
        self.statuses.get(id).map_or(&[], Vec::as_slice)
    }

    fn note_status(&mut self, id: &str, fields: &Value) {
        if let Some(status) = fields["status"].as_str() {
            self.statuses.entry(id.into()).or_default().push(status.into());
        }
    }

    pub(super) fn now(&self) -> i64 {
        (self.clock)().as_second()
    }

    /// Stops its clock at that instant.
    pub fn set_time(&mut self, now: Timestamp) {
        self.clock = Box::new(move || now);
    }

    /// Makes all that has happened so many days older.
    pub fn backdate(&mut self, days: i64) {
        for object in self.objects.values_mut() {
            let created = object["created"].as_i64().unwrap_or_default();
            object["created"] = (created - days * 86_400).into();
        }
    }

    /// As the button in Stripe's dashboard does.
    pub fn delete_test_data(&mut self) {
        self.objects.clear();
        self.outbox.clear();
    }

    /// As Stripe does after a day.
    pub fn forget_idempotency_keys(&mut self) {
        self.answered.clear();
    }

    pub(super) fn add(&mut self, prefix: &str, mut object: Value) -> String {
        let id = format!("{prefix}{:08}", self.created);
        self.created += 1;
        object["created"] = self.now().into();
        object["id"] = id.clone().into();
        object["livemode"] = false.into();
        if prefix == "cs_" {
            object["url"] = format!("{}/pay/{id}", self.url).into();
        }
        self.note_status(&id, &object);
        self.objects.insert(id.clone(), object);
        id
    }

    pub(super) fn set(&mut self, id: &str, changes: Value) {
        self.note_status(id, &changes);
        let object = self.objects.get_mut(id).and_then(Value::as_object_mut);
        let changes = changes.as_object().cloned();
        object.expect("a known id").extend(changes.into_iter().flatten());
    }

    pub(super) fn announce(&mut self, kind: &str, id: &str) {
        let data = json!({"object": self.get(id)});
        let event = json!({"object": "event", "type": kind, "data": data});
        let event = self.add("evt_", event);
        self.outbox.push(self.get(&event).clone());
    }

    pub fn expire(&mut self, session: &str) -> bool {
        let is_open = self.get(session)["status"] == "open";
        if is_open {
            self.set(session, json!({"status": "expired"}));
            self.announce("checkout.session.expired", session);
        }
        is_open
    }

    /// The payer completes the page at that address. Returns the payment's id, unless the page is over.
    pub fn pay(&mut self, page: &str) -> Option<String> {
        let only = self.get(page.rsplit('/').next()?)["method"].as_str();
        let method = only.unwrap_or("card").to_owned();
        self.pay_with(page, &method)
    }

    /// The same with a type such as `ideal`, unless the page does not offer that.
    pub fn pay_with(&mut self, page: &str, method: &str) -> Option<String> {
        let id = page.rsplit('/').next()?;
        let session = self.with_status(id, "open").filter(|session| session["mode"] != "setup")?;
        let is_offered = match session["method"].as_str() {
            Some(only) => only == method,
            None => {
                self.account.refuse_type(method, session["currency"].as_str()?).is_none()
                    && !session["excluded"].as_array()?.contains(&method.into())
            }
        };
        if !is_offered {
            return None;
        }
        let amount = &session["amount_total"];
        let is_at_once = !is_debit(method);
        let details = match method {
            "card" => json!({"brand": "visa", "last4": "4242"}),
            "ideal" | "bancontact" => json!({"iban_last4": "5264"}),
            _ if is_at_once => json!({}),
            _ => json!({"last4": "4242"}),
        };
        let must_verify = method == "us_bank_account" && self.account.asks_for_microdeposits;
        let status = match (is_at_once, must_verify) {
            (true, _) => "succeeded",
            (false, true) => "requires_action",
            (false, false) => "processing",
        };
        let verification =
            json!({"hosted_verification_url": format!("https://stripe.invalid/verify/{id}")});
        let intent = json!({
            "status": status,
            "next_action": must_verify.then_some(json!({"verify_with_microdeposits": verification})),
            "currency": session["currency"],
            "amount": amount,
            "amount_received": if is_at_once { amount.clone() } else { 0.into() },
            "session": id,
            "method": method,
            "metadata": session["intent_metadata"],
            "latest_charge": {"payment_method_details": {"type": method, method: details}},
        });
        let intent = self.add("pi_", intent);
        if !must_verify {
            self.enter_charge(&intent);
        }
        let paid = if is_at_once { "paid" } else { "unpaid" };
        self.set(
            id,
            json!({"status": "complete", "payment_status": paid, "payment_intent": intent}),
        );
        self.announce("checkout.session.completed", id);
        Some(intent)
    }

    /// The payer pays a card's page from a bank account that is saved with Link.
    pub fn pay_through_link(&mut self, page: &str) -> Option<String> {
        let intent = self.pay(page)?;
        let details = json!({"type": "card", "card": {"brand": "link", "last4": "0000"}});
        self.objects.get_mut(&intent)?["latest_charge"]["payment_method_details"] = details;
        Some(intent)
    }

    /// No event of a session tells of this.
    pub fn confirm_microdeposits(&mut self, payment: &str) {
        self.set(payment, json!({"status": "processing", "next_action": null}));
        self.enter_charge(payment);
    }

    pub fn end_debit(&mut self, payment: &str, succeeds: bool) {
        let Some(intent) = self.with_status(payment, "processing") else {
            return;
        };
        let Some(session) = intent["session"].as_str() else {
            return self.end_automatic_debit(payment, succeeds);
        };
        if succeeds {
            self.set(payment, json!({"status": "succeeded", "amount_received": intent["amount"]}));
            self.set(session, json!({"payment_status": "paid"}));
            self.announce("checkout.session.async_payment_succeeded", session);
        } else {
            let error = json!({"message": "The account is closed."});
            let failure = json!({"status": "requires_payment_method", "last_payment_error": error});
            self.set(payment, failure);
            self.enter_failed_debit(payment);
            self.announce("checkout.session.async_payment_failed", session);
        }
    }

    fn sum(&self, prefix: &'static str, payment: &str, statuses: &[&str]) -> i64 {
        let counts = |object: &&Value| {
            object["payment_intent"] == payment
                && statuses.iter().any(|status| object["status"] == *status)
        };
        self.all(prefix).filter(counts).map(units).sum()
    }

    /// What the merchant holds of a payment.
    pub fn net(&self, payment: &str) -> i64 {
        let received = self.get(payment)["amount_received"].as_i64().unwrap_or_default();
        received
            - self.sum("re_", payment, &["succeeded"])
            - self.sum("dp_", payment, &["needs_response", "lost"])
    }

    /// Returns the refund's id, or the code of the refusal. Without `own`, it is made in Stripe's dashboard.
    pub fn refund(
        &mut self,
        payment: &str,
        amount: i64,
        own: Option<&str>,
    ) -> Result<String, &'static str> {
        let intent = self.get(payment);
        let refunded = self.sum("re_", payment, &["pending", "succeeded"]);
        let is_card = intent["method"] == "card";
        if intent["status"] != "succeeded" {
            return Err("resource_missing");
        } else if self.sum("dp_", payment, &["needs_response", "lost"]) > 0 {
            return Err("charge_disputed");
        } else if amount < 1 || refunded + amount > units(intent) {
            return Err("charge_already_refunded");
        }
        let status = if is_card && !self.slow_refunds { "succeeded" } else { "pending" };
        let refund = json!({
            "payment_intent": payment,
            "amount": amount,
            "currency": intent["currency"],
            "status": status,
            "metadata": {"refund": own},
        });
        let id = self.add("re_", refund);
        self.enter_refund(&id);
        self.announce("refund.created", &id);
        Ok(id)
    }

    /// One that has succeeded can still fail.
    pub fn end_refund(&mut self, refund: &str, succeeds: bool) {
        if self.get(refund)["status"] != "failed" {
            let reason = (!succeeds).then_some("expired_or_canceled_card");
            let status = if succeeds { "succeeded" } else { "failed" };
            self.set(refund, json!({"status": status, "failure_reason": reason}));
            if !succeeds {
                self.enter_failed_refund(refund);
            }
            self.announce(if succeeds { "refund.updated" } else { "refund.failed" }, refund);
        }
    }
}
