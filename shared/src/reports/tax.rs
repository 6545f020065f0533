//! Net and tax by rate, of the movements in a period.

use std::collections::BTreeMap;
use std::sync::Arc;

use domain::book::{Movement, MovementKind};
use domain::invoice::Summary;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::tax::Tax;
use jiff::civil::Date;

use super::sources::each_invoice;
use super::{InvoiceRef, Period};
use crate::{App, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    /// By the day of the invoice, and of each later change.
    #[default]
    Accrual,
    /// By the day of payment, in proportion.
    Cash,
}

impl Basis {
    pub const ALL: [Self; 2] = [Self::Accrual, Self::Cash];

    pub fn name(self) -> &'static str {
        match self {
            Self::Accrual => "accrual",
            Self::Cash => "cash",
        }
    }

    fn movements(self, invoice: &Summary, period: Period) -> Vec<Movement> {
        let book = &invoice.account.book;
        if !book.may_move_within(period.from, period.to) {
            return Vec::new();
        }
        let mut movements = match self {
            Self::Accrual => book.movements(),
            Self::Cash => book.cash_sales(),
        };
        movements.retain(|movement| period.contains(movement.day) && !movement.sales.is_empty());
        movements
    }
}

pub struct TaxReport {
    pub rows: Vec<TaxRow>,
    pub totals: Vec<TaxSum>,
}

pub struct TaxRow {
    pub currency: Currency,
    /// `None` for what carries no tax.
    pub tax: Option<Tax>,
    pub base: Money,
    pub amount: Money,
}

/// A net that carries two taxes is in two rows, and here only once.
pub struct TaxSum {
    pub currency: Currency,
    pub net: Money,
    pub tax: Money,
}

/// What one movement of one invoice adds to one row.
pub struct TaxLine {
    pub day: Date,
    pub invoice: Arc<InvoiceRef>,
    pub kind: MovementKind,
    pub credit_note: Option<String>,
    pub currency: Currency,
    pub tax: Option<Tax>,
    pub base: Money,
    pub amount: Money,
}

pub async fn tax(
    app: &App,
    location: &Location,
    period: Period,
    basis: Basis,
) -> Result<TaxReport> {
    period.check()?;
    let mut tally = TaxTally::new(period, basis);
    each_invoice(app, &location.id, |invoice| tally.add(invoice)).await?;
    Ok(tally.report())
}

/// By day.
pub async fn tax_by_invoice(
    app: &App,
    location: &Location,
    period: Period,
    basis: Basis,
) -> Result<Vec<TaxLine>> {
    period.check()?;
    let mut lines = Vec::new();
    each_invoice(app, &location.id, |invoice| {
        for movement in basis.movements(invoice, period) {
            let named = InvoiceRef::on(movement.day, invoice);
            for total in movement.sales.by_rate() {
                let line = TaxLine {
                    day: movement.day,
                    invoice: named.clone(),
                    kind: movement.kind,
                    credit_note: movement.credit_note.clone(),
                    currency: invoice.currency,
                    tax: total.tax,
                    base: total.net,
                    amount: total.amount,
                };
                lines.push((invoice.stamps.created.at, line));
            }
        }
    })
    .await?;
    lines.sort_by_cached_key(|(created, line)| (line.day, *created, line.invoice.id.clone()));
    Ok(lines.into_iter().map(|(_, line)| line).collect())
}

pub(crate) struct TaxTally {
    period: Period,
    basis: Basis,
    rates: BTreeMap<(Currency, Option<Tax>), RateSum>,
    totals: BTreeMap<Currency, TaxSum>,
}

#[derive(Default)]
struct RateSum {
    base: Money,
    amount: Money,
    /// A rate that comes to nothing is shown only if a credit note is the reason.
    has_credit_note: bool,
}

impl TaxTally {
    pub fn new(period: Period, basis: Basis) -> Self {
        Self { period, basis, rates: BTreeMap::new(), totals: BTreeMap::new() }
    }

    pub fn add(&mut self, invoice: &Summary) {
        let currency = invoice.currency;
        for movement in self.basis.movements(invoice, self.period) {
            let nothing = TaxSum { currency, net: Money::ZERO, tax: Money::ZERO };
            let total = self.totals.entry(currency).or_insert(nothing);
            total.net += movement.sales.net();
            total.tax += movement.sales.tax();
            for rate in movement.sales.by_rate() {
                let sum = self.rates.entry((currency, rate.tax)).or_default();
                sum.base += rate.net;
                sum.amount += rate.amount;
                sum.has_credit_note |= movement.kind == MovementKind::CreditNote;
            }
        }
    }

    pub fn report(mut self) -> TaxReport {
        let mut rows = Vec::new();
        for ((currency, tax), RateSum { base, amount, has_credit_note }) in self.rates {
            if has_credit_note || base != Money::ZERO || amount != Money::ZERO {
                rows.push(TaxRow { currency, tax, base, amount });
            }
        }
        self.totals.retain(|currency, _| rows.iter().any(|row| row.currency == *currency));
        TaxReport { rows, totals: self.totals.into_values().collect() }
    }
}
