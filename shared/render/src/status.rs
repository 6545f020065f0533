//! The few words that say where an invoice or a payment stands.

use shared::domain::invoice::{Details, Standing};
use shared::domain::language::Language;
use shared::domain::ledger::{Account, Progress};
use shared::domain::takeback::Kind;
use shared::domain::transaction::{Status, Transaction};

/// The word, and its tone: `good`, `warn`, `bad` or none.
pub type Badge = (&'static str, &'static str);

/// Whether money settled the invoice, and not only credit notes or a write-off.
fn was_paid(account: &Account) -> bool {
    account.paid.is_positive() && !account.written_off.is_positive()
}

pub fn of_invoice(standing: Standing, account: &Account, language: Language) -> Badge {
    let (key, tone) = match standing {
        Standing::Paid if was_paid(account) => ("badge.paid", "good"),
        Standing::Paid => ("badge.settled", ""),
        Standing::Late => ("badge.late", "bad"),
        Standing::Expired => ("badge.expired", ""),
        Standing::Closed => ("badge.closed", ""),
        Standing::Pending => ("badge.pending", "warn"),
        Standing::Draft => ("badge.draft", ""),
        Standing::Void | Standing::Deleted => ("badge.void", ""),
        Standing::Due if account.progress() == Progress::Partial => ("badge.partial", "warn"),
        Standing::Due => ("badge.open", ""),
    };
    (language.text(key), tone)
}

/// `None` for a payment that simply arrived.
pub fn of_transaction(transaction: &Transaction, language: Language) -> Option<Badge> {
    let taken = |kind| transaction.taken_by(kind).is_some();
    let (key, tone) = match transaction.status {
        Status::Pending => ("payment.pending", "warn"),
        Status::Failed => ("payment.failed", "bad"),
        Status::Voided => ("payment.voided", ""),
        Status::Settled if transaction.refund_of.is_some() => ("payment.refunded", ""),
        Status::Settled if taken(Kind::Void) => ("payment.voided", ""),
        Status::Settled if taken(Kind::BankReturn) => ("payment.returned", "bad"),
        Status::Settled if taken(Kind::Dispute) => ("payment.disputed", "bad"),
        Status::Settled => return None,
    };
    Some((language.text(key), tone))
}

/// The sentence that says when the invoice is due, or that nothing is.
pub fn when(
    standing: Standing,
    details: &Details,
    account: &Account,
    language: Language,
) -> String {
    match (standing, details.due.map(|due| language.date(due))) {
        (Standing::Paid, _) if was_paid(account) => language.text("when.paid_in_full").into(),
        (Standing::Paid | Standing::Void | Standing::Deleted, _) => {
            language.text("when.nothing").into()
        }
        (Standing::Late, Some(due)) => language.say("when.was_due", &[&due]),
        (_, Some(due)) => language.say("when.due", &[&due]),
        (_, None) => language.text("when.on_receipt").into(),
    }
}
