//! Payments that are made without a session: created, and then confirmed or cancelled.

use serde_json::{Value, json};

use super::account::{is_debit, refuse_amount};
use super::api::{Answer, Form, explained, missing};
use super::{Behaviour, Books};

/// One confirmation that reached a card's issuer or a bank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Charged {
    pub payment: String,
    pub method: String,
    /// duebook's id.
    pub invoice: String,
    pub amount: i64,
    /// As it stands now: `succeeded`, `pending` or `failed`.
    pub status: String,
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

fn unexpected_state() -> Answer {
    explained(400, "payment_intent_unexpected_state", "This PaymentIntent's status forbids that.")
}

impl Books {
    /// Every automatic charge that was tried, oldest first.
    pub fn charged(&self) -> Vec<Charged> {
        let tried =
            self.all("pi_").filter(|intent| intent["latest_charge"]["payment_method"].is_string());
        tried
            .map(|intent| Charged {
                payment: text(&intent["id"]),
                method: text(&intent["latest_charge"]["payment_method"]),
                invoice: text(&intent["metadata"]["invoice"]),
                amount: intent["amount"].as_i64().unwrap_or_default(),
                status: text(&intent["latest_charge"]["status"]),
            })
            .collect()
    }

    pub(super) fn create_intent(&mut self, form: &Form) -> Result<String, Answer> {
        let field = |name: &str| form.get(name).map_or("", String::as_str);
        self.check_named(form, "customer")?;
        self.check_named(form, "payment_method")?;
        let method = self.get(field("payment_method"));
        let kind = text(&method["type"]);
        if method["customer"] != field("customer") {
            return Err(explained(400, "", "The PaymentMethod does not belong to the Customer."));
        }
        if field("allowed_payment_method_types[0]") != kind {
            return Err(explained(400, "", "The PaymentMethod's type is not allowed."));
        }
        let amount = field("amount").parse().unwrap_or(0);
        let refusal = self.account.refuse_type(&kind, field("currency"));
        if let Some(refused) = refusal.or_else(|| refuse_amount(&kind, amount)) {
            return Err(refused);
        }
        let intent = json!({
            "status": "requires_confirmation",
            "currency": field("currency"),
            "amount": amount,
            "amount_received": 0,
            "customer": field("customer"),
            "payment_method": field("payment_method"),
            "method": kind,
            "metadata": {"attempt": field("metadata[attempt]"), "invoice": field("metadata[invoice]")},
        });
        Ok(self.add("pi_", intent))
    }

    fn intent_in(&self, id: &str, statuses: &[&str]) -> Result<Value, Answer> {
        match self.get(id) {
            Value::Null => Err(missing(404, "intent")),
            intent if statuses.iter().any(|status| intent["status"] == *status) => {
                Ok(intent.clone())
            }
            _ => Err(unexpected_state()),
        }
    }

    pub(super) fn confirm_intent(&mut self, id: &str, form: &Form) -> Result<String, Answer> {
        let intent = self.intent_in(id, &["requires_confirmation"])?;
        let method_id = text(&intent["payment_method"]);
        let method = self.get(&method_id).clone();
        let kind = text(&method["type"]);
        if method["customer"] != intent["customer"] {
            return Err(explained(400, "", "The PaymentMethod was detached, and may not be used."));
        }
        if let Some(mandate) = self.mandate_of(&method_id)
            && (mandate["status"] == "inactive" || mandate["id"] != json!(form.get("mandate")))
        {
            return Err(explained(
                400,
                "payment_intent_mandate_invalid",
                "The mandate is invalid.",
            ));
        }
        let behaviour = self.behaviours[&method_id];
        if behaviour == Behaviour::RequiresAction || !form.contains_key("off_session") {
            self.set(id, json!({"status": "requires_action"}));
            return Ok(id.into());
        }
        let charge = json!({
            "status": "pending",
            "payment_method": method_id,
            "payment_method_details": {"type": kind, kind.as_str(): method[&kind]},
        });
        self.set(id, json!({"latest_charge": charge}));
        match behaviour {
            _ if is_debit(&kind) => self.set(id, json!({"status": "processing"})),
            Behaviour::Declined(code) => {
                let mut error = self.fail_charge(id, code);
                error["payment_intent"] = self.get(id).clone();
                return Err((402, json!({"error": error})));
            }
            _ => self.complete_charge(id),
        }
        self.enter_charge(id);
        Ok(id.into())
    }

    /// As any change of an intent does, it clears the last error.
    pub(super) fn cancel_intent(&mut self, id: &str, form: &Form) -> Result<String, Answer> {
        self.intent_in(
            id,
            &["requires_confirmation", "requires_action", "requires_payment_method"],
        )?;
        let reason = form.get("cancellation_reason");
        self.set(
            id,
            json!({"status": "canceled", "cancellation_reason": reason, "last_payment_error": null}),
        );
        self.announce("payment_intent.canceled", id);
        Ok(id.into())
    }

    /// Ends an automatic debit as its account's behaviour says.
    pub fn settle_debit(&mut self, payment: &str) {
        self.end_debit(payment, self.decline_code_of(payment).is_none());
    }

    fn decline_code_of(&self, payment: &str) -> Option<&'static str> {
        match self.behaviours.get(self.get(payment)["payment_method"].as_str()?)? {
            Behaviour::Declined(code) => Some(*code),
            Behaviour::Pays | Behaviour::RequiresAction => None,
        }
    }

    /// An account that should have paid lacks the funds.
    pub(super) fn end_automatic_debit(&mut self, payment: &str, succeeds: bool) {
        if succeeds {
            return self.complete_charge(payment);
        }
        let code = self.decline_code_of(payment).unwrap_or("insufficient_funds");
        if code == "debit_not_authorized" {
            self.end_mandate(&text(&self.get(payment)["payment_method"]));
        }
        self.fail_charge(payment, code);
        self.enter_failed_debit(payment);
    }

    fn complete_charge(&mut self, id: &str) {
        let mut charge = self.get(id)["latest_charge"].clone();
        charge["status"] = "succeeded".into();
        let amount = self.get(id)["amount"].clone();
        self.set(
            id,
            json!({"status": "succeeded", "amount_received": amount, "latest_charge": charge}),
        );
        self.announce("payment_intent.succeeded", id);
    }

    /// Returns the error. Its message names the code, so a test sees where that is passed on.
    fn fail_charge(&mut self, id: &str, reason: &str) -> Value {
        let is_card = self.get(id)["method"] == "card";
        let code = if is_card { "card_declined" } else { reason };
        let message = format!("Declined: {}.", reason.replace('_', " "));
        let decline_code = is_card.then_some(reason);
        let error = json!({"type": "card_error", "code": code, "decline_code": decline_code, "message": message});
        let mut charge = self.get(id)["latest_charge"].clone();
        charge["status"] = "failed".into();
        charge["failure_code"] = code.into();
        charge["failure_message"] = message.into();
        charge["outcome"] = json!({"reason": decline_code});
        let failure = json!({
            "status": "requires_payment_method",
            "payment_method": null,
            "last_payment_error": error,
            "latest_charge": charge,
        });
        self.set(id, failure);
        self.announce("payment_intent.payment_failed", id);
        error
    }
}
