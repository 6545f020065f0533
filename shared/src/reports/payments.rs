//! Money in and out. Each movement counts on its own day, so a refund never changes the day of its
//! payment.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use domain::ids::TransactionId;
use domain::language::Language;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::reversal::Kind;
use domain::transaction::{CashMovement, Means, Method, Transaction};
use jiff::civil::Date;

use super::sources::each_invoice;
use super::{InvoiceRef, Period};
use crate::query::natural_order;
use crate::{App, Result};

pub struct PaymentsRow {
    pub day: Date,
    pub currency: Currency,
    pub method: Method,
    /// Of money that was taken elsewhere, as far as they are known.
    pub means: BTreeSet<Means>,
    /// Such as `iDEAL`, in a row that has only payments of that type.
    pub further_type: Option<&'static str>,
    pub count: usize,
    pub payments: Money,
    /// Negative, unless more refunds failed than were made.
    pub refunds: Money,
    /// Voids, disputes and bank returns, likewise.
    pub reversals: Money,
}

impl PaymentsRow {
    /// Such as `check, wire_transfer`.
    pub fn means_names(&self) -> Option<String> {
        let names: Vec<&str> = self.means.iter().map(|means| means.name()).collect();
        (!names.is_empty()).then(|| names.join(", "))
    }

    pub fn net(&self) -> Money {
        self.payments + self.refunds + self.reversals
    }
}

pub struct PaymentLine {
    pub day: Date,
    /// The payment, also for money that went back out of it.
    pub transaction: TransactionId,
    pub kind: MoneyKind,
    pub method: Method,
    pub means: Option<Means>,
    /// Such as `Visa ending in 1111`.
    pub description: String,
    pub reference: Option<String>,
    /// Those that the payment was on at the end of the period, as `day` names them.
    pub invoices: Vec<Arc<InvoiceRef>>,
    /// By then it was on a customer's account, so what no invoice had was credit.
    pub is_on_account: bool,
    pub payer: Option<String>,
    pub currency: Currency,
    pub amount: Money,
}

impl PaymentLine {
    /// `None` if there are several.
    pub fn invoice(&self) -> Option<&InvoiceRef> {
        match &self.invoices[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// With commas between them.
    pub fn invoice_numbers(&self) -> Option<String> {
        let numbers: Vec<&str> =
            self.invoices.iter().filter_map(|invoice| invoice.number.as_deref()).collect();
        (!numbers.is_empty()).then(|| numbers.join(", "))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoneyKind {
    Payment,
    Refund,
    Void,
    Dispute,
    BankReturn,
}

impl MoneyKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Payment => "payment",
            Self::Refund => "refund",
            Self::Void => "void",
            Self::Dispute => "dispute",
            Self::BankReturn => "bank_return",
        }
    }

    fn of(movement: &CashMovement) -> Self {
        match movement.reversal {
            None => Self::Payment,
            Some(Kind::Refund) => Self::Refund,
            Some(Kind::Void) => Self::Void,
            Some(Kind::Dispute) => Self::Dispute,
            Some(Kind::BankReturn) => Self::BankReturn,
        }
    }
}

fn movements_within(
    period: Period,
    payment: &Transaction,
    location: &Location,
) -> Vec<CashMovement> {
    let mut movements = payment.cash_movements(location);
    movements.retain(|movement| period.contains(movement.day));
    movements
}

/// A row for each day, currency and method.
pub async fn payments(app: &App, location: &Location, period: Period) -> Result<Vec<PaymentsRow>> {
    summed(app, location, period, false).await
}

/// The same, with a row of its own for each means.
pub async fn payments_by_means(
    app: &App,
    location: &Location,
    period: Period,
) -> Result<Vec<PaymentsRow>> {
    summed(app, location, period, true).await
}

async fn summed(
    app: &App,
    location: &Location,
    period: Period,
    by_means: bool,
) -> Result<Vec<PaymentsRow>> {
    period.check()?;
    let mut rows = BTreeMap::new();
    app.visit_rows(&location.id, |payment: &Transaction| {
        let means = payment.recorded_means().filter(|_| by_means);
        let further = payment.gateway.as_ref().and_then(|at_gateway| at_gateway.further_type());
        let further_type = further.filter(|_| by_means).map(|further| further.name);
        for movement in movements_within(period, payment, location) {
            let empty = PaymentsRow {
                day: movement.day,
                currency: payment.currency,
                method: payment.method,
                means: BTreeSet::new(),
                further_type,
                count: 0,
                payments: Money::ZERO,
                refunds: Money::ZERO,
                reversals: Money::ZERO,
            };
            let key = (empty.day, empty.currency, empty.method, means, further_type);
            let row = rows.entry(key).or_insert(empty);
            row.means.extend(payment.recorded_means());
            match movement.reversal {
                None => {
                    row.count += 1;
                    row.payments += movement.amount;
                }
                Some(Kind::Refund) => row.refunds += movement.amount,
                Some(_) => row.reversals += movement.amount,
            }
        }
    })
    .await?;
    Ok(rows.into_values().collect())
}

/// Each payment and each movement back, by day.
pub async fn payment_list(
    app: &App,
    location: &Location,
    period: Period,
) -> Result<Vec<PaymentLine>> {
    period.check()?;
    let mut lines = Vec::new();
    let mut places = HashMap::<TransactionId, Vec<usize>>::new();
    app.visit_rows(&location.id, |payment: &Transaction| {
        let split = payment.split.as_ref().filter(|split| split.since <= period.to);
        for movement in movements_within(period, payment, location) {
            let customer =
                split.and_then(|split| split.label_on(movement.day).customer_name.clone());
            let line = PaymentLine {
                day: movement.day,
                transaction: payment.id.clone(),
                kind: MoneyKind::of(&movement),
                method: payment.method,
                means: payment.recorded_means(),
                description: payment.means(Language::English),
                reference: payment.reference().cloned(),
                payer: payment.notes.payer_name.clone().or(customer),
                invoices: Vec::new(),
                is_on_account: split.is_some(),
                currency: payment.currency,
                amount: movement.amount,
            };
            places.entry(payment.id.clone()).or_default().push(lines.len());
            lines.push((payment.stamps.created.at, line));
        }
    })
    .await?;

    each_invoice(app, &location.id, |invoice| {
        let book = &invoice.account.book;
        if !book.may_move_within(period.from, period.to) {
            return;
        }
        let payments = book.payments_on(period.to);
        for place in payments.into_iter().filter_map(|payment| places.get(payment)).flatten() {
            let (_, line) = &mut lines[*place];
            let named = InvoiceRef::on(line.day, invoice);
            line.payer = line.payer.take().or_else(|| named.customer_name.clone());
            line.invoices.push(named);
        }
    })
    .await?;
    for (_, line) in &mut lines {
        line.invoices.sort_by(|one, other| {
            let numbers = [one, other].map(|invoice| invoice.number.as_deref().unwrap_or_default());
            natural_order(numbers[0], numbers[1]).then_with(|| one.id.cmp(&other.id))
        });
    }
    lines.sort_by_cached_key(|(created, line)| (line.day, *created, line.transaction.clone()));
    Ok(lines.into_iter().map(|(_, line)| line).collect())
}
