//! Customers, and the cards and bank accounts that they save.

use serde_json::{Value, json};

use super::Books;
use super::account::is_debit;
use super::api::{Answer, Form, explained, missing};

/// What happens when a saved method is charged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    Pays,
    /// With this code, such as `insufficient_funds`, `stolen_card` or `authentication_required`. A card
    /// gets a 402, and a debit fails when it ends.
    Declined(&'static str),
    /// The confirmation succeeds, and leaves the charge waiting for the payer.
    RequiresAction,
}

impl Behaviour {
    /// Of one of Stripe's test cards, IBANs or account numbers.
    pub fn of_number(number: &str) -> Self {
        Self::Declined(match number {
            "4242424242424242" | "4000002500003155" => return Self::Pays,
            "000123456789" | "DE89370400440532013000" | "00012345" => return Self::Pays,
            "4000000000000341" => "generic_decline",
            "4000002760003184" => "authentication_required",
            "4000008260003178" | "000222222227" | "DE65370400440002222227" | "22222227" => {
                "insufficient_funds"
            }
            "000111111113" => "bank_account_closed",
            "DE62370400440532013001" => "payment_intent_payment_attempt_failed",
            "33333335" => "debit_not_authorized",
            _ => panic!("{number} is no test number"),
        })
    }
}

impl Books {
    pub(super) fn create_customer(&mut self, form: &Form) -> Result<String, Answer> {
        if form.get("email").is_some_and(|email| email.ends_with(".invalid")) {
            return Err(explained(400, "email_invalid", "Invalid email address."));
        }
        Ok(self.add("cus_", json!({"name": form.get("name"), "email": form.get("email")})))
    }

    /// The object that a parameter names must exist.
    pub(super) fn check_named(&self, form: &Form, param: &str) -> Result<(), Answer> {
        match form.get(param) {
            Some(id) if self.get(id).is_null() => Err(missing(400, param)),
            _ => Ok(()),
        }
    }

    /// The customer completes the setup page at that address. Returns the method's id, unless the
    /// page is over.
    pub fn save(&mut self, page: &str, behaviour: Behaviour) -> Option<String> {
        self.save_ending_in(page, behaviour, "4242")
    }

    /// The same, by typing one of Stripe's test numbers.
    pub fn save_number(&mut self, page: &str, number: &str) -> Option<String> {
        self.save_ending_in(page, Behaviour::of_number(number), &number[number.len() - 4..])
    }

    fn save_ending_in(&mut self, page: &str, behaviour: Behaviour, digits: &str) -> Option<String> {
        let id = page.rsplit('/').next()?;
        let session = self.with_status(id, "open").filter(|session| session["mode"] == "setup")?;
        let kind = session["method"].as_str()?;
        let details = match is_debit(kind) {
            true => json!({"last4": digits}),
            false => json!({"brand": "visa", "last4": digits, "exp_year": 2099, "exp_month": 12}),
        };
        let method = self.add("pm_", json!({"type": kind, kind: details, "customer": null}));
        self.set_behaviour(&method, behaviour);
        let url = format!("https://stripe.invalid/verify/{id}");
        let intent = json!({
            "status": "requires_action",
            "next_action": {"verify_with_microdeposits": {"hosted_verification_url": url}},
            "customer": session["customer"],
            "payment_method": method,
            "metadata": session["intent_metadata"],
        });
        let intent = self.add("seti_", intent);
        self.set(id, json!({"status": "complete", "setup_intent": intent}));
        self.announce("checkout.session.completed", id);
        if kind != "us_bank_account" || !self.account.asks_for_microdeposits {
            self.end_verification(&method, true);
        }
        Some(method)
    }

    /// The customer confirms the microdeposits of a saved account, or fails to.
    pub fn end_verification(&mut self, method: &str, succeeds: bool) {
        let waiting = self.ids("seti_", "requires_action");
        let Some(id) = waiting.iter().find(|id| self.get(id)["payment_method"] == method) else {
            return;
        };
        if !succeeds {
            self.set(id, json!({"status": "requires_payment_method", "payment_method": null}));
            return self.announce("setup_intent.setup_failed", id);
        }
        let needs_mandate = self.get(method)["type"].as_str().is_some_and(is_debit);
        let mandate = needs_mandate
            .then(|| self.add("mandate_", json!({"status": "active", "payment_method": method})));
        self.set(method, json!({"customer": self.get(id)["customer"]}));
        self.set(id, json!({"status": "succeeded", "next_action": null, "mandate": mandate}));
        self.announce("setup_intent.succeeded", id);
    }

    pub fn set_behaviour(&mut self, method: &str, behaviour: Behaviour) {
        self.behaviours.insert(method.into(), behaviour);
    }

    pub(super) fn mandate_of(&self, method: &str) -> Option<Value> {
        self.all("mandate_").find(|mandate| mandate["payment_method"] == method).cloned()
    }

    /// As the customer's bank does. A card has none.
    pub fn end_mandate(&mut self, method: &str) {
        if let Some(mandate) = self.mandate_of(method) {
            self.set(mandate["id"].as_str().unwrap_or_default(), json!({"status": "inactive"}));
        }
    }

    /// Says whether it was attached.
    pub fn detach(&mut self, method: &str) -> bool {
        let was_attached = self.get(method)["customer"].is_string();
        if was_attached {
            self.set(method, json!({"customer": null}));
            self.end_mandate(method);
        }
        was_attached
    }

    /// As the merchant does in Stripe's dashboard.
    pub fn delete_customer(&mut self, customer: &str) {
        let owned = self.all("pm_").filter(|method| method["customer"] == customer);
        let owned: Vec<String> =
            owned.filter_map(|method| method["id"].as_str().map(String::from)).collect();
        for method in owned {
            self.detach(&method);
        }
        self.objects.remove(customer);
    }

    /// The card's issuer replaces it with one of another network.
    pub fn change_brand(&mut self, method: &str, brand: &str) {
        self.objects.get_mut(method).expect("a known id")["card"]["brand"] = brand.into();
    }
}
