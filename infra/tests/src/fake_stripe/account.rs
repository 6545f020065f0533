//! How the fake's account is set up, and what it refuses because of that.

use serde_json::{Value, json};

use super::api::{Answer, Form, expansions, explained};
use super::{Books, Pricing, RESTRICTED_KEY};

#[derive(Default)]
pub struct Account {
    /// Sessions are under Managed Payments unless they say otherwise.
    pub manages_payments: bool,
    pub is_not_activated: bool,
    pub lacks_ach: bool,
    /// What the restricted key may not do, such as `rak_dispute_read`.
    pub denied: Vec<&'static str>,
    /// As Stripe does. It is off by default, because the tests' servers are all on loopback.
    pub refuses_local_urls: bool,
    /// Payers type their bank account by hand, and so must confirm microdeposits.
    pub asks_for_microdeposits: bool,
    pub pricing: Pricing,
}

impl Account {
    pub(super) fn details(&self) -> Value {
        let ach = if self.lacks_ach { "inactive" } else { "active" };
        json!({
            "id": "acct_fake",
            "charges_enabled": !self.is_not_activated,
            "capabilities": {"card_payments": "active", "us_bank_account_ach_payments": ach},
        })
    }

    /// A call needs the permission of its path, and that of a balance transaction that it expands.
    pub(super) fn refuse_restricted_key(
        &self,
        method: &str,
        path: &str,
        form: &Form,
    ) -> Option<Answer> {
        let resource = match path.split('/').next()? {
            "account" => "accounts_kyc_basic",
            "balance_transactions" => "balance",
            "checkout" => "checkout_session",
            "webhook_endpoints" => "webhook",
            plural => plural.trim_end_matches('s'),
        };
        let permission =
            format!("rak_{resource}_{}", if method == "GET" { "read" } else { "write" });
        let expands_balance = expansions(form).any(|path| path.ends_with("balance_transaction"));
        self.refuse_without(&permission)
            .or_else(|| self.refuse_without("rak_balance_read").filter(|_| expands_balance))
    }

    fn refuse_without(&self, permission: &str) -> Option<Answer> {
        let message = format!(
            "The provided key '{RESTRICTED_KEY}' does not have the required permissions for this \
             endpoint. Having the '{permission}' permission would allow this request to continue."
        );
        self.denied.contains(&permission).then(|| explained(403, "", &message))
    }

    pub(super) fn refuse_session(&self, form: &Form) -> Option<Answer> {
        let field = |name: &str| form.get(name).map_or("", String::as_str);
        let is_bank = field("allowed_payment_method_types[0]") == "us_bank_account";
        let amount: i64 = field("line_items[0][price_data][unit_amount]").parse().unwrap_or(0);
        let largest = if is_bank { 99_999_999 } else { 999_999_999_999 };
        let is_managed = self.manages_payments && field("managed_payments[enabled]") != "false";
        Some(if is_managed {
            explained(400, "", "Managed Payments does not support adaptive_pricing.")
        } else if self.is_not_activated {
            explained(400, "testmode_charges_only", "Your account cannot make live charges.")
        } else if is_bank && self.lacks_ach {
            explained(400, "", "None of the allowed payment method types is available.")
        } else if field("customer_email").ends_with(".invalid") {
            explained(400, "email_invalid", "Invalid email address.")
        } else if amount < 50 {
            explained(400, "amount_too_small", "The amount is too small.")
        } else if amount > largest {
            explained(400, "amount_too_large", "The amount is too large.")
        } else {
            return None;
        })
    }
}

impl Books {
    /// As the merchant does in Stripe's dashboard. Returns its id.
    pub fn add_endpoint(&mut self, url: &str, events: &[&str]) -> String {
        self.add("we_", json!({"url": url, "status": "enabled", "enabled_events": events}))
    }

    pub fn delete_endpoint(&mut self, id: &str) -> bool {
        self.objects.remove(id).is_some()
    }

    /// The API tells it only once.
    pub fn secret_of(&self, endpoint: &str) -> String {
        format!("whsec_of_{endpoint}")
    }

    pub(super) fn create_endpoint(&mut self, form: &Form) -> Answer {
        let url = form.get("url").map_or("", String::as_str);
        if self.account.refuses_local_urls && url.contains("//127.") {
            return explained(400, "url_invalid", "Invalid URL: URL must be publicly accessible.");
        }
        let named = form.iter().filter(|(name, _)| name.starts_with("enabled_events["));
        let events: Vec<&str> = named.map(|(_, event)| event.as_str()).collect();
        if events.is_empty() || events.iter().any(|event| event.ends_with(".*")) {
            return explained(400, "", "Invalid enabled_events.");
        }
        let id = self.add_endpoint(url, &events);
        let metadata = json!({"duebook_location": form.get("metadata[duebook_location]")});
        self.set(&id, json!({"api_version": form.get("api_version"), "metadata": metadata}));
        let mut created = self.get(&id).clone();
        created["secret"] = self.secret_of(&id).into();
        (200, created)
    }
}
