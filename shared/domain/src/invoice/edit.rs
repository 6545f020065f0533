//! Creating and editing an invoice.

use super::change::ChangeBuilder;
use super::files::check_file_count;
use super::history::changes_between;
use super::{
    Action, Change, Content, FollowUp, HistoryEvent, Invoice, InvoiceEvent, Lifecycle, Upgrade,
};
use crate::audit::{Audit, Stamps};
use crate::breakdown::Breakdown;
use crate::contact::Contact;
use crate::file::File;
use crate::ids::InvoiceId;
use crate::items::ItemSales;
use crate::ledger::{Account, Entry, EntryKind};
use crate::limits;
use crate::location::Location;
use crate::money::Money;
use crate::refusal::{Field, Problem, Refusal};
use crate::totals::totals;

#[derive(Clone, Debug)]
pub struct NewInvoice {
    pub id: InvoiceId,
    pub content: Content,
    pub files: Vec<File>,
    pub draft: bool,
    /// Mail it at once, if it has an address.
    pub send: bool,
    /// Send no reminder until the merchant sends it.
    pub dunning_paused: bool,
    /// Makes it an opening balance, and no sale: what was paid of it before it was imported.
    pub paid_before: Option<Money>,
}

impl NewInvoice {
    /// Issued at once, and not mailed.
    pub fn new(id: InvoiceId, content: Content) -> Self {
        Self {
            id,
            content,
            files: Vec::new(),
            draft: false,
            send: false,
            dunning_paused: false,
            paid_before: None,
        }
    }
}

/// A closed invoice takes no payment and is not chased, but nothing of it is forgiven.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenOrClose {
    Open,
    Close,
}

impl Invoice {
    /// Refuses with every reason at once.
    pub fn create(
        new: NewInvoice,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Vec<Problem>> {
        let mut content = new.content;
        content.items.unify_tax_names();
        let today = location.zone.day(audit.at);
        let mut problems = content.settle_schedule(None, today);
        content.details.derive_fields(location);
        content.details.dates.count_days_to_pay(today);
        let charged = content.check(&mut problems);
        problems.extend(check_file_count(new.files.len()).err().map(Problem::from));
        if !new.draft {
            let closed = location.check_open(content.details.dates.issued.unwrap_or(today)).err();
            problems.extend(closed.map(|refusal| refusal.at(Field::IssueDate)));
        }
        let Some(charged) = charged.filter(|_| problems.is_empty()) else { return Err(problems) };

        let sold = content.item_sales();
        let is_mailed = new.send && !new.draft && content.details.delivery.email.is_some();
        let invoice = Self {
            id: new.id,
            location: location.id.clone(),
            currency: content.currency,
            lifecycle: Lifecycle::Draft,
            deleted: false,
            details: content.details,
            items: content.items,
            account: Account::default(),
            revision: 0,
            revised: None,
            letterhead: None,
            printed_email: None,
            closed_labels: Vec::new(),
            upgrade: Upgrade::Done,
            files: new.files,
            pending: Vec::new(),
            attempt: None,
            recent_attempts: Vec::new(),
            recent_resends: Vec::new(),
            reminder_set: 0,
            overdue_for: None,
            dunning_paused: new.dunning_paused,
            refunded_through: None,
            late_fee_charged: false,
            late_fees: Vec::new(),
            shortfalls: Vec::new(),
            collection: super::Collection::default(),
            requests: super::PayerRequests::default(),
            late_fee_held_until: None,
            payment_failed: false,
            credit_notes: Vec::new(),
            sent_at: None,
            send_later: None,
            paid_at: None,
            stamps: Stamps::new(audit),
        };
        let mut change = ChangeBuilder::for_new(invoice, location, audit);
        change.post_entry(Entry::of_sales(today, EntryKind::Total, charged).with_items(sold));
        if let Some(paid) = new.paid_before {
            change.post(EntryKind::Imported, -paid, None);
        }
        if !new.draft {
            change.issue();
        }
        change.note(HistoryEvent::Created);
        change.then(FollowUp::Announce(InvoiceEvent::Created));
        if is_mailed {
            change.send(None);
        }
        Ok(change.finish())
    }

    /// Gives the invoice this content. `None` if that changes nothing.
    pub fn edit(
        &self,
        mut new: Content,
        status: Option<OpenOrClose>,
        location: &Location,
        audit: &Audit,
    ) -> Result<Option<Change>, Vec<Problem>> {
        let today = location.zone.day(audit.at);
        let mut problems = new.settle_schedule(Some(self), today);
        if new.details.dates != self.details.dates {
            new.details.dates.count_days_to_pay(today);
        }
        if new.details != self.details {
            new.details.derive_fields(location);
        }
        if self.lifecycle != Lifecycle::Draft {
            new.details.dates.days_to_pay = None;
            new.details.dates.issued = new.details.dates.issued.or(self.details.dates.issued);
        }
        if self.fixed_bank_details().is_some() {
            // Its payer needs one, so it can be replaced but not taken away.
            let reference = &mut new.details.remittance.payment_reference;
            *reference = reference.take().or(self.details.remittance.payment_reference.clone());
        }
        let changes = changes_between(&self.content(), &new);
        let lifecycle = self.lifecycle_after(status);
        if changes.is_empty() && lifecycle == Some(self.lifecycle) && problems.is_empty() {
            return Ok(None);
        }

        let charged = new.check(&mut problems);
        problems.extend(self.problems_with_payments(&new, charged.as_ref()));
        problems.extend(self.problems_with_the_books(
            &new,
            charged.as_ref(),
            lifecycle,
            location,
            today,
        ));
        problems.extend(self.problems_once_issued(&new, location));
        match self.check_action(Action::Edit, location, today) {
            Err(refusal) => problems.push(refusal.into()),
            Ok(()) if lifecycle.is_none() => {
                problems.push(Refusal::Standing(self.standing(today)).into());
            }
            Ok(()) => {}
        }
        let Some((charged, lifecycle)) = charged.zip(lifecycle).filter(|_| problems.is_empty())
        else {
            return Err(problems);
        };

        let sold = new.item_sales().minus(&self.account.book.items_charged());
        let mut change = ChangeBuilder::of(self, location, audit);
        let invoice = change.invoice();
        let is_readdressed = new.details.delivery.email != self.details.delivery.email;
        if is_readdressed && self.was_issued() && !self.is_locked(location) {
            invoice.printed_email.clone_from(&new.details.delivery.email);
        }
        invoice.details = new.details;
        invoice.items = new.items;
        invoice.currency = new.currency;
        invoice.lifecycle = lifecycle;
        let difference = charged.minus(&self.account.book.charged());
        if !difference.is_empty() || !sold.is_empty() {
            change
                .post_entry(Entry::of_sales(today, EntryKind::Total, difference).with_items(sold));
        }
        if !changes.is_empty() {
            change.modified(HistoryEvent::Edited(changes));
        }
        match (self.lifecycle, lifecycle) {
            (Lifecycle::Closed, Lifecycle::Open) => {
                change.post(EntryKind::Reopened, Money::ZERO, None);
                change.modified(HistoryEvent::Reopened);
            }
            (Lifecycle::Open, Lifecycle::Closed) => {
                change.post(EntryKind::Closed, Money::ZERO, None);
                change.modified(HistoryEvent::Closed);
            }
            _ => {}
        }
        Ok(Some(change.finish()))
    }

    /// `None` if the invoice cannot take that status.
    fn lifecycle_after(&self, status: Option<OpenOrClose>) -> Option<Lifecycle> {
        match (self.lifecycle, status) {
            (Lifecycle::Open, Some(OpenOrClose::Close)) => Some(Lifecycle::Closed),
            (Lifecycle::Closed, Some(OpenOrClose::Open)) => Some(Lifecycle::Open),
            (Lifecycle::Void, Some(OpenOrClose::Open)) => None,
            (Lifecycle::Draft, Some(OpenOrClose::Close)) => None,
            (unchanged, _) => Some(unchanged),
        }
    }

    /// Brings it in step with its contact, or with the one that has been merged into `contact`.
    /// Nothing that it has printed changes. `None` if it is in step.
    pub fn follow(&self, contact: &Contact, location: &Location, audit: &Audit) -> Option<Change> {
        let mut change = ChangeBuilder::of(self, location, audit);
        let details = &mut change.invoice().details;
        details.follow(contact, self.was_issued());
        if *details == self.details {
            return None;
        }
        change.note_edit(self);
        Some(change.finish())
    }
}

impl Content {
    /// Nothing, if its totals cannot be worked out.
    pub fn item_sales(&self) -> ItemSales {
        let totals = totals(&self.items, self.currency);
        totals.map(|totals| ItemSales::of(&self.items, &totals)).unwrap_or_default()
    }

    /// Adds what is wrong to `problems`, and returns what it charges if that can be worked out.
    pub(crate) fn check(&self, problems: &mut Vec<Problem>) -> Option<Breakdown> {
        let terms = &self.details.terms;
        if let Some(ceiling) = terms.ceiling().filter(|&ceiling| terms.minimum > ceiling) {
            problems.push(Refusal::MinimumAboveMaximum(self.currency.of(ceiling)).into());
        }
        if !terms.accepts_card && !terms.accepts_bank {
            problems.push(Refusal::NoMethod.into());
        }
        let total = self.check_size().and_then(|()| self.items.checked_total(self.currency));
        total.map_err(|refusal| problems.push(refusal.into())).ok()?;
        Some(totals(&self.items, self.currency).ok()?.breakdown())
    }

    /// Lines that only inform are stored in the same record as the others.
    fn check_size(&self) -> Result<(), Refusal> {
        let Some(informative) = &self.details.extensions.kvass.lines else { return Ok(()) };
        let bytes = serde_json::to_vec(informative).map_or(usize::MAX, |json| json.len());
        if bytes.saturating_add(self.items.counted_bytes()) > limits::LINES_BYTES {
            return Err(Refusal::LinesTooLarge);
        }
        Ok(())
    }
}
