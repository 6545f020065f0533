//! Stripe's signed webhooks.

use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use sha2::Sha256;
use shared::domain::ids::Id;
use shared::ports::Notice;

/// Seconds that a signature's time may be off, either way.
const TOLERANCE: u64 = 300;

/// The events that tell of a refund or a dispute.
pub const TAKEBACKS: [&str; 8] = [
    "refund.created",
    "refund.updated",
    "refund.failed",
    "charge.dispute.created",
    "charge.dispute.updated",
    "charge.dispute.closed",
    "charge.dispute.funds_withdrawn",
    "charge.dispute.funds_reinstated",
];

pub fn is_signed(secret: &str, header: &str, body: &[u8], now: i64) -> bool {
    let items = |name: &'static str| {
        header.split(',').filter_map(move |item| item.trim().strip_prefix(name))
    };
    let time = items("t=")
        .next()
        .filter(|time| time.parse::<i64>().is_ok_and(|time| time.abs_diff(now) <= TOLERANCE));
    let (Some(time), Ok(mac), false) =
        (time, Hmac::<Sha256>::new_from_slice(secret.as_bytes()), secret.is_empty())
    else {
        return false;
    };
    let mac = mac.chain_update(time).chain_update(".").chain_update(body);
    items("v1=")
        .filter_map(|signature| hex::decode(signature).ok())
        .any(|signature| mac.clone().verify_slice(&signature).is_ok())
}

pub fn notice(event: &Value) -> Option<Notice> {
    let (kind, object) = (event["type"].as_str()?, &event["data"]["object"]);
    if kind.starts_with("checkout.session.") {
        return Id::parse(object["client_reference_id"].as_str()?).map(Notice::Attempt);
    }
    let payment = object["payment_intent"].as_str().filter(|id| super::is_id(id));
    payment.filter(|_| TAKEBACKS.contains(&kind)).map(|id| Notice::Payment(id.into()))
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
