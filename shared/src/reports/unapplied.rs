//! The money that is on no invoice, and is no customer's credit.

use std::collections::BTreeMap;

use domain::location::Location;
use domain::money::{Currency, Money};
use domain::transaction::Transaction;
use jiff::civil::Date;

use super::sources::each_invoice;
use crate::{App, Result};

pub struct UnappliedRow {
    pub currency: Currency,
    /// The balance of the journal's account `unapplied`.
    pub amount: Money,
    /// The first day on which money moved in that currency.
    pub since: Date,
}

/// At the end of that day, whenever it was received. A row for each currency that has any.
pub async fn unapplied(app: &App, location: &Location, day: Date) -> Result<Vec<UnappliedRow>> {
    let mut rows = BTreeMap::new();
    app.visit_rows(&location.id, |payment: &Transaction| {
        let currency = payment.currency;
        for movement in payment.cash_movements(location).iter().filter(|each| each.day <= day) {
            let empty = UnappliedRow { currency, amount: Money::ZERO, since: movement.day };
            let row = rows.entry(currency).or_insert(empty);
            row.amount += movement.amount;
            row.since = row.since.min(movement.day);
        }
        if let Some((row, split)) = rows.get_mut(&currency).zip(payment.split.as_ref()) {
            row.amount += -split.credit_on(day);
        }
    })
    .await?;
    each_invoice(app, &location.id, |invoice| {
        if let Some(row) = rows.get_mut(&invoice.currency) {
            row.amount += -invoice.account.book.received_by(day);
        }
    })
    .await?;
    Ok(rows.into_values().filter(|row| row.amount != Money::ZERO).collect())
}
