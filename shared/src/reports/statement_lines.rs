//! What an invoice, or a payment's credit, adds to a customer's statement.

use domain::book::Movement;
use domain::calendar::add_days;
use domain::customer_statement::{Customer, LineKind, StatementLine};
use domain::ids::InvoiceId;
use domain::invoice::{ClosedLabel, Label, Summary};
use domain::money::{Currency, Money};
use domain::transaction::Transaction;
use jiff::civil::Date;

use super::Period;

/// Invoices that the line of one payment names.
const MOST_NAMED: usize = 12;

/// Something that is in the receivables.
#[derive(Clone, Copy)]
pub(crate) enum Receivable<'a> {
    Invoice(&'a Summary),
    /// What a payment on a customer's account has not allocated.
    Credit(&'a Transaction, &'a domain::allocation::Split),
}

impl<'a> Receivable<'a> {
    pub fn credit_of(payment: &'a Transaction) -> Option<Self> {
        Some(Self::Credit(payment, payment.split.as_ref()?))
    }

    pub fn currency(self) -> Currency {
        match self {
            Self::Invoice(invoice) => invoice.currency,
            Self::Credit(payment, _) => payment.currency,
        }
    }

    pub fn first_day(self) -> Option<Date> {
        match self {
            Self::Invoice(invoice) => invoice.account.book.first_day(),
            Self::Credit(_, split) => Some(split.since),
        }
    }

    pub fn balance_on(self, day: Date) -> Money {
        match self {
            Self::Invoice(invoice) => invoice.account.book.receivable_on(day),
            Self::Credit(_, split) => -split.credit_on(day),
        }
    }

    pub fn label_on(self, day: Date) -> Label {
        match self {
            Self::Invoice(invoice) => invoice.label_on(day),
            Self::Credit(_, split) => split.label_on(day).clone(),
        }
    }

    fn closed_labels(self) -> &'a [ClosedLabel] {
        match self {
            Self::Invoice(invoice) => &invoice.rare().closed_labels,
            Self::Credit(_, split) => split.closed_labels(),
        }
    }

    fn movements(self) -> Vec<Movement> {
        match self {
            Self::Invoice(invoice) => invoice.account.book.movements(),
            Self::Credit(payment, split) => split.movements(&payment.id),
        }
    }

    fn invoice(self) -> Option<InvoiceId> {
        match self {
            Self::Invoice(invoice) => Some(invoice.id.clone()),
            Self::Credit(..) => None,
        }
    }

    /// Its lines on that customer's statement. Their balances are not set yet.
    pub fn lines(self, customer: &Customer, period: Period) -> Vec<StatementLine> {
        let line = |day: Date, label: Label, kind: LineKind, amount: Money| StatementLine {
            day,
            invoice: self.invoice(),
            payment: None,
            number: label.number,
            title: label.title,
            kind,
            amount,
            balance: Money::ZERO,
        };
        let mut lines = Vec::new();
        for closed in self.closed_labels() {
            let day = add_days(closed.through, 1);
            let next = self.label_on(day);
            let balance = self.balance_on(closed.through);
            match (closed.label.customer == *customer, next.customer == *customer) {
                (true, false) => lines.push(line(day, next, LineKind::Transfer, -balance)),
                (false, true) => lines.push(line(day, next, LineKind::Transfer, balance)),
                _ => {}
            }
        }
        for movement in self.movements() {
            let label = self.label_on(movement.day);
            let amount = movement.receivable();
            if label.customer == *customer {
                let own = line(movement.day, label, LineKind::of(movement.kind, amount), amount);
                lines.push(StatementLine { payment: movement.transaction, ..own });
            }
        }
        lines.retain(|line| period.contains(line.day) && line.amount != Money::ZERO);
        lines
    }
}

/// Makes one line of what a payment on the account did on one day, as the customer's bank has it.
/// Credit that is applied comes to nothing, and goes. The line stands where its last part stood, so
/// after the invoices that it pays.
pub(super) fn join_shares(lines: &mut Vec<StatementLine>, payment: &Transaction) {
    let Some(split) = &payment.split else { return };
    let is_share = |line: &StatementLine| {
        line.payment.as_ref() == Some(&payment.id) && line.day >= split.since
    };
    let mut end = lines.len();
    while let Some(last) = lines[..end].iter().rposition(is_share) {
        let (day, kind) = (lines[last].day, lines[last].kind);
        let belongs =
            |line: &mut StatementLine| is_share(line) && line.day == day && line.kind == kind;
        let shares: Vec<StatementLine> = lines.extract_if(..=last, belongs).collect();
        end = last + 1 - shares.len();
        let line = joined(shares, payment);
        if line.amount != Money::ZERO {
            lines.insert(end, line);
        }
    }
}

/// There is at least one share.
fn joined(shares: Vec<StatementLine>, payment: &Transaction) -> StatementLine {
    let first = shares[0].clone();
    if shares.len() == 1 && first.invoice.is_some() {
        return first;
    }
    let mut numbers: Vec<&str> =
        shares.iter().filter_map(|share| share.number.as_deref()).collect();
    numbers.dedup();
    if numbers.len() > MOST_NAMED {
        numbers.truncate(MOST_NAMED);
        numbers.push("…");
    }
    StatementLine {
        invoice: None,
        number: (!numbers.is_empty()).then(|| numbers.join(", ")),
        title: payment.reference().cloned(),
        amount: shares.iter().map(|share| share.amount).sum(),
        ..first
    }
}
