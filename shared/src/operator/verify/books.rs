//! Checks that a location's reports tell one story, and that no closed period has moved.

use std::collections::{BTreeMap, BTreeSet};

use domain::invoice::{Lifecycle, Summary};
use domain::journal::LedgerAccount;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::accounts::closings::{ClosingEvent, ClosingGuard};
use crate::reports::{
    AgeingTally, Basis, JournalEntry, JournalTally, Period, Receivable, TaxTally, seal_of,
};

const ALL_TIME: Period = Period { from: Date::MIN, to: Date::MAX };

const CASH_ACCOUNTS: [LedgerAccount; 3] =
    [LedgerAccount::Bank, LedgerAccount::Gateway, LedgerAccount::GatewayFees];

/// All that is stored of one location's books.
#[derive(Default)]
pub(super) struct LocationBooks<'a> {
    /// Each with its book.
    pub invoices: Vec<Summary>,
    pub transactions: Vec<&'a Transaction>,
    pub closings: Vec<&'a ClosingEvent>,
    pub guards: Vec<&'a ClosingGuard>,
}

/// An account's balance in each currency.
type Balances = BTreeMap<Currency, Money>;

impl LocationBooks<'_> {
    pub fn faults(&self, location: &Location) -> Vec<String> {
        let mut tally = JournalTally::new(location, ALL_TIME);
        self.transactions.iter().for_each(|payment| tally.add_transaction(payment));
        self.invoices.iter().for_each(|invoice| tally.add_invoice(invoice));
        let journal = tally.entries();

        let mut faults = Vec::new();
        for entry in &journal {
            if entry.postings.iter().map(|posting| posting.amount).sum::<Money>() != Money::ZERO {
                faults.push(format!("the journal's entry {} does not balance", entry.id()));
            }
        }
        for invoice in &self.invoices {
            faults.extend(
                disagreement(invoice)
                    .map(|day| format!("invoice {}: its reports disagree on {day}", invoice.id)),
            );
        }
        faults.extend(self.faults_of_totals(location, &journal));
        faults.extend(self.faults_of_closings(location, &journal));
        faults
    }

    /// The whole reports are compared at the end of each month that has an entry. Every other day is
    /// covered invoice by invoice.
    fn faults_of_totals(&self, location: &Location, journal: &[JournalEntry]) -> Vec<String> {
        let months: BTreeSet<Date> =
            journal.iter().map(|entry| entry.day.last_of_month()).collect();
        let mut faults = Vec::new();
        for last_day in months {
            let month = Period { from: last_day.first_of_month(), to: last_day };
            let mut ageing = AgeingTally::new(last_day);
            let mut tax = TaxTally::new(month, Basis::Accrual);
            for invoice in &self.invoices {
                ageing.add(invoice);
                tax.add(invoice);
            }
            self.transactions.iter().for_each(|payment| ageing.add_credit(payment));
            let owed = ageing.rows().into_iter().map(|row| (row.currency, row.ageing.net()));
            let taxes = tax.report().rows.into_iter().map(|row| (row.currency, -row.amount));
            let cash = self.transactions.iter().flat_map(|payment| {
                let movements = payment.cash_movements(location).into_iter();
                let within = movements.filter(|movement| month.contains(movement.day));
                within.map(|movement| (payment.currency, movement.amount))
            });

            let so_far = Period { from: Date::MIN, to: last_day };
            let comparisons = [
                ("ageing", sums(owed), posted(journal, so_far, &[LedgerAccount::Receivable])),
                ("tax report", sums(taxes), posted(journal, month, &[LedgerAccount::Tax])),
                ("payments", sums(cash), posted(journal, month, &CASH_ACCOUNTS)),
            ];
            for (report, reported, posted) in comparisons {
                if reported != posted {
                    faults.push(format!("the journal and the {report} disagree on {last_day}"));
                }
            }
        }
        faults
    }

    fn faults_of_closings(&self, location: &Location, journal: &[JournalEntry]) -> Vec<String> {
        let mut faults = Vec::new();
        let is_guarded = location.closing.changes == 0 || !self.guards.is_empty();
        if !is_guarded || self.guards.iter().any(|guard| guard.closing != location.closing) {
            faults.push("its closing date is not the one that commits are held to".into());
        }
        for event in &self.closings {
            let is_reopened = self
                .closings
                .iter()
                .any(|later| later.number > event.number && later.after < event.after);
            let (Some((from, to)), Some(seal)) = (event.sealed_days(), &event.seal) else {
                continue;
            };
            if !is_reopened && seal_of(within(journal, Period { from, to })) != *seal {
                faults.push(format!("the period that was closed through {to} has changed since"));
            }
        }
        faults
    }
}

/// The first day on which the ageing, the statement and the journal of one invoice differ, or on
/// which its book ends up elsewhere than its balance.
fn disagreement(invoice: &Summary) -> Option<Date> {
    let account = &invoice.account;
    let book = &account.book;
    let movements = book.movements();
    let customers = BTreeSet::from_iter(invoice.customers());
    let lines: Vec<_> = customers
        .iter()
        .flat_map(|customer| Receivable::Invoice(invoice).lines(customer, ALL_TIME))
        .collect();
    for day in movements.iter().map(|movement| movement.day) {
        let so_far = movements.iter().filter(|movement| movement.day <= day);
        let posted: Money = so_far.map(|movement| movement.receivable()).sum();
        let stated: Money =
            lines.iter().filter(|line| line.day <= day).map(|line| line.amount).sum();
        if book.receivable_on(day) != posted || stated != posted {
            return Some(day);
        }
    }
    let in_the_end = match invoice.lifecycle {
        _ if invoice.revision == 0 => Money::ZERO,
        _ if invoice.deleted => -account.received(),
        Lifecycle::Void => -account.received(),
        Lifecycle::Closed => -account.overpaid(),
        Lifecycle::Draft | Lifecycle::Open => account.balance(),
    };
    let last_day = movements.last().map_or(Date::MAX, |movement| movement.day);
    (book.receivable_on(Date::MAX) != in_the_end).then_some(last_day)
}

fn within(journal: &[JournalEntry], period: Period) -> &[JournalEntry] {
    let start = journal.partition_point(|entry| entry.day < period.from);
    let end = journal.partition_point(|entry| entry.day <= period.to);
    &journal[start..end]
}

fn posted(journal: &[JournalEntry], period: Period, accounts: &[LedgerAccount]) -> Balances {
    sums(within(journal, period).iter().flat_map(|entry| {
        let postings = entry.postings.iter().filter(|posting| accounts.contains(&posting.account));
        postings.map(|posting| (entry.currency, posting.amount))
    }))
}

fn sums(amounts: impl Iterator<Item = (Currency, Money)>) -> Balances {
    let mut sums = Balances::new();
    for (currency, amount) in amounts {
        *sums.entry(currency).or_default() += amount;
    }
    sums.retain(|_, sum| *sum != Money::ZERO);
    sums
}
