//! Why a payment failed: whether it may be tried again, and what the payer is told.

use shared::domain::autopay::Decline;
use shared::domain::transaction::Method;

use super::objects::PaymentIntent;

const NEEDS_PAYER: [&str; 2] = ["authentication_required", "authentication_not_handled"];
/// Hard, and never told to the payer, who may be the thief.
const SUSPICIOUS: [&str; 8] = [
    "lost_card",
    "stolen_card",
    "pickup_card",
    "restricted_card",
    "fraudulent",
    "merchant_blacklist",
    "security_violation",
    "highest_risk_level",
];
const HARD: [&str; 13] = [
    "incorrect_number",
    "revocation_of_authorization",
    "revocation_of_all_authorizations",
    "transaction_not_allowed",
    "previously_declined_do_not_retry",
    "expired_card",
    "invalid_account",
    "new_account_information_available",
    "stop_payment_order",
    "card_not_supported",
    "currency_not_supported",
    // These two are advice.
    "do_not_try_again",
    "confirm_card_data",
];
/// Mastercard's "do not try again" and "stop recurring payments".
const HARD_NETWORK_ADVICE: [&str; 2] = ["03", "21"];

/// Cancelling an intent clears its error, so its charge is read too.
fn has_code(intent: &PaymentIntent, wanted: &[&str]) -> bool {
    let error = &intent.last_payment_error;
    let charge = &intent.latest_charge;
    let codes = [
        Some(error.code.as_str()),
        error.decline_code.as_deref(),
        error.advice_code.as_deref(),
        charge.failure_code.as_deref(),
        charge.outcome.reason.as_deref(),
        charge.outcome.advice_code.as_deref(),
    ];
    codes.into_iter().flatten().any(|code| wanted.contains(&code))
}

fn is_stopped_by_network(intent: &PaymentIntent) -> bool {
    let advice = [
        &intent.last_payment_error.network_advice_code,
        &intent.latest_charge.outcome.network_advice_code,
    ];
    advice.into_iter().flatten().any(|code| HARD_NETWORK_ADVICE.contains(&code.as_str()))
}

pub fn decline_of(intent: &PaymentIntent, method: Method) -> Decline {
    if method == Method::Bank {
        let lacks_funds = has_code(intent, &["insufficient_funds"]);
        return if lacks_funds { Decline::Soft } else { Decline::Hard };
    }
    // The payer can mend this one, whatever the advice says of trying again without them.
    if has_code(intent, &NEEDS_PAYER) {
        return Decline::NeedsPayer;
    }
    let is_hard =
        has_code(intent, &SUSPICIOUS) || has_code(intent, &HARD) || is_stopped_by_network(intent);
    if is_hard { Decline::Hard } else { Decline::Soft }
}

pub fn reason_for_payer(intent: &PaymentIntent) -> Option<String> {
    let message = intent.last_payment_error.message.as_ref();
    let message = message.or(intent.latest_charge.failure_message.as_ref());
    message.filter(|_| !has_code(intent, &SUSPICIOUS)).cloned()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::stripe::objects::Object;

    #[test]
    fn advice_overrules_a_code_and_a_cancelled_intent_is_read_by_its_charge() {
        use Decline::{Hard, NeedsPayer, Soft};
        let lacks_funds = |name: &str, advice: &str| {
            let error = json!({"decline_code": "insufficient_funds", name: advice});
            json!({"last_payment_error": error})
        };
        let cancelled = |reason: &str| json!({"latest_charge": {"outcome": {"reason": reason}}});
        for (intent, card, debit) in [
            (lacks_funds("advice_code", "try_again_later"), Soft, Soft),
            (lacks_funds("advice_code", "do_not_try_again"), Hard, Soft),
            (lacks_funds("network_advice_code", "21"), Hard, Soft),
            (lacks_funds("network_advice_code", "24"), Soft, Soft),
            (cancelled("a_code_of_next_year"), Soft, Hard),
            (cancelled("previously_declined_do_not_retry"), Hard, Hard),
            (cancelled("stolen_card"), Hard, Hard),
            (cancelled("authentication_required"), NeedsPayer, Hard),
        ] {
            let read = PaymentIntent::read(&intent);
            let found = [Method::Card, Method::Bank].map(|method| decline_of(&read, method));
            assert_eq!(found, [card, debit], "{intent}");
        }
    }
}
