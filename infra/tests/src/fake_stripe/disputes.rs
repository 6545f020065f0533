//! Disputes. What one claims and what it moves are apart, as they are at Stripe.

use serde_json::{Value, json};

use super::Books;

impl Books {
    /// Of the whole payment, once. The money is withdrawn at once.
    pub fn dispute(&mut self, payment: &str, reason: &str) -> Option<String> {
        if self.all("dp_").any(|dispute| dispute["payment_intent"] == payment) {
            return None;
        }
        let amount = self.with_status(payment, "succeeded")?["amount"].as_i64()?;
        let id = self.open_dispute(payment, amount, reason, "needs_response");
        self.add_balance_transaction(&id, -amount, self.get(payment)["currency"].clone());
        self.announce("charge.dispute.created", &id);
        Some(id)
    }

    pub fn end_dispute(&mut self, dispute: &str, won: bool) {
        let Some(open) = self.with_status(dispute, "needs_response") else { return };
        if won {
            let amount = open["amount"].as_i64().unwrap_or_default();
            self.add_balance_transaction(dispute, amount, open["currency"].clone());
        }
        self.set(dispute, json!({"status": if won { "won" } else { "lost" }}));
        self.announce("charge.dispute.closed", dispute);
    }

    /// A dispute of any amount and status, which has moved nothing yet.
    pub fn claim(&mut self, payment: &str, amount: i64, status: &str) -> String {
        let id = self.open_dispute(payment, amount, "fraudulent", status);
        self.announce("charge.dispute.created", &id);
        id
    }

    /// `amount` is in the account's settlement currency, and negative if it is withdrawn.
    pub fn move_funds(&mut self, dispute: &str, amount: i64, currency: &str, status: &str) {
        self.add_balance_transaction(dispute, amount, currency.into());
        self.set(dispute, json!({"status": status}));
        let event = if amount < 0 { "funds_withdrawn" } else { "funds_reinstated" };
        self.announce(&format!("charge.dispute.{event}"), dispute);
    }

    fn open_dispute(&mut self, payment: &str, amount: i64, reason: &str, status: &str) -> String {
        let dispute = json!({
            "payment_intent": payment,
            "charge": format!("ch_of_{payment}"),
            "amount": amount,
            "currency": self.get(payment)["currency"],
            "status": status,
            "reason": reason,
            "balance_transactions": [],
        });
        self.add("dp_", dispute)
    }

    fn add_balance_transaction(&mut self, dispute: &str, amount: i64, currency: Value) {
        let pricing = &self.account.pricing;
        let fee = match amount {
            ..0 => pricing.dispute,
            _ if pricing.returns_dispute_fee => -pricing.dispute,
            _ => 0,
        };
        let entry = self.add_entry(amount, currency, fee);
        let mut entries = self.get(dispute)["balance_transactions"].clone();
        entries.as_array_mut().expect("a dispute").push(entry);
        self.set(dispute, json!({"balance_transactions": entries}));
    }
}
