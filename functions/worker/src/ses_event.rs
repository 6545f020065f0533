//! SES's reports on sent mail, as its configuration set publishes them.

use serde_json::Value;
use shared::domain::ids::Id;
use shared::mail::{Feedback, MailOutcome};
use shared::ports::Mail;

const DETAIL_CHARS: usize = 300;

/// `None` for anything else: other kinds of event, mail that duebook did not send, and the plain
/// text that SES publishes when the topic is set up.
pub fn feedback(body: &str) -> Option<Feedback> {
    let event: Value = serde_json::from_str(body).ok()?;
    let tag = |name: &str| event["mail"]["tags"][name][0].as_str();
    let (outcome, detail) = match event["eventType"].as_str()? {
        "Delivery" => (MailOutcome::Delivered, None),
        "Complaint" => {
            (MailOutcome::Complained, event["complaint"]["complaintFeedbackType"].as_str())
        }
        "Bounce" => {
            let bounce = &event["bounce"];
            let outcome = if bounce["bounceType"] == "Permanent" {
                MailOutcome::Bounced
            } else {
                MailOutcome::SoftBounced
            };
            let diagnostic = bounce["bouncedRecipients"][0]["diagnosticCode"].as_str();
            (outcome, diagnostic.or(bounce["bounceSubType"].as_str()))
        }
        _ => return None,
    };
    Some(Feedback {
        location: Id::parse(tag(Mail::LOCATION_TAG)?)?,
        mail: Id::parse(tag(Mail::ID_TAG)?)?,
        detail: detail.map(|text| text.chars().take(DETAIL_CHARS).collect()),
        outcome,
    })
}
