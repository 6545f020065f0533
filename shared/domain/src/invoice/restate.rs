//! Builds the book of an invoice of format 1, from the ledger and the history that it left.
//!
//! That ledger dated an invoice by the day of entry, had no tax, and did not say why an invoice stopped
//! counting. The history has the lines before each edit, and says whether it was closed or deleted.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{HistoryEvent, Invoice};
use crate::audit::Audit;
use crate::breakdown::Breakdown;
use crate::contact::Contact;
use crate::credit_note::CreditNote;
use crate::items::Items;
use crate::ledger::{Account, Entry, EntryKind};
use crate::location::Location;
use crate::money::{Currency, Money};
use crate::totals::totals;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Upgrade {
    #[default]
    Done,
    /// It is of format 1, and has neither book nor letterhead yet.
    Needed,
    /// It has both in memory. Its next change stores this ledger, which replaces the old one.
    Unsaved(Vec<Entry>),
}

/// What one version added to an invoice's ledger and history.
pub struct PastChange<'a> {
    pub audit: &'a Audit,
    pub entries: &'a [Entry],
    pub events: &'a [HistoryEvent],
}

/// All that is known of an invoice of format 1 beside its own record.
pub struct Past<'a> {
    /// Oldest first.
    pub changes: Vec<PastChange<'a>>,
    /// Oldest first.
    pub credit_notes: &'a [CreditNote],
    /// As it was at the upgrade.
    pub contact: Option<&'a Contact>,
    pub was_imported: bool,
}

impl Invoice {
    pub fn restate(&mut self, past: &Past<'_>, location: &Location) {
        let ledger = self.restated_ledger(past, location);
        let transactions = std::mem::take(&mut self.account.transactions);
        self.account = Account { transactions, ..Account::of(&ledger) };
        self.upgrade = Upgrade::Unsaved(ledger);
        if !self.was_issued() {
            return;
        }
        let issue =
            past.changes.iter().find(|change| change.events.contains(&HistoryEvent::Issued));
        self.revised = issue.map(|change| change.audit.clone());
        self.letterhead = Some(location.letterhead_at_upgrade());
        self.printed_email.clone_from(&self.details.delivery.email);
        if let Some(contact) = past.contact {
            let parties = &mut self.details.parties;
            parties.contact_at_issue = parties.contact_at_issue.clone().or(&contact.party());
            parties.contact_language = contact.details.language;
        }
    }

    fn restated_ledger(&self, past: &Past<'_>, location: &Location) -> Vec<Entry> {
        let mut ledger = Vec::new();
        let mut notes = past.credit_notes.iter();
        let mut charged = Breakdown::default();
        let mut is_issued = false;
        for (change, after) in past.changes.iter().zip(self.charged_after_each(&past.changes)) {
            let made_on = location.zone_at_upgrade().day(change.audit.at);
            // The zone may have changed since, so an entry's own day comes first.
            let dated = change.entries.iter().find(|entry| entry.kind != EntryKind::Payment);
            let day = dated.map_or(made_on, |entry| entry.on);
            let plain = |kind| Entry::new(day, kind, Money::ZERO);

            if after != charged {
                ledger.push(Entry::of_sales(day, EntryKind::Total, after.minus(&charged)));
                charged = after;
            }
            let is_due_date = |entry: &&Entry| matches!(entry.kind, EntryKind::Due(_));
            ledger.extend(change.entries.iter().filter(is_due_date).cloned());
            if !is_issued && change.entries.iter().any(|entry| entry.kind == EntryKind::Opened) {
                is_issued = true;
                ledger.extend(past.was_imported.then(|| plain(EntryKind::Imported)));
                let issued = self.details.dates.issued.unwrap_or(day);
                ledger.push(Entry::new(issued, EntryKind::Issued, Money::ZERO));
            }
            for entry in change.entries {
                match entry.kind {
                    EntryKind::Total | EntryKind::Due(_) => {}
                    EntryKind::Opened | EntryKind::Withdrawn => {}
                    EntryKind::CreditNote => ledger.push(with_rates(entry, notes.next(), &charged)),
                    _ => ledger.push(entry.clone()),
                }
            }
            ledger.extend(change.events.iter().filter_map(|event| match event {
                HistoryEvent::Closed => Some(plain(EntryKind::Closed)),
                HistoryEvent::Reopened => Some(plain(EntryKind::Reopened)),
                HistoryEvent::Deleted => Some(plain(EntryKind::Deleted)),
                _ => None,
            }));
        }
        for (number, entry) in (1..).zip(&mut ledger) {
            entry.number = number;
        }
        ledger
    }

    /// What the invoice charged after each change, worked out backwards from today. Where the lines
    /// were too long for the history, the total of that time is spread over the later rates.
    fn charged_after_each(&self, changes: &[PastChange<'_>]) -> Vec<Breakdown> {
        let mut charged = match self.totals() {
            Ok(totals) => totals.breakdown(),
            Err(_) => Breakdown::untaxed(self.account.total),
        };
        let mut after_each = Vec::new();
        for change in changes.iter().rev() {
            let edits = change.entries.iter().filter(|entry| entry.kind == EntryKind::Total);
            let total_before = charged.gross() - edits.map(|entry| entry.amount).sum();
            let recorded = items_before(change).and_then(|json| breakdown_of(json, self.currency));
            let before = recorded.as_ref().unwrap_or(&charged).scaled_to(total_before);
            after_each.push(std::mem::replace(&mut charged, before));
        }
        after_each.reverse();
        after_each
    }

    /// The value that a field of the history had when the invoice was created, if it was edited since.
    pub fn first_value<'a>(changes: &[PastChange<'a>], field: &str) -> Option<&'a Value> {
        changes.iter().find_map(|change| value_before(change, field))
    }
}

fn with_rates(entry: &Entry, note: Option<&CreditNote>, charged: &Breakdown) -> Entry {
    let own = note.and_then(|note| totals(&note.items, note.currency).ok());
    let rates = own.map_or_else(|| charged.clone(), |totals| totals.breakdown());
    Entry {
        sales: -rates.scaled_to(-entry.amount),
        credit_note: note.map(|note| note.number.clone()),
        ..entry.clone()
    }
}

fn items_before<'a>(change: &PastChange<'a>) -> Option<&'a Value> {
    value_before(change, "items")
}

fn value_before<'a>(change: &PastChange<'a>, field: &str) -> Option<&'a Value> {
    change.events.iter().find_map(|event| {
        let HistoryEvent::Edited(fields) = event else { return None };
        fields.iter().find(|edited| edited.field == field).map(|edited| &edited.from)
    })
}

/// The lines of format 1 had no ids.
fn breakdown_of(items: &Value, currency: Currency) -> Option<Breakdown> {
    let mut items = items.clone();
    for line in items.get_mut("lines")?.as_array_mut()? {
        line.as_object_mut()?.insert("id".into(), json!(0));
    }
    items.as_object_mut()?.insert("last_line_id".into(), json!(0));
    let items: Items = serde_json::from_value(items).ok()?;
    Some(totals(&items, currency).ok()?.breakdown())
}
