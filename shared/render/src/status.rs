//! The few words that say where an invoice or a payment stands.

use shared::domain::invoice::{Details, Standing};
use shared::domain::language::Language;
use shared::domain::ledger::{Account, Progress};
use shared::domain::reversal::Kind;
use shared::domain::transaction::{Status, Transaction};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Badge {
    pub word: &'static str,
    pub tone: Tone,
}

/// Whether a state is good or bad news, which a page shows as a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Neutral,
    Good,
    Warn,
    Bad,
}

/// Whether money settled the invoice, and not only credit notes or a write-off.
fn was_paid(account: &Account) -> bool {
    account.paid.is_positive() && !account.written_off.is_positive()
}

pub fn of_invoice(standing: Standing, account: &Account, language: Language) -> Badge {
    let (key, tone) = match standing {
        Standing::Paid if was_paid(account) => ("badge.paid", Tone::Good),
        Standing::Paid if account.is_written_off() => ("written_off", Tone::Neutral),
        Standing::Paid => ("badge.settled", Tone::Neutral),
        Standing::Late => ("badge.late", Tone::Bad),
        Standing::Expired => ("badge.expired", Tone::Neutral),
        Standing::Closed => ("badge.closed", Tone::Neutral),
        Standing::Pending => ("badge.pending", Tone::Warn),
        Standing::Draft => ("badge.draft", Tone::Neutral),
        Standing::Void | Standing::Deleted => ("badge.void", Tone::Neutral),
        Standing::Due if account.progress() == Progress::Partial => ("badge.partial", Tone::Warn),
        Standing::Due => ("badge.open", Tone::Neutral),
    };
    Badge { word: language.text(key), tone }
}

/// `None` for a payment that simply arrived.
pub fn of_transaction(transaction: &Transaction, language: Language) -> Option<Badge> {
    let reversed_by = |kind| transaction.reversed_by(kind).is_some();
    let (key, tone) = match transaction.status {
        Status::Pending => ("payment.pending", Tone::Warn),
        Status::Failed => ("payment.failed", Tone::Bad),
        Status::Voided => ("payment.voided", Tone::Neutral),
        Status::Settled if transaction.refund_of.is_some() => ("payment.refunded", Tone::Neutral),
        Status::Settled if reversed_by(Kind::Void) => ("payment.voided", Tone::Neutral),
        Status::Settled if reversed_by(Kind::BankReturn) => ("payment.returned", Tone::Bad),
        Status::Settled if reversed_by(Kind::Dispute) => ("payment.disputed", Tone::Bad),
        Status::Settled => return None,
    };
    Some(Badge { word: language.text(key), tone })
}

/// The sentence that says when the invoice is due, or that nothing is.
pub fn when(
    standing: Standing,
    details: &Details,
    account: &Account,
    language: Language,
) -> String {
    match (standing, details.dates.due.map(|due| language.date(due))) {
        (Standing::Paid, _) if was_paid(account) => language.text("when.paid_in_full").into(),
        (Standing::Paid | Standing::Void | Standing::Deleted, _) => {
            language.text("when.nothing").into()
        }
        (Standing::Late, Some(due)) => language.say("when.was_due", &[&due]),
        (_, Some(due)) => language.say("when.due", &[&due]),
        (_, None) => language.text("when.on_receipt").into(),
    }
}
