//! Issuing a draft, and the ways in which a balance is given up: delete, void, write-off and credit.

use jiff::civil::Date;

use super::change::ChangeBuilder;
use super::{Action, Change, FollowUp, HistoryEvent, Invoice, InvoiceEvent, Lifecycle};
use crate::audit::Audit;
use crate::contact::Contact;
use crate::credit_note::CreditNote;
use crate::ledger::EntryKind;
use crate::location::Location;
use crate::money::Money;
use crate::refusal::Refusal;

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
    /// With `send`, the invoice is mailed if it has an address.
    pub fn issue(
        &self,
        number: Option<String>,
        contact: Option<&Contact>,
        send: bool,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = self.begin(Action::Issue, location, audit)?;
        let today = change.today;
        let invoice = change.invoice();
        invoice.lifecycle = Lifecycle::Open;
        let details = &mut invoice.details;
        details.number = number.or(details.shown_number().cloned());
        details.dates.issued.get_or_insert(today);
        if let Some(contact) = contact {
            details.address_to(Some(contact));
            details.delivery.follow(contact);
        }
        let is_mailed = send && details.delivery.email.is_some();

        change.modified(HistoryEvent::Issued);
        change.then(FollowUp::Announce(InvoiceEvent::Issued));
        if is_mailed {
            change.send();
        }
        Ok(change.finish())
    }

    /// Hides it and stops its link and its mail. Its transactions and history stay.
    pub fn delete(&self, location: &Location, audit: &Audit) -> Result<Change, Refusal> {
        let mut change = self.begin(Action::Delete, location, audit)?;
        change.invoice().deleted = true;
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
        Ok(change.finish())
    }

    /// The most that a new credit note can be for.
    pub fn creditable(&self, location: &Location, today: Date) -> Money {
        if !self.allows(Action::Credit, location, today) {
            return Money::ZERO;
        }
        self.account.total - self.account.credited
    }

    pub fn check_credit(
        &self,
        amount: Money,
        location: &Location,
        today: Date,
    ) -> Result<(), Refusal> {
        self.check_action(Action::Credit, location, today)?;
        let creditable = self.creditable(location, today);
        if !amount.is_positive() {
            return Err(Refusal::CreditNotPositive);
        }
        if amount > creditable {
            return Err(Refusal::CreditTooLarge(self.currency.of(creditable)));
        }
        Ok(())
    }

    pub fn credit(
        &self,
        note: &CreditNote,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = ChangeBuilder::of(self, location, audit);
        self.check_credit(note.total, location, change.today)?;
        change.invoice().credit_notes.push(note.id.clone());
        change.post(EntryKind::CreditNote, -note.total, None);
        change.modified(HistoryEvent::Credited { number: note.number.clone(), amount: note.total });
        change.then(FollowUp::Announce(InvoiceEvent::Credited));
        Ok(change.finish())
    }
}
