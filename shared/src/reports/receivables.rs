//! How the receivables came from a period's opening balance to its closing one.

use std::collections::BTreeMap;

use domain::book::MovementKind;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::transaction::Transaction;

use super::Period;
use super::sources::each_invoice;
use crate::{App, Result};

/// The closing balance is the opening one, plus `invoiced` and `imported`, less the other five.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReceivablesRow {
    pub currency: Currency,
    pub opening: Money,
    /// With edits and late fees.
    pub invoiced: Money,
    pub imported: Money,
    pub credited: Money,
    /// By voids and deletes.
    pub cancelled: Money,
    /// Less what went back.
    pub received: Money,
    pub written_off: Money,
    pub closed: Money,
    pub closing: Money,
}

impl ReceivablesRow {
    fn empty(currency: Currency) -> Self {
        Self {
            currency,
            opening: Money::ZERO,
            invoiced: Money::ZERO,
            imported: Money::ZERO,
            credited: Money::ZERO,
            cancelled: Money::ZERO,
            received: Money::ZERO,
            written_off: Money::ZERO,
            closed: Money::ZERO,
            closing: Money::ZERO,
        }
    }

    /// What one entry adds to each figure. Of `amount`, `opening` is an imported balance.
    pub fn of_entry(currency: Currency, kind: MovementKind, amount: Money, opening: Money) -> Self {
        let mut row = Self::empty(currency);
        row.add(kind, amount, opening);
        row
    }

    fn add(&mut self, kind: MovementKind, amount: Money, opening: Money) {
        use MovementKind::*;
        match kind {
            Invoice | OpeningBalance | Change | LateFee => {
                self.imported += opening;
                self.invoiced += amount - opening;
            }
            CreditNote => self.credited += -amount,
            Void | Delete => self.cancelled += -amount,
            Payment | Link | Unlink | CreditApplied | Refund | Reversal => self.received += -amount,
            WriteOff => self.written_off += -amount,
            Close => self.closed += -amount,
        }
    }
}

/// A row for each currency in which anything was owed or moved.
pub async fn receivables(
    app: &App,
    location: &Location,
    period: Period,
) -> Result<Vec<ReceivablesRow>> {
    Ok(receivables_by_period(app, location, &[period]).await?.pop().unwrap_or_default())
}

pub async fn receivables_by_period(
    app: &App,
    location: &Location,
    periods: &[Period],
) -> Result<Vec<Vec<ReceivablesRow>>> {
    periods.iter().try_for_each(|period| period.check())?;
    let mut all = vec![BTreeMap::new(); periods.len()];
    each_invoice(app, &location.id, |invoice| {
        let book = &invoice.account.book;
        let has_moved = periods.iter().any(|period| book.may_move_within(period.from, period.to));
        let movements = if has_moved { book.movements() } else { Vec::new() };
        for (period, rows) in periods.iter().zip(&mut all) {
            let currency = invoice.currency;
            let row = rows.entry(currency).or_insert_with(|| ReceivablesRow::empty(currency));
            row.opening += book.receivable_on(period.day_before());
            row.closing += book.receivable_on(period.to);
            for movement in movements.iter().filter(|movement| period.contains(movement.day)) {
                row.add(movement.kind, movement.receivable(), movement.opening);
            }
        }
    })
    .await?;
    app.visit_rows(&location.id, |payment: &Transaction| {
        let Some(split) = &payment.split else { return };
        for (period, rows) in periods.iter().zip(&mut all) {
            let currency = payment.currency;
            let row = rows.entry(currency).or_insert_with(|| ReceivablesRow::empty(currency));
            let credit_before = split.credit_on(period.day_before());
            let credit_after = split.credit_on(period.to);
            row.opening += -credit_before;
            row.closing += -credit_after;
            row.received += credit_after - credit_before;
        }
    })
    .await?;
    let says_something = |row: &ReceivablesRow| *row != ReceivablesRow::empty(row.currency);
    Ok(all.into_iter().map(|rows| rows.into_values().filter(says_something).collect()).collect())
}
