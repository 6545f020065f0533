//! Creating and editing an invoice.

use super::change::ChangeBuilder;
use super::files::check_file_count;
use super::history::changes_between;
use super::{Action, Change, Content, FollowUp, HistoryEvent, Invoice, InvoiceEvent, Lifecycle};
use crate::audit::{Audit, Stamps};
use crate::file::File;
use crate::ids::InvoiceId;
use crate::ledger::{Account, EntryKind};
use crate::limits;
use crate::location::Location;
use crate::money::Money;
use crate::refusal::{Field, Problem, Refusal};
use crate::transaction::Method;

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
}

impl NewInvoice {
    /// Issued at once, and not mailed.
    pub fn new(id: InvoiceId, content: Content) -> Self {
        Self { id, content, files: Vec::new(), draft: false, send: false, dunning_paused: false }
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
        content.details.derive_fields(location);
        content.items.unify_tax_names();
        if !new.draft {
            content.details.dates.issued.get_or_insert(location.zone.day(audit.at));
        }
        let mut problems = Vec::new();
        let total = content.check(&mut problems);
        problems.extend(check_file_count(new.files.len()).err().map(Problem::from));
        let Some(total) = total.filter(|_| problems.is_empty()) else { return Err(problems) };

        let is_mailed = new.send && !new.draft && content.details.delivery.email.is_some();
        let invoice = Self {
            id: new.id,
            location: location.id.clone(),
            currency: content.currency,
            lifecycle: if new.draft { Lifecycle::Draft } else { Lifecycle::Open },
            deleted: false,
            details: content.details,
            items: content.items,
            account: Account::default(),
            files: new.files,
            pending: Vec::new(),
            attempt: None,
            recent_attempts: Vec::new(),
            recent_resends: Vec::new(),
            reminder_set: 0,
            overdue_for: None,
            dunning_paused: new.dunning_paused,
            late_fee_charged: false,
            payment_failed: false,
            credit_notes: Vec::new(),
            sent_at: None,
            paid_at: None,
            stamps: Stamps::new(audit),
        };
        let mut change = ChangeBuilder::for_new(invoice, location, audit);
        change.post(EntryKind::Total, total, None);
        change.note(HistoryEvent::Created);
        change.then(FollowUp::Announce(InvoiceEvent::Created));
        if is_mailed {
            change.send();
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
        if new.details != self.details {
            new.details.derive_fields(location);
        }
        if self.lifecycle != Lifecycle::Draft {
            new.details.dates.issued = new.details.dates.issued.or(self.details.dates.issued);
        }
        let changes = changes_between(&self.content(), &new);
        let lifecycle = self.lifecycle_after(status);
        if changes.is_empty() && lifecycle == Some(self.lifecycle) {
            return Ok(None);
        }

        let mut problems = Vec::new();
        let total = new.check(&mut problems);
        problems.extend(self.problems_with_payments(&new, total));
        problems.extend(self.problems_once_issued(&new, location));
        match self.check_action(Action::Edit, location, today) {
            Err(refusal) => problems.push(refusal.into()),
            Ok(()) if lifecycle.is_none() => {
                problems.push(Refusal::Standing(self.standing(today)).into());
            }
            Ok(()) => {}
        }
        let Some((total, lifecycle)) = total.zip(lifecycle).filter(|_| problems.is_empty()) else {
            return Err(problems);
        };

        let mut change = ChangeBuilder::of(self, location, audit);
        let invoice = change.invoice();
        invoice.details = new.details;
        invoice.items = new.items;
        invoice.currency = new.currency;
        invoice.lifecycle = lifecycle;
        if total != self.account.total {
            change.post(EntryKind::Total, total - self.account.total, None);
        }
        if !changes.is_empty() {
            change.modified(HistoryEvent::Edited(changes));
        }
        match (self.lifecycle, lifecycle) {
            (Lifecycle::Closed, Lifecycle::Open) => change.modified(HistoryEvent::Reopened),
            (Lifecycle::Open, Lifecycle::Closed) => change.modified(HistoryEvent::Closed),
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

    fn problems_once_issued(&self, new: &Content, location: &Location) -> Vec<Problem> {
        let old = &self.details;
        let mut problems = Vec::new();
        let changes_what_is_owed = new.items != self.items
            || new.details.terms.late_fee > old.terms.late_fee
            || new.details.dates.issued != old.dates.issued;
        if changes_what_is_owed && self.is_locked(location) {
            problems.push(Refusal::Locked.at(Field::Lines));
        }

        let is_issued = self.lifecycle != Lifecycle::Draft;
        let is_renumbered = old.number.is_some() && new.details.number != old.number;
        if is_issued && is_renumbered && location.numbering.invoices.is_some() {
            problems.push(Refusal::NumberFixed.into());
        }
        let is_rescaled = new.currency.decimals() != self.currency.decimals();
        if new.currency != self.currency && (is_issued || is_rescaled) {
            problems.push(Refusal::CurrencyFixed.into());
        }
        problems
    }

    fn problems_with_payments(&self, new: &Content, total: Option<Money>) -> Vec<Problem> {
        let account = &self.account;
        let mut refusals = Vec::new();
        if let Some(total) = total {
            if total < account.credited {
                refusals.push(Refusal::TotalBelowCredited(self.currency.of(account.credited)));
            }
            let covered = account.paid + self.pending_sum();
            if total < account.total && total < covered {
                refusals.push(Refusal::TotalBelowPaid(self.currency.of(covered)));
            }
        }
        for method in [Method::Card, Method::Bank] {
            let is_changed =
                new.details.terms.accepts(method) != self.details.terms.accepts(method);
            if is_changed && !account.transactions.is_empty() {
                refusals.push(Refusal::MethodAfterPayment(method));
            }
        }
        refusals.into_iter().map(Problem::from).collect()
    }
}

impl Content {
    /// Adds what is wrong to `problems`, and returns the total if there is one.
    fn check(&self, problems: &mut Vec<Problem>) -> Option<Money> {
        let terms = &self.details.terms;
        if let Some(ceiling) = terms.ceiling().filter(|&ceiling| terms.minimum > ceiling) {
            problems.push(Refusal::MinimumAboveMaximum(self.currency.of(ceiling)).into());
        }
        if !terms.accepts_card && !terms.accepts_bank {
            problems.push(Refusal::NoMethod.into());
        }
        let total = self.check_size().and_then(|()| self.items.checked_total(self.currency));
        total.map_err(|refusal| problems.push(refusal.into())).ok()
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
