//! Where each payment is, and how a change of that reaches the model.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;

use super::history::History;
use super::model::{Holder, Movement};
use super::sums::{Cents, cents, rows};
use crate::support::*;

pub struct Payment {
    /// As it was last read.
    pub record: Value,
    pub account: &'static str,
    /// After its refunds or its void.
    pub left: Cents,
    /// None is zero.
    pub holdings: BTreeMap<Holder, Cents>,
    /// It was recorded with allocations, or has been given some since.
    pub is_split: bool,
}

impl Payment {
    pub fn held_by(&self, holder: Holder) -> Cents {
        self.holdings.get(&holder).copied().unwrap_or_default()
    }

    pub fn invoices(&self) -> impl Iterator<Item = usize> {
        self.holdings.keys().filter_map(|holder| match holder {
            Holder::Invoice(place) => Some(*place),
            Holder::Credit(_) | Holder::Nobody => None,
        })
    }
}

impl History {
    pub fn pick_payment(&mut self, is_wanted: impl Fn(&Payment) -> bool) -> Option<usize> {
        let places = (0..self.payments.len()).filter(|place| {
            let payment = &self.payments[*place];
            payment.left > 0 && is_wanted(payment)
        });
        self.dice.choice(Vec::from_iter(places))
    }

    /// Returns its place.
    pub async fn add_payment(&mut self, record: Value, account: &'static str, day: Date) -> usize {
        let place = self.payments.len();
        let amount = cents(&record["transaction_amount"]);
        self.log.push(format!("  it is payment {place}"));
        let holdings = BTreeMap::new();
        self.payments.push(Payment { record, account, left: 0, holdings, is_split: false });
        self.book(place, day, amount).await;
        place
    }

    /// Reads the payment again after a step that added `amount` to it, and tells the model of all
    /// that has moved. Returns whether anything has.
    pub async fn book(&mut self, place: usize, day: Date, amount: Cents) -> bool {
        let path = format!("transactions/{}", text(&self.payments[place].record["id"]));
        self.payments[place].record = self.shop.list(&path).await;
        self.payments[place].left += amount;
        let after = self.holdings_as_read(place);
        let payment = &mut self.payments[place];
        let before = std::mem::replace(&mut payment.holdings, after.clone());
        let account = payment.account;
        let currency = text(&payment.record["currency"]);
        let left = payment.left;
        if after.values().sum::<Cents>() != left || after.values().any(|held| *held < 0) {
            self.report(format!("payment {place} has {left} left, and is {after:?}"));
        }
        if after == before {
            return false;
        }
        self.log.push(format!("  payment {place} is now {after:?}"));
        if self.is_closed(day) {
            self.report(format!("money moved on {day}, which is closed"));
        }
        for &holder in BTreeSet::from_iter(before.keys().chain(after.keys())) {
            let amount = after.get(&holder).unwrap_or(&0) - before.get(&holder).unwrap_or(&0);
            if amount == 0 {
                continue;
            }
            let currency = currency.clone();
            self.model.money.push(Movement { day, currency, holder, account, amount });
            if let Holder::Invoice(invoice) = holder {
                self.read_after_money(invoice, day).await;
            }
        }
        true
    }

    fn holdings_as_read(&self, place: usize) -> BTreeMap<Holder, Cents> {
        let Payment { record, left, .. } = &self.payments[place];
        let mut holdings = BTreeMap::new();
        if record["allocations"].is_null() {
            holdings.insert(Holder::Nobody, *left);
        } else {
            holdings.insert(Holder::Credit(place), cents(&record["unallocated_amount"]));
            for row in rows(&record["allocations"]) {
                let id = &row["quick_invoice_id"];
                let invoice = self.invoices.iter().position(|known| *id == known.bill.id).unwrap();
                *holdings.entry(Holder::Invoice(invoice)).or_default() += cents(&row["amount"]);
            }
        }
        holdings.retain(|_, held| *held != 0);
        holdings
    }

    /// The end of a write-off or a late fee is dated with the money. A new fee is not.
    async fn read_after_money(&mut self, invoice: usize, day: Date) {
        let known = &self.invoices[invoice];
        let adds_fee = !known.is_deleted
            && cents(&known.bill.read("").await["late_fee_charged"])
                > known.amount("late_fee_charged");
        self.read_again(invoice, if adds_fee { self.first_open_day() } else { day }).await;
    }

    pub fn expect_holdings(&mut self, place: usize, expected: &[(Holder, Cents)]) {
        let expected = BTreeMap::from_iter(expected.iter().copied().filter(|(_, held)| *held != 0));
        let holdings = &self.payments[place].holdings;
        if *holdings != expected {
            self.report(format!("payment {place} is {holdings:?}, and should be {expected:?}"));
        }
    }
}
