//! Issuing a draft, and the ways in which a balance is given up: delete, void, write-off and credit.

use jiff::civil::Date;

use super::change::ChangeBuilder;
use super::{Action, Change, FollowUp, HistoryEvent, Invoice, InvoiceEvent, Lifecycle};
use crate::audit::Audit;
use crate::contact::Contact;
use crate::credit_note::CreditNote;
use crate::items::ItemSales;
use crate::ledger::{Entry, EntryKind};
use crate::location::Location;
use crate::money::Money;
use crate::refusal::{Field, Problem, Refusal};
use crate::totals::totals;

impl Invoice {
    /// Starts a change, if the invoice's state allows that action.
    pub(super) fn begin<'a>(
        &'a self,
        action: Action,
        location: &'a Location,
        audit: &Audit,
    ) -> Result<ChangeBuilder<'a>, Refusal> {
        let change = ChangeBuilder::of(self, location, audit);
        self.check_action(action, location, change.today)?;
        Ok(change)
    }

    /// `number` is the next of the location's series, if it has one and the draft needs it.
    /// `reference` is likewise for one that has none.
    /// With `send`, the invoice is mailed if it has an address.
    pub fn issue(
        &self,
        number: Option<String>,
        reference: Option<String>,
        contact: Option<&Contact>,
        send: bool,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Vec<Problem>> {
        let mut change = self.begin(Action::Issue, location, audit)?;
        // A draft, or what it was copied from, may have been stored under older rules.
        let mut items = self.items.clone();
        items.unify_tax_names();
        let mut problems = items.tax_problems(self.currency);
        let closed = location.check_open(self.details.dates.issued.unwrap_or(change.today)).err();
        problems.extend(closed.map(|refusal| refusal.at(Field::IssueDate)));
        if !problems.is_empty() {
            return Err(problems);
        }

        let details = &mut change.invoice().details;
        details.number = number.or(details.shown_number().cloned());
        if let Some(contact) = contact {
            details.address_to(Some(contact));
            details.delivery.follow(contact);
        }
        let is_mailed = send && details.delivery.email.is_some();

        change.invoice().offer_reference(reference);
        change.issue();
        change.modified(HistoryEvent::Issued);
        change.then(FollowUp::Announce(InvoiceEvent::Issued));
        if is_mailed {
            change.send(None);
        }
        Ok(change.finish())
    }

    /// Hides it and stops its link and its mail. Its transactions and history stay.
    pub fn delete(&self, location: &Location, audit: &Audit) -> Result<Change, Refusal> {
        let mut change = self.begin(Action::Delete, location, audit)?;
        change.invoice().deleted = true;
        change.post(EntryKind::Deleted, Money::ZERO, None);
        change.modified(HistoryEvent::Deleted);
        Ok(change.finish())
    }

    /// It keeps its number, and is owed no more. `None` if it is void already.
    pub fn void(&self, location: &Location, audit: &Audit) -> Result<Option<Change>, Refusal> {
        let action = match self.lifecycle {
            Lifecycle::Void => return Ok(None),
            Lifecycle::Draft => Action::CancelDraft,
            Lifecycle::Open | Lifecycle::Closed => Action::Void,
        };
        let mut change = self.begin(action, location, audit)?;
        change.invoice().lifecycle = Lifecycle::Void;
        change.post(EntryKind::Voided, -self.account.balance(), None);
        change.modified(HistoryEvent::Voided);
        change.then(FollowUp::Announce(InvoiceEvent::Voided));
        Ok(Some(change.finish()))
    }

    /// Gives up what is left. A payment that comes all the same takes the write-off's place.
    pub fn write_off(&self, location: &Location, audit: &Audit) -> Result<Change, Refusal> {
        let mut change = self.begin(Action::WriteOff, location, audit)?;
        let amount = self.payable().money;
        change.post(EntryKind::WriteOff, -amount, None);
        change.modified(HistoryEvent::WrittenOff { amount });
        change.then(FollowUp::Announce(InvoiceEvent::WrittenOff));
        Ok(change.finish())
    }

    /// The most that a new credit note can be for.
    pub fn creditable(&self, location: &Location, today: Date) -> Money {
        if !self.allows(Action::Credit, location, today) {
            return Money::ZERO;
        }
        self.account.total - self.account.credited
    }

    pub(crate) fn check_credit_amount(&self, amount: Money) -> Result<(), Refusal> {
        let left = self.account.total - self.account.credited;
        if !amount.is_positive() {
            return Err(Refusal::CreditNotPositive);
        }
        if amount > left {
            return Err(Refusal::CreditTooLarge(self.currency.of(left)));
        }
        Ok(())
    }

    /// The date of a credit note that is made today. It is never before the invoice's.
    pub fn credit_note_date(&self, location: &Location, today: Date) -> Date {
        location.first_open_day(today).max(self.details.dates.issued.unwrap_or(today))
    }

    /// The note's items must come from [`Self::items_to_credit`].
    pub fn credit(
        &self,
        note: &CreditNote,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = ChangeBuilder::of(self, location, audit);
        // A note that follows a gateway's refund cannot wait for an open day.
        self.check_action(Action::Credit, location, location.first_open_day(change.today))?;
        self.check_credit_amount(note.total)?;
        let credited = totals(&note.items, note.currency).map_err(Refusal::Totals)?;
        let entry = Entry::of_sales(change.today, EntryKind::CreditNote, -credited.breakdown())
            .with_items(-ItemSales::of(&note.items, &credited));
        change.post_entry(Entry { credit_note: Some(note.number.clone()), ..entry });
        change.invoice().credit_notes.push(note.id.clone());
        change.modified(HistoryEvent::Credited { number: note.number.clone(), amount: note.total });
        change.then(FollowUp::Announce(InvoiceEvent::Credited));
        Ok(change.finish())
    }
}
