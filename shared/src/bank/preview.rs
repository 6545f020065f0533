//! What importing a statement would do. It stores nothing.

use std::collections::HashMap;
use std::sync::Arc;

use domain::audit::Stamps;
use domain::bank::imported::{BankEntry, Doubt, EntryStatus, Match};
use domain::bank::matching::{Matcher, Proposal, Verdict};
use domain::bank::overlap::Overlap;
use domain::ids::{BankEntryId, ImportId, InvoiceId, TransactionId};

use super::statements::entry_ids;
use super::{StatementFile, matcher};
use crate::access::Caller;
use crate::{App, Result};

#[derive(Clone, Debug)]
pub enum Fate {
    /// Money out, or pending.
    LeftOut,
    /// An earlier statement had it. With the first invoice that it is matched to.
    Known(BankEntryId, Option<InvoiceId>),
    Book(InvoiceId),
    /// It has been entered by hand, as that payment of that invoice.
    Recorded(TransactionId, InvoiceId),
    /// With the likeliest proposal.
    Ask(Option<Doubt>, Option<Proposal>),
}

impl Fate {
    pub fn name(&self) -> &'static str {
        match self {
            Self::LeftOut => "left_out",
            Self::Known(..) => "known",
            Self::Book(_) => "booked",
            Self::Recorded(..) => "recorded",
            Self::Ask(..) => "waiting",
        }
    }

    /// The one that the entry pays, or most likely pays.
    pub fn invoice(&self) -> Option<InvoiceId> {
        match self {
            Self::LeftOut => None,
            Self::Known(_, invoice) => invoice.clone(),
            Self::Book(invoice) | Self::Recorded(_, invoice) => Some(invoice.clone()),
            Self::Ask(_, proposal) => proposal.as_ref()?.invoice(),
        }
    }
}

pub struct Previewed {
    /// One for each of the file's entries.
    pub fates: Vec<Fate>,
    /// It knows the invoices that they name.
    pub matcher: Matcher,
}

pub async fn preview(app: &App, caller: &Caller, file: &StatementFile<'_>) -> Result<Previewed> {
    let location = &caller.location;
    let stored = app.rows::<BankEntry>(&location.id).await?;
    let mut matcher = matcher(app, location, &stored).await?;
    let ids = entry_ids(&location.id, file.entries);
    let overlap = Overlap::of(file.entries, &ids, file.format, file.days(), stored.iter());
    matcher.look_ahead(file.entries, &overlap);
    let import: ImportId = app.new_id();
    let first_invoices: HashMap<&BankEntryId, &InvoiceId> = stored
        .iter()
        .filter_map(|entry| Some((&entry.id, entry.matched()?.invoices.first()?)))
        .collect();
    let known =
        |id: &BankEntryId| Fate::Known(id.clone(), first_invoices.get(id).copied().cloned());

    let mut fates = Vec::with_capacity(ids.len());
    for (place, (entry, id)) in file.entries.iter().zip(ids).enumerate() {
        if !entry.is_kept() || overlap.known(place).is_some() {
            fates.push(overlap.known(place).map_or(Fate::LeftOut, known));
            continue;
        }
        let matched = |invoice: &InvoiceId, payments: Vec<TransactionId>| Match {
            payments,
            invoices: vec![invoice.clone()],
            contact: matcher.invoice(invoice).and_then(|invoice| invoice.contact.clone()),
            is_automatic: true,
        };
        let (fate, status) = match matcher.verdict(entry, &overlap) {
            Verdict::Ask(doubt) => {
                fates.push(Fate::Ask(doubt, matcher.proposals(entry).into_iter().next()));
                continue;
            }
            Verdict::Recorded(payment, invoice) => {
                let status = EntryStatus::Recorded(matched(&invoice, vec![payment.clone()]));
                (Fate::Recorded(payment, invoice), status)
            }
            Verdict::Book(invoice) => {
                let status = EntryStatus::Booked(matched(&invoice, Vec::new()));
                if let Some(mut paid) = matcher.invoice(&invoice).cloned() {
                    paid.account.paid += entry.amount;
                    matcher.note_changed(paid);
                }
                (Fate::Book(invoice), status)
            }
        };
        // The later entries are decided as if this one were stored.
        matcher.note_matched(&Arc::new(BankEntry {
            id,
            location: location.id.clone(),
            import: import.clone(),
            format: file.format.to_owned(),
            entry: entry.clone(),
            doubt: None,
            status,
            undone_on: None,
            stamps: Stamps::new(&caller.audit(app)),
        }));
        fates.push(fate);
    }
    Ok(Previewed { fates, matcher })
}
