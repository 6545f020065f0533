//! Turns the allocations that a merchant asks for into moves, and refuses each wrong row.

use jiff::civil::Date;

use super::{Allocation, Cause, Move, share_in};
use crate::amount_text::RawAmount;
use crate::contact::Contact;
use crate::ids::InvoiceId;
use crate::invoice::{Action, Invoice};
use crate::location::Location;
use crate::money::Money;
use crate::refusal::{AllocationField, Field, Problem, Refusal};
use crate::transaction::Transaction;

/// Wrong rows that one answer names.
const MOST_NAMED: usize = 10;

/// Where a payment is to go. The rest is its customer's credit.
#[derive(Clone, Debug)]
pub enum Allocate {
    Rows(Vec<AllocationRow>),
    /// To the customer's open invoices, by due date.
    OldestFirst,
}

impl Allocate {
    /// Whether it only repeats what the payment has, as a record does that is sent back as it came.
    pub fn repeats(&self, payment: &Transaction) -> bool {
        let (Self::Rows(rows), Some(present)) = (self, payment.allocations()) else { return false };
        let is_present = |(row, own): (&AllocationRow, &Allocation)| {
            row.invoice == own.invoice && row.plain_amount(payment) == Some(own.amount)
        };
        rows.len() == present.len() && rows.iter().zip(&present).all(is_present)
    }

    pub fn only_invoice(&self) -> Option<&InvoiceId> {
        match self {
            Self::Rows(rows) if rows.len() == 1 => Some(&rows[0].invoice),
            Self::Rows(_) | Self::OldestFirst => None,
        }
    }

    /// Whether it is what the payment answered at some time when it was on one invoice whole.
    /// `invoice` is its [only one](Self::only_invoice).
    pub fn could_be_whole(&self, payment: &Transaction, invoice: Option<&Invoice>) -> bool {
        let Self::Rows(rows) = self else { return false };
        match (rows.as_slice(), invoice) {
            ([], _) => payment.split.is_none(),
            ([row], Some(invoice)) => {
                let was_there = invoice.account.book.first_day_of(&payment.id).is_some();
                let is_whole = |amount: Money| (payment.net()..=payment.amount).contains(&amount);
                was_there && row.plain_amount(payment).is_some_and(is_whole)
            }
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct AllocationRow {
    pub invoice: InvoiceId,
    /// By default what the invoice owes, or what is left of the payment.
    pub amount: Option<RawAmount>,
    /// Gives up what the invoice still owes afterwards.
    pub write_off: bool,
}

impl AllocationRow {
    /// `None` if it names no amount, or asks for more than that.
    fn plain_amount(&self, payment: &Transaction) -> Option<Money> {
        let raw = self.amount.as_ref().filter(|_| !self.write_off)?;
        Transaction::checked_amount(raw, payment.currency).ok()
    }

    /// For as much as fits.
    pub fn new(invoice: InvoiceId) -> Self {
        Self { invoice, amount: None, write_off: false }
    }
}

/// Takes the rows one at a time, so that their invoices need not all be in memory.
pub struct Allocator<'a> {
    payment: &'a Transaction,
    contact: &'a Contact,
    location: &'a Location,
    day: Date,
    cause: Cause,
    /// What the rows replace.
    before: Vec<Allocation>,
    /// Each with the whole amount that its invoice is to have.
    wanted: Vec<Move>,
    left: Money,
    rows: usize,
    problems: Vec<Problem>,
}

impl<'a> Allocator<'a> {
    /// The payment must be on that contact's account. The moves are dated on `day`.
    pub fn new(
        payment: &'a Transaction,
        contact: &'a Contact,
        location: &'a Location,
        day: Date,
        cause: Cause,
    ) -> Self {
        Self {
            payment,
            contact,
            location,
            day,
            cause,
            before: payment.split.as_ref().map(|split| split.planned()).unwrap_or_default(),
            wanted: Vec::new(),
            left: payment.net(),
            rows: 0,
            problems: Vec::new(),
        }
    }

    pub fn is_used_up(&self) -> bool {
        !self.left.is_positive()
    }

    /// `invoice` is `None` if the location has no such invoice. Returns what the invoice is to get.
    pub fn add(&mut self, row: &AllocationRow, invoice: Option<&Invoice>) -> Option<&Move> {
        let place = self.rows;
        self.rows += 1;
        let in_field = |within: AllocationField| {
            move |refusal: Refusal| refusal.at(Field::Allocation(place, within))
        };
        let amount = self
            .checked_invoice(invoice)
            .map_err(in_field(AllocationField::Invoice))
            .and_then(|invoice| {
                self.checked_amount(row, invoice).map_err(in_field(AllocationField::Amount))
            });
        match amount {
            Ok(amount) => self.want(row, amount),
            Err(problem) => {
                self.problems.push(problem);
                None
            }
        }
    }

    /// For [`Allocate::OldestFirst`]: an invoice that can take nothing is passed over. `by_date` is
    /// its share of [`Self::new_money`] by due dates, which is all that a schedule gets of that.
    pub fn add_if_it_fits(&mut self, invoice: &Invoice, by_date: Money) -> Option<&Move> {
        let row = AllocationRow::new(invoice.id.clone());
        self.checked_invoice(Some(invoice)).ok()?;
        let mut amount = self.checked_amount(&row, invoice).ok()?;
        if invoice.has_schedule() && by_date < invoice.payable().money {
            amount = amount.min(share_in(&self.before, &invoice.id) + by_date);
        }
        if amount.is_positive() { self.want(&row, amount) } else { None }
    }

    /// What of the payment no invoice has yet.
    pub fn new_money(&self) -> Money {
        let allocated: Money = self.before.iter().map(|allocation| allocation.amount).sum();
        (self.payment.net() - allocated).or_zero_if_negative()
    }

    fn want(&mut self, row: &AllocationRow, amount: Money) -> Option<&Move> {
        self.left += -amount;
        self.wanted.push(Move {
            invoice: row.invoice.clone(),
            amount,
            day: self.day,
            cause: self.cause.clone(),
            write_off: row.write_off,
        });
        self.wanted.last()
    }

    fn checked_invoice<'i>(&self, invoice: Option<&'i Invoice>) -> Result<&'i Invoice, Refusal> {
        let invoice = invoice.ok_or(Refusal::UnknownInvoice)?;
        if self.wanted.iter().any(|earlier| earlier.invoice == invoice.id) {
            return Err(Refusal::AllocatedTwice);
        }
        // One that has been deleted since may keep what it has.
        if !share_in(&self.before, &invoice.id).is_positive() {
            if invoice.deleted {
                return Err(Refusal::UnknownInvoice);
            }
            invoice.check_action(Action::RecordPayment, self.location, self.day)?;
        }
        // A merge may not have reached it yet.
        let billed =
            self.contact.ids().find(|id| invoice.details.parties.contact.as_ref() == Some(id));
        invoice.check_payer(billed.unwrap_or(&self.contact.id), self.payment.currency)?;
        Ok(invoice)
    }

    fn checked_amount(&self, row: &AllocationRow, invoice: &Invoice) -> Result<Money, Refusal> {
        let currency = self.payment.currency;
        let own_share = share_in(&self.before, &invoice.id);
        let most = own_share + invoice.most_to_allocate();
        let beyond_payment = Refusal::BeyondPayment(currency.of(self.left));
        let Some(raw) = &row.amount else {
            let unpaid = if row.write_off {
                invoice.owed_for_write_off(self.day)
            } else {
                invoice.owed_as_of(self.day)
            };
            let account = &invoice.account;
            let owed = (own_share - account.excess() + unpaid + account.written_off).min(most);
            if !owed.is_positive() {
                return Err(Refusal::BeyondBalance(currency.of(Money::ZERO)));
            }
            return if self.is_used_up() { Err(beyond_payment) } else { Ok(owed.min(self.left)) };
        };
        match Transaction::checked_amount(raw, currency)? {
            amount if amount > self.left => Err(beyond_payment),
            amount if amount > most => Err(Refusal::BeyondBalance(currency.of(most))),
            amount => Ok(amount),
        }
    }

    /// The differences to what the payment has now. What leaves an invoice comes first.
    pub fn finish(mut self) -> Result<Vec<Move>, Vec<Problem>> {
        if !self.problems.is_empty() {
            self.problems.truncate(MOST_NAMED);
            return Err(self.problems);
        }
        let is_dropped =
            |old: &&Allocation| self.wanted.iter().all(|wanted| wanted.invoice != old.invoice);
        let mut moves = Vec::new();
        for old in self.before.iter().filter(is_dropped) {
            moves.push(Move::of_credit(old.invoice.clone(), -old.amount, self.day));
        }
        for wanted in &self.wanted {
            let amount = wanted.amount - share_in(&self.before, &wanted.invoice);
            if amount != Money::ZERO || wanted.write_off {
                moves.push(Move { amount, ..wanted.clone() });
            }
        }
        moves.sort_by_key(|planned| planned.amount.is_positive());
        Ok(moves)
    }
}
