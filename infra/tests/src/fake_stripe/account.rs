//! How the fake's account is set up, and what it refuses because of that.

use serde_json::{Value, json};

use super::api::{Answer, Form, expansions, explained};
use super::{Books, Pricing, RESTRICTED_KEY};

/// Each one's type, its only currency, and its largest amount.
const DEBITS: [(&str, &str, i64); 3] = [
    ("us_bank_account", "usd", 99_999_999),
    ("sepa_debit", "eur", 1_000_000),
    ("bacs_debit", "gbp", 10_000_000),
];

pub(super) fn is_debit(kind: &str) -> bool {
    DEBITS.iter().any(|(debit, ..)| *debit == kind)
}

pub(super) fn refuse_amount(kind: &str, amount: i64) -> Option<Answer> {
    let debit = DEBITS.iter().find(|(debit, ..)| *debit == kind);
    if amount > debit.map_or(999_999_999_999, |(.., largest)| *largest) {
        return Some(explained(400, "amount_too_large", "The amount is too large."));
    }
    (amount < 50).then(|| explained(400, "amount_too_small", "The amount is too small."))
}

#[derive(Default)]
pub struct Account {
    /// Sessions are under Managed Payments unless they say otherwise.
    pub manages_payments: bool,
    pub is_not_activated: bool,
    pub lacks_ach: bool,
    /// The types that are on besides cards and ACH, such as `sepa_debit` and `ideal`.
    pub types: Vec<&'static str>,
    /// Every call gets a 401.
    pub has_revoked_keys: bool,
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
        let mut capabilities =
            json!({"card_payments": "active", "us_bank_account_ach_payments": ach});
        for kind in &self.types {
            capabilities[format!("{kind}_payments")] = "active".into();
        }
        json!({
            "id": "acct_fake",
            "charges_enabled": !self.is_not_activated,
            "capabilities": capabilities,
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

    pub(super) fn refuse_type(&self, kind: &str, currency: &str) -> Option<Answer> {
        if self.is_not_activated {
            let message = "Your account cannot make live charges.";
            return Some(explained(400, "testmode_charges_only", message));
        }
        let is_on = match kind {
            "card" => true,
            "us_bank_account" => !self.lacks_ach,
            _ => self.types.contains(&kind),
        };
        let suits = DEBITS.iter().all(|(debit, own, _)| *debit != kind || *own == currency);
        let message = "None of the allowed payment method types is available.";
        (!is_on || !suits).then(|| explained(400, "", message))
    }

    pub(super) fn refuse_session(&self, form: &Form) -> Option<Answer> {
        let field = |name: &str| form.get(name).map(String::as_str);
        if self.manages_payments && field("managed_payments[enabled]") != Some("false") {
            return Some(explained(400, "", "Managed Payments does not support adaptive_pricing."));
        }
        let kind = field("allowed_payment_method_types[0]").unwrap_or("card");
        let currency = field("currency").or(field("line_items[0][price_data][currency]"));
        if let Some(refused) = self.refuse_type(kind, currency.unwrap_or_default()) {
            return Some(refused);
        }
        match (field("customer"), field("customer_email")) {
            (Some(_), Some(_)) => {
                Some(explained(400, "", "You may only specify one of customer and customer_email."))
            }
            (_, Some(email)) if email.ends_with(".invalid") => {
                Some(explained(400, "email_invalid", "Invalid email address."))
            }
            _ if field("mode") == Some("setup") => None,
            _ => {
                let amount = field("line_items[0][price_data][unit_amount]");
                refuse_amount(kind, amount.and_then(|text| text.parse().ok()).unwrap_or(0))
            }
        }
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
