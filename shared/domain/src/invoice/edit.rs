//! Creating, editing, closing and deleting an invoice, and its files.

use serde_json::{Value, json};

use super::change::Draft;
use super::{
    Change, Details, Event, FieldChange, FollowUp, Invoice, Lifecycle, Milestone, Standing,
};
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
}

impl Invoice {
    /// Refuses with every reason at once.
    pub fn create(
        new: NewInvoice,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Change, Vec<Refusal>> {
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
            stamps: Stamps::new(occasion),
        };
        let mut draft = Draft::first(invoice, location, occasion);
        draft.post(EntryKind::Total, total, None);
        draft.note(Event::Created);
        draft.then(FollowUp::Announce(Milestone::Created));
        if send {
            draft.then(FollowUp::MailInvoice);
        }
        Ok(draft.finish())
    }

    /// Replaces the details and items, and closes or reopens. `None` if that changes nothing.
    pub fn edit(
        &self,
        details: Details,
        items: Items,
        open: Option<bool>,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Option<Change>, Vec<Refusal>> {
        let lifecycle = match (self.lifecycle, open) {
            (Lifecycle::Open, Some(false)) => Lifecycle::Closed,
            (Lifecycle::Closed, Some(true)) => Lifecycle::Open,
            (unchanged, _) => unchanged,
        };
        let changes = self.differences(&details, &items);
        if changes.is_empty() && lifecycle == self.lifecycle {
            return Ok(None);
        }
        let mut refusals = Vec::new();
        let total = check(&details, &items, self.currency, &mut refusals);
        self.check_against_payments(&details, total, &mut refusals);
        if self.lifecycle == Lifecycle::Void {
            refusals.push(Refusal::Standing(Standing::Void));
        }
        let (Some(total), true) = (total, refusals.is_empty()) else { return Err(refusals) };

        let mut draft = Draft::of(self, location, occasion);
        let invoice = draft.invoice();
        (invoice.details, invoice.items, invoice.lifecycle) = (details, items, lifecycle);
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
    pub fn delete(&self, location: &Location, occasion: &Occasion) -> Change {
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().deleted = true;
        draft.modified(Event::Deleted);
        draft.finish()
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

    /// For the history. Items too large to keep twice in one row are noted without their values.
    fn differences(&self, details: &Details, items: &Items) -> Vec<FieldChange> {
        let (old, new) = (json!(self.details), json!(details));
        let keys = |value: &Value| {
            value.as_object().into_iter().flat_map(|map| map.keys().cloned()).collect::<Vec<_>>()
        };
        let mut fields = [keys(&old), keys(&new)].concat();
        fields.sort();
        fields.dedup();
        let mut changes: Vec<FieldChange> = fields
            .into_iter()
            .filter(|field| old[field] != new[field])
            .map(|field| FieldChange { from: old[&field].clone(), to: new[&field].clone(), field })
            .collect();
        if self.items != *items {
            let kept = |items| {
                if stored_size(items) <= limits::LINES_BYTES / 10 {
                    json!(items)
                } else {
                    Value::Null
                }
            };
            changes.push(FieldChange {
                field: "items".into(),
                from: kept(&self.items),
                to: kept(items),
            });
        }
        changes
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
    checked_total(items, currency).map_err(|refusal| refusals.push(refusal)).ok()
}

fn checked_total(items: &Items, currency: Currency) -> Result<Money, Refusal> {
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

fn stored_size(items: &Items) -> usize {
    serde_json::to_vec(items).map_or(usize::MAX, |stored| stored.len())
}

fn room_for(files: usize) -> Result<(), Refusal> {
    if files > limits::FILES_PER_INVOICE { Err(Refusal::TooManyFiles) } else { Ok(()) }
}
