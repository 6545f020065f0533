//! What a dispute has taken. Its status and its amount say what is claimed, and only its balance
//! transactions say what has moved.

use shared::domain::method_types::{ACH, Debit};
use shared::domain::reversal::{Kind, State};
use shared::{Error, Result};

use super::instruments::Instrument;
use super::objects::{BalanceTransaction, Dispute};

const BANK_RETURNS: [&str; 3] =
    ["insufficient_funds", "incorrect_account_details", "bank_cannot_process"];
const STATUSES: [&str; 10] = [
    "warning_needs_response",
    "warning_under_review",
    "warning_closed",
    "needs_response",
    "under_review",
    "appeal_needs_response",
    "appeal_under_review",
    "prevented",
    "won",
    "lost",
];

pub struct Movement {
    /// In the payment's currency: what is withdrawn now, or what was before it all came back.
    pub units: i64,
    pub state: State,
}

/// With any debit but ACH, the reason makes no difference: the bank takes the money back for good.
pub fn kind_of(dispute: &Dispute) -> Kind {
    let paid_with = Instrument::of(&dispute.charge.payment_method_details).kind;
    let is_final = Debit::of_code(&paid_with).is_some_and(|debit| debit.code != ACH.code);
    if is_final || BANK_RETURNS.contains(&dispute.reason.as_str()) {
        Kind::BankReturn
    } else {
        Kind::Dispute
    }
}

pub fn movement_of(dispute: &Dispute) -> Result<Movement> {
    if !STATUSES.contains(&dispute.status.as_str()) {
        tracing::warn!(id = dispute.id, status = dispute.status, "a dispute has an unknown status");
    }
    let (Some(claimed), Some(entries)) = (dispute.amount, &dispute.balance_transactions) else {
        return Err(Error::fault("Stripe", "a dispute has no amount or no balance transactions"));
    };
    let amounts = || entries.iter().map(|entry| i128::from(entry.amount));
    if amounts().all(|amount| amount >= 0) {
        return Ok(Movement { units: 0, state: State::Undone });
    }
    let still_out = -amounts().sum::<i128>();
    // Money comes back at the exchange rate of its own day, so a win can leave a remainder.
    let withdrawals = amounts().filter(|amount| *amount < 0).count();
    let reinstatements = amounts().filter(|amount| *amount > 0).count();
    let is_converted = entries.iter().any(|entry| entry.currency != dispute.currency);
    let is_won_back = is_converted && dispute.status == "won" && reinstatements >= withdrawals;
    if still_out <= 0 || is_won_back {
        return Ok(Movement { units: claimed, state: State::Undone });
    }
    let units = if is_converted { share_still_out(claimed, entries) } else { still_out };
    let units = i64::try_from(units).map_or(claimed, |units| units.min(claimed));
    Ok(Movement { units, state: State::Done })
}

/// Of the claim, in proportion to what is left of the latest withdrawal. An earlier one, which came
/// back before an appeal, was at the rates of other days.
fn share_still_out(claimed: i64, entries: &[BalanceTransaction]) -> i128 {
    let mut entries: Vec<&BalanceTransaction> = entries.iter().collect();
    entries.sort_by_key(|entry| entry.created);
    let Some(latest) = entries.iter().rposition(|entry| entry.amount < 0) else { return 0 };
    let withdrawal = -i128::from(entries[latest].amount);
    let still_out = -entries[latest..].iter().map(|entry| i128::from(entry.amount)).sum::<i128>();
    (i128::from(claimed) * still_out.max(0) + withdrawal / 2) / withdrawal
}
