//! The rules of dating, written naively and without the product's code.
//!
//! Amounts are taken from what an invoice, its credit notes and a payment's allocations say after
//! each step. The days on which they count are the model's own, and so is the sum of each payment.
//! No figure comes from a report.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::parts::{Schedule, Standing};
use super::sums::{Cents, Sums, cents, rate_of, rows};
use crate::support::Value;

pub const BUCKETS: [&str; 5] = ["current", "days_1_30", "days_31_60", "days_61_90", "days_over_90"];

#[derive(Default)]
pub struct Model {
    pub invoices: Vec<Invoice>,
    pub money: Vec<Movement>,
}

pub struct Invoice {
    pub currency: String,
    /// `None` for a draft.
    pub issued: Option<Date>,
    /// The first is the invoice as it was issued.
    pub readings: Vec<Reading>,
}

#[derive(Clone, Debug)]
pub struct Reading {
    /// The day of the step after which it was read.
    pub made: Date,
    pub terms: Terms,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Terms {
    pub charges: Charges,
    pub due: Date,
    pub schedule: Option<Schedule>,
    pub is_closed: bool,
}

/// Net of credit notes. A void or deleted invoice has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Charges {
    /// By the journal's account, with what raises the debt as positive.
    pub accounts: Sums,
    pub net_by_rate: Sums,
    pub tax_by_rate: Sums,
    /// In hundredths, by the code of the saved item.
    pub quantities: Sums,
}

/// Where some of a payment is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Invoice(usize),
    /// The part of that payment which is its customer's credit.
    Credit(usize),
    Nobody,
}

/// Money that comes to a holder. It is negative when it leaves.
pub struct Movement {
    pub day: Date,
    pub currency: String,
    pub holder: Holder,
    /// `bank` or `gateway`. The two halves of a link cancel out there.
    pub account: &'static str,
    pub amount: Cents,
}

/// What the reports must say of the end of one day. Each name starts with its currency.
#[derive(Default)]
pub struct Expected {
    /// Debits are positive.
    pub accounts: Sums,
    pub ageing: Sums,
    pub net_by_rate: Sums,
    pub tax_by_rate: Sums,
    pub quantities: Sums,
    /// Each invoice's share is rounded down.
    pub cash_tax_by_rate: Sums,
}

impl Charges {
    /// Of an invoice or a credit note.
    pub fn of_document(record: &Value) -> Self {
        let totals = &record["totals"];
        let mut charges = Self::default();
        charges.accounts.add("sales", cents(&totals["net"]));
        charges.accounts.add("tax", cents(&totals["tax"]));
        for row in rows(&totals["taxes"]) {
            let rate = rate_of(row).expect("a tax has a rate");
            charges.net_by_rate.add(&rate, cents(&row["base"]));
            charges.tax_by_rate.add(&rate, cents(&row["amount"]));
        }
        for line in rows(&record["lines"]) {
            if let Some(code) = line["item_code"].as_str() {
                charges.quantities.add(code, cents(&line["quantity"]));
            }
        }
        charges
    }

    pub fn minus(self, other: &Self) -> Self {
        Self {
            accounts: self.accounts.minus(&other.accounts),
            net_by_rate: self.net_by_rate.minus(&other.net_by_rate),
            tax_by_rate: self.tax_by_rate.minus(&other.tax_by_rate),
            quantities: self.quantities.minus(&other.quantities),
        }
    }

    fn total(&self) -> Cents {
        self.accounts.iter().map(|(_, amount)| amount).sum()
    }
}

impl Invoice {
    /// It counts from its issue date, and no change before that.
    fn terms_on(&self, day: Date) -> Option<&Terms> {
        self.issued.filter(|issued| *issued <= day)?;
        self.as_changed_until(day)
    }

    /// A change counts from the day on which it was made. It never counts before an earlier change,
    /// although a new time zone may take today back.
    fn as_changed_until(&self, day: Date) -> Option<&Terms> {
        let (first, changes) = self.readings.split_first()?;
        let last_change = changes.iter().take_while(|change| change.made <= day).last();
        Some(&last_change.unwrap_or(first).terms)
    }

    /// From which the late fee that it has on that day counts.
    fn fee_day(&self, day: Date) -> Option<Date> {
        let so_far = Vec::from_iter(self.readings.iter().take_while(|reading| reading.made <= day));
        let has_fee = |reading: &&Reading| reading.terms.charges.accounts.get("late_fees") > 0;
        let first_with_fee = so_far.into_iter().rev().take_while(has_fee).last()?;
        Some(first_with_fee.made).max(self.issued)
    }
}

impl Model {
    /// The days on which something counts.
    pub fn days(&self) -> BTreeSet<Date> {
        let mut days = BTreeSet::from_iter(self.money.iter().map(|movement| movement.day));
        for invoice in &self.invoices {
            days.extend(invoice.issued);
            days.extend(invoice.readings.iter().map(|reading| reading.made));
        }
        days
    }

    pub fn has_sold_items(&self) -> bool {
        self.expected_on(Date::MAX).quantities != Sums::default()
    }

    pub fn held_on(&self, holder: Holder, day: Date) -> Cents {
        let movements = self.money.iter().filter(|movement| movement.holder == holder);
        movements.filter(|movement| movement.day <= day).map(|movement| movement.amount).sum()
    }

    pub fn paid_on(&self, invoice: usize, day: Date) -> Cents {
        self.held_on(Holder::Invoice(invoice), day)
    }

    /// Negative for the customer's credit.
    pub fn receivable_on(&self, invoice: usize, day: Date) -> Cents {
        let paid = self.paid_on(invoice, day);
        let Some(terms) = self.invoices[invoice].terms_on(day) else { return -paid };
        let balance = terms.charges.total() - paid;
        if terms.is_closed { balance.min(0) } else { balance }
    }

    /// What came to invoices or became credit on that very day, by currency.
    pub fn received_on(&self, day: Date) -> Sums {
        let mut received = Sums::default();
        for movement in self.money.iter().filter(|movement| movement.holder != Holder::Nobody) {
            if movement.day == day {
                received.add(&movement.currency, movement.amount);
            }
        }
        received
    }

    pub fn expected_on(&self, day: Date) -> Expected {
        let mut expected = Expected::default();
        for movement in self.money.iter().filter(|movement| movement.day <= day) {
            let currency = &movement.currency;
            expected.accounts.add(format!("{currency} {}", movement.account), movement.amount);
            match movement.holder {
                Holder::Invoice(_) => {}
                Holder::Credit(_) => {
                    expected.accounts.add(format!("{currency} receivable"), -movement.amount);
                    expected.ageing.add(format!("{currency} net"), -movement.amount);
                    expected.ageing.add(format!("{currency} credit"), movement.amount);
                }
                Holder::Nobody => {
                    expected.accounts.add(format!("{currency} unapplied"), -movement.amount);
                }
            }
        }
        for place in 0..self.invoices.len() {
            self.add_invoice(&mut expected, place, day);
            self.add_cash_tax(&mut expected, place, day);
        }
        expected
    }

    fn add_invoice(&self, expected: &mut Expected, place: usize, day: Date) {
        let invoice = &self.invoices[place];
        let named = |name: &str| format!("{} {name}", invoice.currency);
        let receivable = self.receivable_on(place, day);
        let paid = self.paid_on(place, day);
        expected.accounts.add(named("receivable"), receivable);
        expected.ageing.add(named("net"), receivable);
        expected.ageing.add(named("total"), receivable.max(0));
        expected.ageing.add(named("credit"), (-receivable).max(0));
        // A new time zone can date a refund before its payment, and so before the invoice.
        let as_issued = invoice.readings.first().map(|reading| &reading.terms);
        if let Some(terms) = invoice.terms_on(day).or(as_issued) {
            let fee = terms.charges.accounts.get("late_fees");
            let standing = Standing { owed: receivable.max(0), paid, fee };
            let owed_by_date = match &terms.schedule {
                Some(schedule) => schedule.owed_by_date(standing, invoice.fee_day(day)),
                None => vec![(terms.due, standing.owed)],
            };
            for (due, owed) in owed_by_date {
                expected.ageing.add(named(bucket(due, day)), owed);
            }
        }

        let Some(Terms { charges, .. }) = invoice.terms_on(day) else { return };
        expected.accounts.add(named("closed"), charges.total() - paid - receivable);
        for (account, amount) in charges.accounts.iter() {
            expected.accounts.add(named(account), -amount);
        }
        for (rate, net) in charges.net_by_rate.iter() {
            expected.net_by_rate.add(named(rate), net);
        }
        for (rate, tax) in charges.tax_by_rate.iter() {
            expected.tax_by_rate.add(named(rate), tax);
        }
        for (code, quantity) in charges.quantities.iter() {
            expected.quantities.add(named(code), quantity);
        }
    }

    /// The share of the tax that is paid, also before the issue date.
    fn add_cash_tax(&self, expected: &mut Expected, place: usize, day: Date) {
        let invoice = &self.invoices[place];
        let Some(Terms { charges, .. }) = invoice.as_changed_until(day) else { return };
        let gross = charges.accounts.get("sales") + charges.accounts.get("tax");
        let paid = self.paid_on(place, day).min(gross);
        for (rate, tax) in charges.tax_by_rate.iter().filter(|_| paid > 0) {
            expected
                .cash_tax_by_rate
                .add(format!("{} {rate}", invoice.currency), tax * paid / gross);
        }
    }
}

fn bucket(due: Date, day: Date) -> &'static str {
    match (day - due).get_days() {
        ..=0 => BUCKETS[0],
        1..=30 => BUCKETS[1],
        31..=60 => BUCKETS[2],
        61..=90 => BUCKETS[3],
        _ => BUCKETS[4],
    }
}
