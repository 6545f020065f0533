//! How far a quote's present revision has got on its way to the customer.

use shared::domain::quote::QuoteStep;
use shared::mail::MailOutcome;
use shared::quote_history::{Happened, QuoteHistoryItem};
use shared::reach::Reach;

/// `history` is the oldest first.
pub fn reach_of_revision(history: &[QuoteHistoryItem]) -> Reach {
    let is_later = |event: &&QuoteHistoryItem| {
        !matches!(event.happened, Happened::Step(QuoteStep::Revised(_)))
    };
    let latest_first = || history.iter().rev().take_while(is_later);
    let email = latest_first().find_map(|event| match &event.happened {
        Happened::Mail(email) => email.is_to_customer().then_some(email),
        Happened::Step(_) => None,
    });
    let view =
        latest_first().find(|event| matches!(event.happened, Happened::Step(QuoteStep::Viewed(_))));
    match (email, view) {
        (Some(email), _) if email.has_missed_customer() => Reach::Bounced(email.at),
        (Some(email), _) if email.outcome < MailOutcome::Sent => Reach::Delayed,
        (_, Some(view)) => Reach::Viewed(view.audit.at),
        (Some(email), None) => Reach::Sent(email.at),
        (None, None) => Reach::NotSent,
    }
}
