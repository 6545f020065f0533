//! How far a quote's present revision has got on its way to the customer.

use shared::domain::quote::QuoteStep;
use shared::quote_history::{Happened, QuoteHistoryItem};
use shared::reach::Reach;

/// `history` is the oldest first.
pub fn reach_of_revision(history: &[QuoteHistoryItem]) -> Reach {
    let is_later = |event: &&QuoteHistoryItem| {
        !matches!(event.happened, Happened::Step(QuoteStep::Revised(_)))
    };
    let latest_first = || history.iter().rev().take_while(is_later);
    let emails = latest_first().filter_map(|event| match &event.happened {
        Happened::Mail(email) => Some(email),
        Happened::Step(_) => None,
    });
    let view =
        latest_first().find(|event| matches!(event.happened, Happened::Step(QuoteStep::Viewed(_))));
    Reach::of(emails, view.map(|view| view.audit.at))
}
