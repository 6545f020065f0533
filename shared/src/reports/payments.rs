//! Money in and out, by day and method. Each movement counts on its own day, so a refund never
//! changes the day of its payment.

use std::collections::BTreeMap;

use domain::location::Location;
use domain::money::{Currency, Money};
use domain::takeback::Kind;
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
    for payment in app.rows::<Transaction>(&location.id).await?.iter().filter(|it| it.is_received())
    {
        let Transaction { currency, method, .. } = **payment;
        let received = (location.zone.day(payment.received_at()), None, payment.amount);
        let takebacks = payment.takebacks.iter().flat_map(|it| {
            [(it.done, -it.amount), (it.undone, it.amount)]
                .map(|(day, amount)| Some((day?, Some(it.kind), amount)))
        });
        for (day, kind, amount) in
            takebacks.flatten().chain([received]).filter(|it| (from..=to).contains(&it.0))
        {
            let zero = Money::ZERO;
            let blank = PaymentsRow {
                day,
                currency,
                method,
                count: 0,
                payments: zero,
                refunds: zero,
                reversals: zero,
            };
            let row = rows.entry((day, currency, method)).or_insert(blank);
            match kind {
                None => (row.count, row.payments) = (row.count + 1, row.payments + amount),
                Some(Kind::Refund) => row.refunds += amount,
                Some(_) => row.reversals += amount,
            }
        }
    }
    Ok(rows.into_values().collect())
}
