//! Creating, editing, closing and deleting an invoice, and its files.

use super::change::Draft;
use super::{Change, Details, Event, FollowUp, Invoice, Lifecycle, Milestone, differences};
use crate::file::File;
use crate::ids::{FileId, InvoiceId};
use crate::items::Items;
use crate::ledger::{Account, EntryKind};
use crate::limits;
use crate::location::Location;
use crate::money::{Currency, Money};
use crate::occasion::{Occasion, Stamps};
use crate::refusal::Refusal;
use crate::totals::totals;
use crate::transaction::Method;

#[derive(Clone, Debug)]
pub struct NewInvoice {
    pub id: InvoiceId,
    pub currency: Currency,
    pub details: Details,
    pub items: Items,
    pub files: Vec<File>,
    pub draft: bool,
    /// Mail it at once, if it has an address.
    pub send: bool,
    /// Send no reminder until the merchant sends it.
    pub quiet: bool,
}

impl NewInvoice {
    /// Issued at once, and not mailed.
    pub fn new(id: InvoiceId, currency: Currency, details: Details, items: Items) -> Self {
        Self {
            id,
            currency,
            details,
            items,
            files: Vec::new(),
            draft: false,
            send: false,
            quiet: false,
        }
    }
}

/// An invoice as an edit wants it.
#[derive(Clone, Debug)]
pub struct Revision {
    pub details: Details,
    pub items: Items,
    pub currency: Currency,
    /// Closes or reopens it.
    pub open: Option<bool>,
}

impl Details {
    /// Keeps what follows from other fields in step with them.
    fn settle(&mut self, location: &Location) {
        let due = self.due;
        self.due_at.take_if(|at| Some(location.zone.day(*at)) != due);
        self.terms.late_fee.take_if(|fee| !fee.is_positive());
        self.customer_name = self.buyer(None).name;
    }
}

impl Invoice {
    /// Refuses with every reason at once.
    pub fn create(
        mut new: NewInvoice,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Change, Vec<Refusal>> {
        new.details.settle(location);
        if !new.draft {
            new.details.issued.get_or_insert(location.zone.day(occasion.at));
        }
        let mut refusals = Vec::new();
        let total = check(&new.details, &new.items, new.currency, &mut refusals);
        refusals.extend(room_for(new.files.len()).err());
        let (Some(total), true) = (total, refusals.is_empty()) else { return Err(refusals) };

        let send = new.send && !new.draft && new.details.email.is_some();
        let invoice = Self {
            id: new.id,
            location: location.id.clone(),
            currency: new.currency,
            lifecycle: if new.draft { Lifecycle::Draft } else { Lifecycle::Open },
            deleted: false,
            details: new.details,
            items: new.items,
            account: Account::default(),
            files: new.files,
            pending: Vec::new(),
            attempt: None,
            recent_attempts: Vec::new(),
            recent_resends: Vec::new(),
            reminder_set: 0,
            overdue_for: None,
            quiet: new.quiet,
            late_fee_charged: false,
            payment_failed: false,
            credit_notes: Vec::new(),
            sent_at: None,
            paid_at: None,
            stamps: Stamps::new(occasion),
        };
        let mut draft = Draft::first(invoice, location, occasion);
        draft.post(EntryKind::Total, total, None);
        draft.note(Event::Created);
        draft.then(FollowUp::Announce(Milestone::Created));
        if send {
            draft.send();
        }
        Ok(draft.finish())
    }

    /// The invoice as it is, for an edit to start from.
    pub fn revision(&self) -> Revision {
        Revision {
            details: self.details.clone(),
            items: self.items.clone(),
            currency: self.currency,
            open: None,
        }
    }

    /// `None` if it changes nothing.
    pub fn edit(
        &self,
        mut new: Revision,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Option<Change>, Vec<Refusal>> {
        if new.details != self.details {
            new.details.settle(location);
        }
        if self.lifecycle != Lifecycle::Draft {
            new.details.issued = new.details.issued.or(self.details.issued);
        }
        let lifecycle = match (self.lifecycle, new.open) {
            (Lifecycle::Open, Some(false)) => Lifecycle::Closed,
            (Lifecycle::Closed, Some(true)) => Lifecycle::Open,
            (unchanged, _) => unchanged,
        };
        let changes = differences::between(self, &new);
        let cannot_open = matches!(
            (self.lifecycle, new.open),
            (Lifecycle::Void, Some(true)) | (Lifecycle::Draft, Some(false))
        );
        if changes.is_empty() && lifecycle == self.lifecycle && !cannot_open {
            return Ok(None);
        }

        let mut refusals = Vec::new();
        let total = check(&new.details, &new.items, new.currency, &mut refusals);
        self.check_against_payments(&new.details, total, &mut refusals);
        refusals.extend(self.check_frozen(&new, location));
        if self.lifecycle == Lifecycle::Void || cannot_open {
            refusals.push(Refusal::Standing(self.standing(location.zone.day(occasion.at))));
        }
        let (Some(total), true) = (total, refusals.is_empty()) else { return Err(refusals) };

        let mut draft = Draft::of(self, location, occasion);
        let invoice = draft.invoice();
        (invoice.details, invoice.items, invoice.currency, invoice.lifecycle) =
            (new.details, new.items, new.currency, lifecycle);
        if total != self.account.total {
            draft.post(EntryKind::Total, total - self.account.total, None);
        }
        if !changes.is_empty() {
            draft.modified(Event::Edited(changes));
        }
        if lifecycle != self.lifecycle {
            draft.modified(if lifecycle == Lifecycle::Open {
                Event::Reopened
            } else {
                Event::Closed
            });
        }
        Ok(Some(draft.finish()))
    }

    /// Hides it and stops its link and its mail. Its transactions and history stay.
    pub fn delete(&self, location: &Location, occasion: &Occasion) -> Result<Change, Refusal> {
        if self.is_locked(location) {
            return Err(Refusal::Locked);
        }
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().deleted = true;
        draft.modified(Event::Deleted);
        Ok(draft.finish())
    }

    fn is_locked(&self, location: &Location) -> bool {
        location.numbering.lock_issued && self.lifecycle != Lifecycle::Draft
    }

    /// What may no longer change once it is issued.
    fn check_frozen(&self, new: &Revision, location: &Location) -> Vec<Refusal> {
        let (old, issued) = (&self.details, self.lifecycle != Lifecycle::Draft);
        let amounts = new.items != self.items || new.details.terms.late_fee > old.terms.late_fee;
        let renumbered = old.number.is_some() && new.details.number != old.number;
        let rescaled = new.currency.decimals() != self.currency.decimals();
        let faults = [
            (
                self.is_locked(location) && (amounts || new.details.issued != old.issued),
                Refusal::Locked,
            ),
            (issued && renumbered && location.numbering.invoices.is_some(), Refusal::NumberFixed),
            (new.currency != self.currency && (issued || rescaled), Refusal::CurrencyFixed),
        ];
        faults.into_iter().filter_map(|(wrong, refusal)| wrong.then_some(refusal)).collect()
    }

    pub fn has_room_for_file(&self) -> Result<(), Refusal> {
        room_for(self.files.len() + 1)
    }

    pub fn attach(
        &self,
        file: File,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Change, Refusal> {
        self.has_room_for_file()?;
        let mut draft = Draft::of(self, location, occasion);
        draft.modified(Event::FileAttached { name: file.name.as_str().to_owned() });
        draft.invoice().files.push(file);
        Ok(draft.finish())
    }

    pub fn file(&self, id: &FileId) -> Option<&File> {
        self.files.iter().find(|file| file.id == *id)
    }

    /// `None` if it has no such file.
    pub fn detach(&self, id: &FileId, location: &Location, occasion: &Occasion) -> Option<Change> {
        let name = self.file(id)?.name.as_str().to_owned();
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().files.retain(|file| file.id != *id);
        draft.modified(Event::FileRemoved { name });
        Some(draft.finish())
    }

    fn check_against_payments(
        &self,
        new: &Details,
        total: Option<Money>,
        refusals: &mut Vec<Refusal>,
    ) {
        let covered = self.account.paid + self.pending_sum();
        if total.is_some_and(|total| total < self.account.credited) {
            refusals.push(Refusal::TotalBelowCredited(self.currency.of(self.account.credited)));
        }
        if total.is_some_and(|total| total < self.account.total && total < covered) {
            refusals.push(Refusal::TotalBelowPaid(self.currency.of(covered)));
        }
        if !self.account.transactions.is_empty() {
            let changed =
                |method: &Method| new.terms.accepts(*method) != self.details.terms.accepts(*method);
            refusals.extend(
                [Method::Card, Method::Bank]
                    .into_iter()
                    .filter(changed)
                    .map(Refusal::MethodAfterPayment),
            );
        }
    }
}

/// Adds what is wrong to `refusals`, and returns the total if there is one.
fn check(
    details: &Details,
    items: &Items,
    currency: Currency,
    refusals: &mut Vec<Refusal>,
) -> Option<Money> {
    let terms = &details.terms;
    if let Some(ceiling) = terms.ceiling().filter(|&ceiling| terms.minimum > ceiling) {
        refusals.push(Refusal::MinimumAboveMaximum(currency.of(ceiling)));
    }
    if terms.card.is_none() && terms.bank.is_none() {
        refusals.push(Refusal::NoMethod);
    }
    if stored_size(&(items, &details.particulars.paper.remarks)) > limits::LINES_BYTES {
        refusals.push(Refusal::LinesTooLarge);
        return None;
    }
    checked_total(items, currency).map_err(|refusal| refusals.push(refusal)).ok()
}

pub(super) fn checked_total(items: &Items, currency: Currency) -> Result<Money, Refusal> {
    if items.lines.len() > limits::LINES {
        return Err(Refusal::TooManyLines);
    }
    if stored_size(items) > limits::LINES_BYTES {
        return Err(Refusal::LinesTooLarge);
    }
    match totals(items, currency).map_err(Refusal::Totals)?.total {
        total if total < Money::ZERO => Err(Refusal::NegativeTotal(currency.of(total))),
        total => Ok(total),
    }
}

fn stored_size(items: &impl serde::Serialize) -> usize {
    serde_json::to_vec(items).map_or(usize::MAX, |stored| stored.len())
}

fn room_for(files: usize) -> Result<(), Refusal> {
    if files > limits::FILES_PER_INVOICE { Err(Refusal::TooManyFiles) } else { Ok(()) }
}
