//! The journal: every movement of a period as balanced postings.
//!
//! The invoices' books say what money did to the receivables, and the transactions what came and went.
//! What came or went on a day and touched neither an invoice nor a customer's credit is unapplied.
//! Applying credit stays within the receivables, and so has no entry.

use std::collections::HashMap;
use std::sync::Arc;

use domain::book::{Movement, MovementKind};
use domain::ids::TransactionId;
use domain::invoice::Label;
use domain::invoice::Summary;
use domain::journal::{LedgerAccount, Posting};
use domain::language::Language;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::tax::Tax;
use domain::transaction::{Means, Transaction};
use jiff::Timestamp;
use jiff::civil::Date;

use super::sources::each_invoice;
use super::{InvoiceRef, Period};
use crate::{App, Result};

pub struct JournalEntry {
    pub day: Date,
    /// Its place in its day, from 1. It is final once that day is closed.
    pub place: u32,
    pub currency: Currency,
    pub kind: JournalKind,
    pub invoice: Option<Arc<InvoiceRef>>,
    /// In place of an invoice: whose credit it is.
    pub credit_of: Option<Box<Label>>,
    /// The invoice's due date on that day.
    pub due: Option<Date>,
    pub transaction: Option<TransactionId>,
    /// A credit note's number, or a payment's reference.
    pub reference: Option<Box<str>>,
    /// How a recorded payment came.
    pub means: Option<Means>,
    pub postings: Box<[Posting]>,
    /// When its invoice or payment was created, which orders a day's entries.
    created: Timestamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JournalKind {
    Invoice(MovementKind),
    /// Money that came to or left a customer's credit.
    Credit(MovementKind),
    Unapplied,
    GatewayFee,
}

impl JournalKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice(kind) | Self::Credit(kind) => kind.name(),
            Self::Unapplied => "unapplied",
            Self::GatewayFee => "gateway_fee",
        }
    }
}

impl JournalEntry {
    /// Such as `20310302-001`.
    pub fn id(&self) -> String {
        format!("{}-{:03}", self.day.strftime("%Y%m%d"), self.place)
    }

    pub fn customer_name(&self) -> Option<&str> {
        match (&self.invoice, &self.credit_of) {
            (Some(invoice), _) => invoice.customer_name.as_deref(),
            (None, label) => label.as_ref()?.customer_name.as_deref(),
        }
    }

    /// Such as `Payment (Check 1042), invoice INV-7, Acme`.
    pub fn description(&self) -> String {
        let mut words = String::from(match self.kind {
            JournalKind::Invoice(kind) | JournalKind::Credit(kind) => kind.words(),
            JournalKind::Unapplied => "Money on no invoice",
            JournalKind::GatewayFee => "Gateway fee",
        });
        let means = self.means.map(|means| means.words(Language::English));
        match (means, &self.reference) {
            (Some(means), Some(reference)) => words += &format!(" ({means} {reference})"),
            (Some(means), None) => words += &format!(" ({means})"),
            (None, Some(reference)) => words += &format!(" {reference}"),
            (None, None) => {}
        }
        if self.credit_of.is_some() {
            words += ", credit";
        }
        if let Some(invoice) = &self.invoice
            && let Some(name) = invoice.number.as_ref().or(invoice.title.as_ref())
        {
            let is_the_invoice = self.kind == JournalKind::Invoice(MovementKind::Invoice);
            words += if is_the_invoice { " " } else { ", invoice " };
            words += name;
        }
        if let Some(customer) = self.customer_name() {
            words += &format!(", {customer}");
        }
        words
    }

    fn order(&self) -> impl Ord {
        let invoice = self.invoice.as_ref().map(|invoice| &invoice.id);
        let own_payment = self.transaction.as_ref().filter(|_| invoice.is_none());
        (self.day, self.created, invoice, own_payment)
    }
}

/// In the order of their days. Neither list stays in memory.
pub async fn journal(app: &App, location: &Location, period: Period) -> Result<Vec<JournalEntry>> {
    period.check()?;
    let mut tally = JournalTally::new(location, period);
    app.each_row(&location.id, |payment: &Transaction| tally.add_transaction(payment)).await?;
    each_invoice(&app.streaming(), &location.id, |invoice| tally.add_invoice(invoice)).await?;
    Ok(tally.entries())
}

/// It takes all transactions first, and then the invoices.
pub(crate) struct JournalTally<'a> {
    location: &'a Location,
    period: Period,
    cash: HashMap<(TransactionId, Date), Cash>,
    /// Each combination once, so that the postings can share them.
    taxes: Vec<Arc<[Tax]>>,
    entries: Vec<JournalEntry>,
}

/// What came or went of one payment on one day.
struct Cash {
    account: LedgerAccount,
    currency: Currency,
    reference: Option<Box<str>>,
    means: Option<Means>,
    created: Timestamp,
    /// What no invoice has accounted for yet.
    unapplied: Money,
}

impl<'a> JournalTally<'a> {
    /// More combinations of taxes than this are not shared, so that finding one stays quick.
    const MOST_SHARED: usize = 32;

    pub fn new(location: &'a Location, period: Period) -> Self {
        Self { location, period, cash: HashMap::new(), taxes: Vec::new(), entries: Vec::new() }
    }

    pub fn add_transaction(&mut self, payment: &Transaction) {
        let period = self.period;
        let created = payment.stamps.created.at;
        let movements = payment.cash_movements(self.location);
        for movement in movements.iter().filter(|movement| period.contains(movement.day)) {
            let cash =
                self.cash.entry((payment.id.clone(), movement.day)).or_insert_with(|| Cash {
                    account: LedgerAccount::holding(payment),
                    currency: payment.currency,
                    reference: payment.reference().map(|text| text.as_str().into()),
                    means: payment.recorded_means(),
                    created,
                    unapplied: Money::ZERO,
                });
            cash.unapplied += movement.amount;
        }
        self.add_credit(payment);

        let fees = payment.fees.iter().filter(|fee| fee.amount != Money::ZERO);
        for fee in fees.filter(|fee| period.contains(fee.day)) {
            let postings =
                Posting::pair(LedgerAccount::GatewayFees, LedgerAccount::Gateway, fee.amount);
            self.entries.push(JournalEntry {
                day: fee.day,
                place: 0,
                currency: fee.currency,
                kind: JournalKind::GatewayFee,
                invoice: None,
                credit_of: None,
                due: None,
                transaction: Some(payment.id.clone()),
                reference: Some(fee.id.as_str().into()),
                means: None,
                postings: postings.into(),
                created,
            });
        }
    }

    pub fn add_invoice(&mut self, invoice: &Summary) {
        let period = self.period;
        let book = &invoice.account.book;
        if !book.may_move_within(period.from, period.to) {
            return;
        }
        let has_one_label = invoice.rare().closed_labels.is_empty();
        let only_label = has_one_label.then(|| InvoiceRef::on(period.to, invoice));
        for movement in book.movements() {
            let day = movement.day;
            if let Some(entry) =
                self.entry_of(movement, invoice.currency, invoice.stamps.created.at)
            {
                let named = only_label.clone().unwrap_or_else(|| InvoiceRef::on(day, invoice));
                self.entries.push(JournalEntry {
                    invoice: Some(named),
                    due: book.due_on(day),
                    ..entry
                });
            }
        }
    }

    fn add_credit(&mut self, payment: &Transaction) {
        let Some(split) = &payment.split else { return };
        for movement in split.movements(&payment.id) {
            let kind = JournalKind::Credit(movement.kind);
            let credit_of = Some(split.label_on(movement.day).clone().into());
            if let Some(entry) =
                self.entry_of(movement, payment.currency, payment.stamps.created.at)
            {
                self.entries.push(JournalEntry { kind, credit_of, ..entry });
            }
        }
    }

    /// It names no invoice yet. `None` if the movement is not in this journal.
    fn entry_of(
        &mut self,
        movement: Movement,
        currency: Currency,
        created: Timestamp,
    ) -> Option<JournalEntry> {
        if !self.period.contains(movement.day) || movement.kind == MovementKind::CreditApplied {
            return None;
        }
        let cash = self.apply_cash(&movement);
        let account = cash.map_or(LedgerAccount::Unapplied, |cash| cash.account);
        let reference = cash.and_then(|cash| cash.reference.clone());
        let means = cash.and_then(|cash| cash.means);
        let mut postings = movement.postings(account);
        for posting in &mut postings {
            self.share(&mut posting.taxes);
        }
        Some(JournalEntry {
            day: movement.day,
            place: 0,
            currency,
            kind: JournalKind::Invoice(movement.kind),
            invoice: None,
            credit_of: None,
            due: None,
            transaction: movement.transaction,
            reference: movement.credit_note.map(Into::into).or(reference),
            means,
            postings: postings.as_slice().into(),
            created,
        })
    }

    /// `None` for a link or an unlink, which only moves money that is here already.
    fn apply_cash(&mut self, movement: &Movement) -> Option<&Cash> {
        if matches!(movement.kind, MovementKind::Link | MovementKind::Unlink) {
            return None;
        }
        let cash = self.cash.get_mut(&(movement.transaction.clone()?, movement.day))?;
        cash.unapplied += -movement.received;
        Some(cash)
    }

    fn share(&mut self, taxes: &mut Arc<[Tax]>) {
        match self.taxes.iter().find(|known| *known == taxes) {
            Some(known) => *taxes = known.clone(),
            None if self.taxes.len() < Self::MOST_SHARED => self.taxes.push(taxes.clone()),
            None => {}
        }
    }

    pub fn entries(self) -> Vec<JournalEntry> {
        let mut entries = self.entries;
        let unapplied = self.cash.into_iter().filter(|(_, cash)| cash.unapplied != Money::ZERO);
        for ((payment, day), cash) in unapplied {
            entries.push(JournalEntry {
                day,
                place: 0,
                currency: cash.currency,
                kind: JournalKind::Unapplied,
                invoice: None,
                credit_of: None,
                due: None,
                transaction: Some(payment),
                reference: cash.reference,
                means: cash.means,
                postings: Posting::pair(cash.account, LedgerAccount::Unapplied, cash.unapplied)
                    .into(),
                created: cash.created,
            });
        }
        entries.sort_by(|one, other| one.order().cmp(&other.order()));
        for day in entries.chunk_by_mut(|one, next| one.day == next.day) {
            for (place, entry) in (1..).zip(day) {
                entry.place = place;
            }
        }
        entries
    }
}
