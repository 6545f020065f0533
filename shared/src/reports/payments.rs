//! Money in and out, by day and method. Each movement counts on its own day, so a refund never
//! changes the day of its payment.

use std::collections::BTreeMap;

use domain::location::Location;
use domain::money::{Currency, Money};
use domain::reversal::Kind;
use domain::transaction::{Method, Transaction};
use jiff::civil::Date;

use super::check_period;
use crate::{App, Result};

pub struct PaymentsRow {
    pub day: Date,
    pub currency: Currency,
    pub method: Method,
    pub count: usize,
    pub payments: Money,
    /// Negative, unless more refunds failed than were made.
    pub refunds: Money,
    /// Voids, disputes and bank returns, likewise.
    pub reversals: Money,
}

impl PaymentsRow {
    pub fn net(&self) -> Money {
        self.payments + self.refunds + self.reversals
    }
}

pub async fn payments(
    app: &App,
    location: &Location,
    from: Date,
    to: Date,
) -> Result<Vec<PaymentsRow>> {
    check_period(from, to)?;
    let mut rows = BTreeMap::new();
    let transactions = app.rows::<Transaction>(&location.id).await?;
    for payment in transactions.iter().filter(|transaction| transaction.is_received()) {
        for movement in movements(payment, location) {
            if !(from..=to).contains(&movement.day) {
                continue;
            }
            let empty = PaymentsRow {
                day: movement.day,
                currency: payment.currency,
                method: payment.method,
                count: 0,
                payments: Money::ZERO,
                refunds: Money::ZERO,
                reversals: Money::ZERO,
            };
            let row = rows.entry((empty.day, empty.currency, empty.method)).or_insert(empty);
            match movement.reversal {
                None => {
                    row.count += 1;
                    row.payments += movement.amount;
                }
                Some(Kind::Refund) => row.refunds += movement.amount,
                Some(_) => row.reversals += movement.amount,
            }
        }
    }
    Ok(rows.into_values().collect())
}

struct Movement {
    day: Date,
    /// `None` for the payment itself.
    reversal: Option<Kind>,
    amount: Money,
}

fn movements(payment: &Transaction, location: &Location) -> impl Iterator<Item = Movement> {
    let day = location.zone.day(payment.received_at());
    let received = Movement { day, reversal: None, amount: payment.amount };
    let reversed = payment.reversals.iter().flat_map(|reversal| {
        let moved = |day, amount| Movement { day, reversal: Some(reversal.kind), amount };
        let left = reversal.done.map(|day| moved(day, -reversal.amount));
        let came_back = reversal.undone.map(|day| moved(day, reversal.amount));
        left.into_iter().chain(came_back)
    });
    reversed.chain([received])
}
