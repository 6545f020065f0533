//! Stripe's signed webhooks.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use shared::domain::ids::Id;
use shared::ports::Notice;

use super::objects::Event;

/// Seconds that a signature's time may be off, either way.
const TOLERANCE: u64 = 300;

const SESSION_EVENTS: [&str; 4] = [
    "checkout.session.completed",
    "checkout.session.async_payment_succeeded",
    "checkout.session.async_payment_failed",
    "checkout.session.expired",
];

/// The events that tell of a refund or a dispute.
pub const REVERSAL_EVENTS: [&str; 8] = [
    "refund.created",
    "refund.updated",
    "refund.failed",
    "charge.dispute.created",
    "charge.dispute.updated",
    "charge.dispute.closed",
    "charge.dispute.funds_withdrawn",
    "charge.dispute.funds_reinstated",
];

/// They tell of automatic charges and of setups. Without them, jobs learn the same a little later.
const INTENT_EVENTS: [&str; 5] = [
    "payment_intent.succeeded",
    "payment_intent.payment_failed",
    "payment_intent.canceled",
    "setup_intent.succeeded",
    "setup_intent.setup_failed",
];

/// What a new endpoint sends.
pub fn wanted() -> impl Iterator<Item = &'static str> {
    needed().chain(INTENT_EVENTS)
}

/// What a webhook endpoint must send.
pub fn needed() -> impl Iterator<Item = &'static str> {
    SESSION_EVENTS.into_iter().chain(REVERSAL_EVENTS)
}

pub fn is_signed(secret: &str, header: &str, body: &[u8], now: i64) -> bool {
    let items = |name: &'static str| {
        header.split(',').filter_map(move |item| item.trim().strip_prefix(name))
    };
    if secret.is_empty() {
        return false;
    }
    let Some(time) = items("t=").next() else { return false };
    let is_recent = time.parse::<i64>().is_ok_and(|time| time.abs_diff(now) <= TOLERANCE);
    if !is_recent {
        return false;
    }
    let Ok(mac) = Hmac::<Sha256>::new_from_slice(secret.as_bytes()) else { return false };
    let mac = mac.chain_update(time).chain_update(".").chain_update(body);
    items("v1=")
        .filter_map(|signature| hex::decode(signature).ok())
        .any(|signature| mac.clone().verify_slice(&signature).is_ok())
}

pub fn notice(event: Event) -> Option<Notice> {
    if event.object == "v2.core.event" {
        return Some(Notice::Thin);
    }
    let object = event.data.object;
    if event.kind.starts_with("checkout.session.") {
        return Id::parse(&object.client_reference_id?).map(Notice::Attempt);
    }
    if INTENT_EVENTS.contains(&event.kind.as_str()) {
        let id = object.metadata.attempt.or(object.metadata.setup)?;
        return Id::parse(&id).map(Notice::Attempt);
    }
    if !REVERSAL_EVENTS.contains(&event.kind.as_str()) {
        return None;
    }
    object.payment_intent.filter(|id| super::is_id(id)).map(Notice::Payment)
}

#[cfg(test)]
mod tests {
    use super::is_signed;

    #[test]
    fn a_signature_holds_for_its_secret_its_body_and_five_minutes_either_way() {
        let header = "t=1700000000,v0=00,v1=00,v1=74edc608579d3c4222ae14e910b76a882c2b9245a39d3c40a75152d97cad8a1b";
        let body = br#"{"id":"evt_1","object":"event"}"#;
        let at = |seconds: i64| is_signed("whsec_example", header, body, 1_700_000_000 + seconds);
        assert_eq!([-301, -300, 0, 300, 301].map(at), [false, true, true, true, false]);
        assert!(!is_signed("whsec_other", header, body, 1_700_000_000));
        assert!(!is_signed("whsec_example", header, b"{}", 1_700_000_000));
        assert!(!is_signed("whsec_example", "t=1700000000", body, 1_700_000_000));
    }
}
