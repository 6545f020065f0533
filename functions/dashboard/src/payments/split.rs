//! The rows of a form that divides a payment between a customer's invoices.
//!
//! A typed amount stands. What is left goes to the other ticked invoices, the oldest first. The
//! core is sent the resulting amounts, so it stores what the screen showed or refuses it.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::civil::Date;
use shared::domain::allocation::{Allocate, Allocation, AllocationRow};
use shared::domain::amount_text::RawAmount;
use shared::domain::customer_books::CustomerBooks;
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::invoice::Summary;
use shared::domain::limits;
use shared::domain::money::{Currency, Money};
use shared::domain::refusal::{AllocationField, Field};
use shared::invoices::invoices_by_id;

use super::split_row::{Row, read_money};
use crate::error::{DashboardError, FormErrors, Result, Spot};
use crate::request::DashboardRequest;

/// Open invoices that the form lists. Each has four of a form's fields.
const MOST_ROWS: usize = 300;

/// A longer list may be stored in steps, and a repeat of a move would take the first of those for
/// someone else's payment. The core still refuses more than an invoice owes, and a write-off is
/// still refused if its invoice owes more than it did, which no step brings about.
const CHECKED_ROWS: usize = 10;

pub struct Split {
    pub currency: Currency,
    /// The oldest invoice first.
    pub rows: Vec<Row>,
    /// Open invoices that are not listed.
    pub left_out: usize,
    pub owed_by_left_out: Money,
    /// `None` until an amount is typed that can be read.
    pub total: Option<Money>,
    /// The invoices are a saved customer's, whose credit any rest is.
    pub keeps_credit: bool,
}

impl Split {
    /// The open invoices, those of `shares`, and those that a posted form had, with what it says of each.
    pub fn new(
        request: &DashboardRequest,
        books: &CustomerBooks,
        currency: Currency,
        shares: &[Allocation],
    ) -> Self {
        let open = books.open_invoices(request.today());
        Self::among(request, books.own_invoices(), open, currency, shares)
    }

    /// The same for any invoices. `open` are some of `own`, the oldest first.
    pub fn among<'a>(
        request: &DashboardRequest,
        own: impl Iterator<Item = &'a Arc<Summary>>,
        mut open: Vec<&Arc<Summary>>,
        currency: Currency,
        shares: &[Allocation],
    ) -> Self {
        open.retain(|invoice| invoice.currency == currency);
        let posted = request.posted.members().iter();
        let posted = posted.filter_map(|(name, _)| InvoiceId::parse(name.strip_prefix("owed_")?));
        let mut ids: Vec<InvoiceId> = posted.collect();
        ids.extend(open.iter().take(MOST_ROWS).map(|invoice| invoice.id.clone()));
        ids.extend(shares.iter().map(|share| share.invoice.clone()));
        ids.sort();
        ids.dedup();
        open.retain(|each| ids.binary_search(&each.id).is_err());
        let left_out = open.len();
        let owed_by_left_out = open.iter().map(|each| each.payable()).sum();

        let own: HashMap<_, _> = own.map(|each| (&each.id, each)).collect();
        let mut rows = Vec::new();
        for id in ids {
            let invoice = own.get(&id).map(|invoice| Arc::clone(invoice));
            let share = shares.iter().find(|share| share.invoice == id).map(|share| share.amount);
            let mut row = Row::new(id, invoice, share.unwrap_or_default());
            row.read(request, currency);
            rows.push(row);
        }
        rows.sort_by_key(|row| row.invoice.as_ref().map(|invoice| invoice.age_order()));
        Self { currency, rows, left_out, owed_by_left_out, total: None, keeps_credit: true }
    }

    /// For money that came on an earlier day, which does not pay the late fees that followed.
    pub async fn date_back(&mut self, request: &DashboardRequest, day: Date) -> Result<()> {
        let has_fee = |row: &&Row| {
            row.invoice.as_ref().is_some_and(|invoice| invoice.account.fees.is_positive())
        };
        let ids: Vec<_> = self.rows.iter().filter(has_fee).map(|row| row.id.clone()).collect();
        for invoice in invoices_by_id(&request.app, request.location(), &ids).await? {
            if let Some(row) = self.rows.iter_mut().find(|row| row.id == invoice.id) {
                row.undone_fees = invoice.fees_undone_by_paying_on(day);
            }
        }
        Ok(())
    }

    /// By what the form says that the invoices owe.
    pub fn divide(&mut self, total: Option<Money>) {
        self.total = total;
        for row in &mut self.rows {
            row.gets = read_money(&row.typed, self.currency).unwrap_or_default();
            row.shortfall = Money::ZERO;
        }
        self.share_out(self.credit().or_zero_if_negative());
        for row in self.rows.iter_mut().filter(|row| row.is_ticked && row.gets.is_positive()) {
            row.shortfall = (row.asks_for() - row.gets).or_zero_if_negative();
        }
    }

    /// To the ticked rows without an amount. A part of a schedule waits for what is due before it.
    fn share_out(&mut self, mut left: Money) {
        let mut debts = Vec::new();
        for (place, row) in self.rows.iter().enumerate() {
            if row.is_ticked && row.typed.is_empty() {
                debts.extend(row.debts().into_iter().map(|(due, owed)| (due, place, owed)));
            }
        }
        debts.sort_unstable();
        let mut count = self.paid_rows().count();
        for (_, place, owed) in debts {
            let row = &mut self.rows[place];
            let share = owed.min(left);
            let is_new = !row.gets.is_positive();
            if share.is_positive() && (!is_new || count < limits::ALLOCATIONS) {
                row.gets += share;
                left += -share;
                count += usize::from(is_new);
            }
        }
    }

    pub fn paid_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.gets.is_positive())
    }

    /// Below zero if the typed amounts are more than the payment.
    pub fn credit(&self) -> Money {
        self.total.unwrap_or_default() - self.paid_rows().map(|row| row.gets).sum()
    }

    pub fn written_off(&self) -> Money {
        self.rows.iter().filter(|row| row.write_off).map(|row| row.shortfall).sum()
    }

    /// An amount that cannot be read is sent too, for the core to say why.
    fn sent_rows(&self) -> impl Iterator<Item = &Row> {
        let is_unreadable =
            |row: &Row| !row.typed.is_empty() && read_money(&row.typed, self.currency).is_none();
        self.rows.iter().filter(move |row| row.gets.is_positive() || is_unreadable(row))
    }

    pub fn allocate(&self) -> Result<Allocate> {
        let mut errors = FormErrors::default();
        let is_sent = |row: &Row| self.sent_rows().any(|sent| sent.id == row.id);
        for row in self.rows.iter().filter(|row| row.write_off && self.total.is_some()) {
            if !is_sent(row) {
                let advice = "None of the payment goes to it. Give it an amount, or do not write it off here.";
                row.refuse(&mut errors, advice);
            }
        }
        errors.finish()?;
        let allocation = |row: &Row| AllocationRow {
            invoice: row.id.clone(),
            amount: Some(match row.gets.is_positive() {
                true => RawAmount::Number(self.currency.of(row.gets).decimal().to_string()),
                false => RawAmount::Text(row.typed.clone()),
            }),
            write_off: row.write_off && row.shortfall.is_positive(),
        };
        Ok(Allocate::Rows(self.sent_rows().map(allocation).collect()))
    }

    /// Whether it asks for just these allocations.
    pub fn is_same_as(&self, shares: &[Allocation]) -> bool {
        let is_kept = |row: &Row| row.gets.is_positive() && row.gets == row.share;
        self.sent_rows().count() == shares.len()
            && self.sent_rows().all(is_kept)
            && self.written_off() == Money::ZERO
    }

    /// What all its invoices owe now, as of the payment's day.
    pub fn owed(&self) -> Money {
        self.rows.iter().map(|row| (row.owed - row.undone_fees).or_zero_if_negative()).sum()
    }

    /// Reports the paid rows that owe another amount than the form showed. If there are any, it is
    /// divided anew, as the form will then show it.
    pub fn take_in_changes(&mut self, request: &DashboardRequest, errors: &mut FormErrors) {
        let has_changed = |row: &&Row| row.invoice.is_some() && row.owed != row.owed_as_shown();
        let changed: Vec<&Row> = self.paid_rows().filter(has_changed).take(CHECKED_ROWS).collect();
        if changed.is_empty() {
            return;
        }
        changed.iter().for_each(|row| row.report_change(request, errors, self.currency));
        self.rows.iter_mut().for_each(|row| row.shown = None);
        self.divide(self.total);
    }

    /// Someone else may have paid an invoice meanwhile, or raised what would be written off.
    pub fn check_unchanged(&self, request: &DashboardRequest) -> Result<()> {
        let mut errors = FormErrors::default();
        let is_short = self.paid_rows().count() <= CHECKED_ROWS;
        for row in self.paid_rows().filter(|row| row.invoice.is_some()) {
            let has_changed = row.owed != row.owed_as_shown();
            let writes_off_more = row.write_off && row.owed > row.owed_as_shown();
            if (is_short && has_changed) || writes_off_more {
                row.report_change(request, &mut errors, self.currency);
            }
        }
        errors.finish()
    }

    /// The core names a row by its place in the list that it was sent.
    pub fn at_rows(&self, request: &DashboardRequest, error: shared::Error) -> DashboardError {
        let refused = match DashboardError::from(error).worded_for(request) {
            DashboardError::Invalid(refused) => refused,
            other => return other,
        };
        let spot_of = |place| Spot::from(Field::Allocation(place, AllocationField::Amount));
        let mut errors = FormErrors::default();
        for error in refused.iter() {
            match self.sent_rows().enumerate().find(|(place, _)| spot_of(*place) == error.spot) {
                Some((_, row)) => {
                    row.refuse(&mut errors, error.message());
                    if row.invoice.is_some() && row.owed != row.owed_as_shown() {
                        row.report_change(request, &mut errors, self.currency);
                    }
                }
                None => errors.push(error.clone()),
            }
        }
        DashboardError::Invalid(errors)
    }
}
