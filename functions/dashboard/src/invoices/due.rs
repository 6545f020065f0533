//! When an invoice is due, and how much of it is overdue. As in the ageing, a part counts until
//! its money has arrived, so also while a bank debit for it is under way.

use jiff::civil::Date;
use shared::domain::ageing::Ageing;
use shared::domain::invoice::{Invoice, Standing, Summary};
use shared::domain::money::{Amount, Money};

pub fn is_owed(invoice: &Summary, today: Date) -> bool {
    let standing = invoice.standing(today);
    standing.is_open() || standing == Standing::Pending
}

/// That of its first unpaid part, or else its own.
pub fn due_date(invoice: &Summary) -> Option<Date> {
    let parts = invoice.parts();
    parts.iter().find(|part| part.remaining.is_positive()).map(|part| part.due).or(invoice.due)
}

/// What it adds to today's ageing.
pub fn ageing_of(invoice: &Summary, today: Date) -> Ageing {
    let mut ageing = Ageing::default();
    ageing.add(&invoice.account.book, today);
    ageing
}

/// Also of one whose link has expired or whose payment is pending.
pub fn overdue_amount(invoice: &Summary, today: Date) -> Money {
    if !is_owed(invoice, today) {
        Money::ZERO
    } else if !invoice.needs_book {
        ageing_of(invoice, today).overdue()
    } else if invoice.due.is_some_and(|due| due < today) {
        invoice.account.remaining()
    } else {
        Money::ZERO
    }
}

pub fn is_overdue(invoice: &Summary, today: Date) -> bool {
    overdue_amount(invoice, today).is_positive()
}

/// What a reminder that is sent by hand asks for.
pub fn reminded_amount(invoice: &Invoice, today: Date) -> Amount {
    match invoice.parts().asked_first(today) {
        Some(asked) => invoice.currency.of(asked),
        None => invoice.payable(),
    }
}
