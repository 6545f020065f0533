//! Issuing a draft, and the ways in which a balance is given up: void, write-off and credit note.

use super::change::Draft;
use super::edit::checked_total;
use super::{Change, Event, FollowUp, Invoice, Lifecycle, Milestone, Standing};
use crate::contact::Contact;
use crate::credit_note::CreditNote;
use crate::items::Items;
use crate::ledger::EntryKind;
use crate::limits;
use crate::location::Location;
use crate::money::Money;
use crate::occasion::Occasion;
use crate::refusal::Refusal;

impl Invoice {
    /// `number` is the next of the location's series, if it has one and the draft needs it.
    pub fn issue(
        &self,
        (number, contact): (Option<String>, Option<&Contact>),
        send: bool,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Change, Refusal> {
        if self.lifecycle != Lifecycle::Draft {
            return Err(Refusal::NotADraft);
        }
        let mut draft = Draft::of(self, location, occasion);
        let (today, invoice) = (draft.today, draft.invoice());
        invoice.lifecycle = Lifecycle::Open;
        let details = &mut invoice.details;
        details.number = number.or(details.shown_number().cloned());
        details.issued.get_or_insert(today);
        if contact.is_some() {
            details.address_to(contact);
            details.customer_name = details.buyer(None).name;
        }
        draft.modified(Event::Issued);
        draft.then(FollowUp::Announce(Milestone::Issued));
        if send && self.details.email.is_some() {
            draft.send();
        }
        Ok(draft.finish())
    }

    /// It keeps its number, and is owed no more. `None` if it is void already.
    pub fn void(
        &self,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Option<Change>, Refusal> {
        if self.lifecycle == Lifecycle::Void {
            return Ok(None);
        }
        if self.account.paid != Money::ZERO || !self.pending.is_empty() {
            return Err(Refusal::VoidWithPayments);
        }
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().lifecycle = Lifecycle::Void;
        draft.post(EntryKind::Voided, -self.account.balance(), None);
        draft.modified(Event::Voided);
        draft.then(FollowUp::Announce(Milestone::Voided));
        Ok(Some(draft.finish()))
    }

    /// Gives up what is left. A payment that comes all the same takes the write-off's place.
    pub fn write_off(&self, location: &Location, occasion: &Occasion) -> Result<Change, Refusal> {
        let (mut draft, amount) = (Draft::of(self, location, occasion), self.payable().money);
        let standing = self.standing(draft.today);
        if standing == Standing::Draft || !amount.is_positive() {
            return Err(Refusal::Standing(standing));
        }
        draft.post(EntryKind::WriteOff, -amount, None);
        draft.modified(Event::WrittenOff { amount });
        Ok(draft.finish())
    }

    pub fn creditable(&self) -> Money {
        let issued = matches!(self.lifecycle, Lifecycle::Open | Lifecycle::Closed) && !self.deleted;
        let room = issued && self.credit_notes.len() < limits::CREDIT_NOTES_PER_INVOICE;
        if room { self.account.total - self.account.credited } else { Money::ZERO }
    }

    pub fn check_credit(&self, amount: Money) -> Result<(), Refusal> {
        Err(match self.lifecycle {
            Lifecycle::Draft => Refusal::Standing(Standing::Draft),
            Lifecycle::Void => Refusal::Standing(Standing::Void),
            _ if self.credit_notes.len() >= limits::CREDIT_NOTES_PER_INVOICE => {
                Refusal::TooManyCreditNotes
            }
            _ if !amount.is_positive() => Refusal::CreditNotPositive,
            _ if amount > self.creditable() => {
                Refusal::CreditTooLarge(self.currency.of(self.creditable()))
            }
            _ => return Ok(()),
        })
    }

    /// The total of a credit note with these items, if the invoice can take it.
    pub fn credit_total(&self, items: &Items) -> Result<Money, Refusal> {
        let total = checked_total(items, self.currency)?;
        self.check_credit(total).map(|()| total)
    }

    /// The note's total must come from [`Invoice::credit_total`].
    pub fn credit(&self, note: &CreditNote, location: &Location, occasion: &Occasion) -> Change {
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().credit_notes.push(note.id.clone());
        draft.post(EntryKind::CreditNote, -note.total, None);
        draft.modified(Event::Credited { number: note.number.clone(), amount: note.total });
        draft.then(FollowUp::Announce(Milestone::Credited));
        draft.finish()
    }
}
