//! The parts of Stripe's objects that duebook reads.
//!
//! A field that is missing, null or of another type reads as its default, and the code that needs
//! the field reports that. So a change to one field at Stripe cannot make a whole answer unreadable.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

pub trait Object: DeserializeOwned + Default {
    fn read(json: &Value) -> Self {
        Self::deserialize(json).unwrap_or_default()
    }
}

impl<T: DeserializeOwned + Default> Object for T {}

fn or_default<'de, D: Deserializer<'de>, T: Object>(deserializer: D) -> Result<T, D::Error> {
    Value::deserialize(deserializer).map(|json| T::read(&json))
}

/// Declares structs whose every field falls back to its default.
macro_rules! objects {
    ($($(#[$doc:meta])* struct $name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Default, Deserialize)]
        pub struct $name {$(
            $(#[$attribute])*
            #[serde(default, deserialize_with = "or_default")]
            pub $field: $kind,
        )*}
    )*};
}

objects! {
    /// Any object, when only its id matters.
    struct Identified {
        id: Option<String>,
    }

    struct ListPage {
        data: Option<Vec<Value>>,
        has_more: bool,
    }

    struct ErrorAnswer {
        error: Option<ErrorDetails>,
    }

    struct ErrorDetails {
        #[serde(rename = "type")]
        kind: String,
        code: String,
        param: String,
        message: Option<String>,
        decline_code: Option<String>,
        advice_code: Option<String>,
        network_advice_code: Option<String>,
        payment_intent: Identified,
    }

    struct AccountDetails {
        id: Option<String>,
        charges_enabled: Option<bool>,
        capabilities: Value,
    }

    struct WebhookEndpoint {
        id: Option<String>,
        url: String,
        status: String,
        enabled_events: Vec<String>,
        /// Only in the answer to its creation.
        secret: Option<String>,
        metadata: Metadata,
    }

    struct CheckoutSession {
        id: Option<String>,
        url: Option<String>,
        status: SessionStatus,
        currency: Option<String>,
        amount_total: Option<i64>,
        livemode: Option<bool>,
        customer: Option<String>,
        /// Each is empty unless the request expanded it.
        payment_intent: PaymentIntent,
        setup_intent: SetupIntent,
    }

    struct PaymentIntent {
        id: Option<String>,
        status: IntentStatus,
        currency: Option<String>,
        amount: Option<i64>,
        amount_received: Option<i64>,
        livemode: Option<bool>,
        cancellation_reason: Option<String>,
        /// Empty unless the request expanded it.
        latest_charge: Charge,
        last_payment_error: ErrorDetails,
        next_action: NextAction,
        metadata: Metadata,
    }

    struct NextAction {
        verify_with_microdeposits: Microdeposits,
    }

    struct Microdeposits {
        hosted_verification_url: Option<String>,
    }

    struct Charge {
        status: String,
        failure_code: Option<String>,
        failure_message: Option<String>,
        outcome: ChargeOutcome,
        payment_method_details: Value,
        /// Null until Stripe has made it, and only an id unless the request expanded it.
        balance_transaction: Value,
        failure_balance_transaction: Value,
    }

    struct ChargeOutcome {
        reason: Option<String>,
        advice_code: Option<String>,
        network_advice_code: Option<String>,
    }

    /// Of a card, a bank account or any other type.
    struct InstrumentDetails {
        brand: Option<String>,
        last4: Option<String>,
        iban_last4: Option<String>,
        exp_year: Option<i16>,
        exp_month: Option<i8>,
    }

    struct SetupIntent {
        status: IntentStatus,
        /// Only an id unless the request expanded it.
        payment_method: Value,
        mandate: Option<String>,
        next_action: NextAction,
    }

    struct PaymentMethod {
        id: Option<String>,
        /// Null once it is detached.
        customer: Option<String>,
    }

    struct Mandate {
        status: String,
    }

    /// The ids that duebook attaches to what it creates.
    struct Metadata {
        attempt: Option<String>,
        setup: Option<String>,
        refund: Option<String>,
        duebook_location: Option<String>,
    }

    struct Refund {
        id: Option<String>,
        status: RefundStatus,
        amount: Option<i64>,
        failure_reason: Option<String>,
        /// As a charge's.
        balance_transaction: Value,
        failure_balance_transaction: Value,
        metadata: Metadata,
    }

    struct Dispute {
        id: Option<String>,
        status: String,
        amount: Option<i64>,
        currency: String,
        reason: String,
        /// Empty unless the request expanded it.
        charge: Charge,
        balance_transactions: Option<Vec<BalanceTransaction>>,
    }

    /// In the account's settlement currency. Its amount leaves out Stripe's fee.
    struct BalanceTransaction {
        id: Option<String>,
        created: i64,
        amount: i64,
        /// Negative when a fee comes back.
        fee: Option<i64>,
        currency: String,
    }

    struct Event {
        object: String,
        #[serde(rename = "type")]
        kind: String,
        data: EventData,
    }

    struct EventData {
        object: EventObject,
    }

    struct EventObject {
        client_reference_id: Option<String>,
        payment_intent: Option<String>,
        metadata: Metadata,
    }
}

impl NextAction {
    /// The page on which the payer confirms a bank account.
    pub fn verification_url(&self) -> Option<String> {
        let url = self.verify_with_microdeposits.hosted_verification_url.clone();
        url.filter(|url| url.starts_with("https://"))
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SessionStatus {
    Complete,
    Expired,
    #[default]
    Open,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum IntentStatus {
    Succeeded,
    RequiresPaymentMethod,
    RequiresConfirmation,
    RequiresAction,
    Canceled,
    #[default]
    Other,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RefundStatus {
    Succeeded,
    Failed,
    Canceled,
    #[default]
    Other,
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn an_unreadable_field_leaves_the_others_readable() {
        for intent in [json!(null), json!("pi_1"), json!({"latest_charge": null, "status": "new"})]
        {
            let answer = json!({
                "id": "cs_1",
                "url": null,
                "status": "complete",
                "amount_total": 4.5,
                "payment_intent": intent,
            });
            let session = CheckoutSession::read(&answer);
            assert_eq!(session.id.as_deref(), Some("cs_1"));
            assert_eq!(session.status, SessionStatus::Complete);
            assert_eq!(session.url, None);
            assert_eq!(session.amount_total, None);
            assert_eq!(session.livemode, None);
            assert_eq!(session.payment_intent.status, IntentStatus::Other);
        }
    }
}
