//! Tells which entries of a statement are stored already, however the files overlap.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jiff::civil::Date;

use super::entry::Entry;
use super::imported::BankEntry;
use super::reference::compact;
use crate::calendar::{add_days, days_between};
use crate::ids::BankEntryId;
use crate::money::{Currency, Money};

/// One format has the day of booking and another the value date, which a weekend can part.
const DAYS_BETWEEN_FORMATS: i16 = 4;
/// Stored entries or reversals that are like a new entry, and are compared with it.
const MOST_COMPARED: usize = 100;

/// What makes each entry the one that it is: the bank's id, or else all that it says. Entries that are
/// equal in that are told apart by their count, so two equal transfers stay two. It is empty
/// for an entry that is not kept.
pub fn identities(entries: &[Entry]) -> impl Iterator<Item = String> {
    let mut counts = HashMap::<String, usize>::new();
    entries.iter().map(move |entry| {
        if !entry.is_kept() {
            return String::new();
        }
        let said = match &entry.bank_id {
            Some(id) => format!("id {id}"),
            None => {
                format!("{} {}", wording(entry), entry.payer_account.as_deref().unwrap_or_default())
            }
        };
        let Entry { date, currency, amount, account, .. } = entry;
        let account = account.as_deref().unwrap_or_default();
        let identity = format!("{date} {} {} {account} {said}", currency.code(), amount.0);
        let count = counts.entry(identity.clone()).or_default();
        *count += 1;
        format!("{count} {identity}")
    })
}

/// Spaces, punctuation and the encoding of an umlaut differ from one download to the next.
pub(super) fn wording(entry: &Entry) -> String {
    let plain = |text: &str| compact(text).replace(|letter: char| !letter.is_ascii(), "");
    let text = if entry.text.is_empty() { entry.references.concat() } else { entry.text.clone() };
    let payer = entry.payer.as_deref().unwrap_or_default();
    // A text in another script has nothing else to tell it by.
    let kept = |text: &str| if is_mostly_latin(text) { plain(text) } else { compact(text) };
    format!("{} {}", kept(&text), kept(payer))
}

fn is_mostly_latin(text: &str) -> bool {
    text.chars().all(|letter| !letter.is_alphabetic() || letter < '\u{250}')
}

/// One file gives an IBAN, and another only the account number at its end.
fn could_be_one_account(one: Option<&String>, other: Option<&String>) -> bool {
    let Some((one, other)) = one.zip(other) else { return true };
    let number = |account: &str| account.rsplit('/').next().unwrap_or_default().to_owned();
    let holds = |whole: &str, part: &str| whole.contains(number(part).trim_start_matches('0'));
    holds(one, other) || holds(other, one)
}

/// Whether nothing says that they are of two payers.
fn could_be_one_payer(one: &Entry, other: &Entry) -> bool {
    could_be_one_account(one.payer_account.as_ref(), other.payer_account.as_ref())
}

/// A file's entries, held against those that are stored.
pub struct Overlap {
    /// For each of the file's entries, the stored one that it is.
    known: Vec<Option<BankEntryId>>,
    /// The stored entries of about the file's days that it does not have, at least not in those words.
    missing: Vec<Arc<BankEntry>>,
    format: String,
    is_of_one_day: bool,
    /// By the amount that each takes back.
    reversals: HashMap<(Currency, Money), Vec<Entry>>,
}

impl Overlap {
    /// `ids` are those that follow from the entries' [`identities`]. `days` are the file's first and last.
    pub fn of<'a>(
        entries: &[Entry],
        ids: &[BankEntryId],
        format: &str,
        days: Option<(Date, Date)>,
        stored: impl Iterator<Item = &'a Arc<BankEntry>>,
    ) -> Self {
        let is_near = |day: Date| {
            days.is_some_and(|(first, last)| {
                add_days(first, -DAYS_BETWEEN_FORMATS) <= day
                    && day <= add_days(last, DAYS_BETWEEN_FORMATS)
            })
        };
        let key = |entry: &Entry| (entry.date, entry.currency, entry.amount, wording(entry));
        let wanted: HashSet<&BankEntryId> = ids.iter().collect();
        let mut with_same_id = HashSet::new();
        let mut others = HashMap::<_, Vec<&Arc<BankEntry>>>::new();
        for earlier in stored.filter(|earlier| is_near(earlier.entry.date)) {
            if wanted.contains(&earlier.id) {
                with_same_id.insert(&earlier.id);
            } else {
                others.entry(key(&earlier.entry)).or_default().push(earlier);
            }
        }

        let mut known = Vec::with_capacity(entries.len());
        for (entry, id) in entries.iter().zip(ids) {
            if with_same_id.contains(id) || !entry.is_kept() {
                known.push(with_same_id.contains(id).then(|| id.clone()));
                continue;
            }
            let is_the_same = |earlier: &&Arc<BankEntry>| {
                !have_other_ids(earlier, entry, format)
                    && could_be_one_account(earlier.entry.account.as_ref(), entry.account.as_ref())
                    && could_be_one_payer(&earlier.entry, entry)
            };
            known.push(others.get_mut(&key(entry)).and_then(|alike| {
                let place = alike.iter().take(MOST_COMPARED).position(is_the_same)?;
                Some(alike.swap_remove(place).id.clone())
            }));
        }

        let mut reversals = HashMap::<_, Vec<Entry>>::new();
        for reversal in entries.iter().filter(|entry| entry.is_taken_back()) {
            reversals
                .entry((reversal.currency, -reversal.amount))
                .or_default()
                .push(reversal.clone());
        }
        Self {
            known,
            missing: others.into_values().flatten().cloned().collect(),
            format: format.to_owned(),
            is_of_one_day: days.is_some_and(|(first, last)| first == last),
            reversals,
        }
    }

    /// The stored entry that the file's entry at that place is.
    pub fn known(&self, place: usize) -> Option<&BankEntryId> {
        self.known.get(place)?.as_ref()
    }

    pub(super) fn missing(&self) -> &[Arc<BankEntry>] {
        &self.missing
    }

    /// Whether a new entry could be that [missing](Self::missing) one of the same amount.
    pub(super) fn may_repeat(&self, entry: &Entry, earlier: &BankEntry) -> bool {
        let days_apart = days_between(earlier.entry.date, entry.date).abs();
        if earlier.format != self.format {
            return days_apart <= DAYS_BETWEEN_FORMATS.into();
        }
        // Some banks give new ids in each download. Only a file of one day may lack some of that day.
        let is_surely_another = self.is_of_one_day && have_other_ids(earlier, entry, &self.format);
        days_apart == 0
            && could_be_one_account(earlier.entry.account.as_ref(), entry.account.as_ref())
            && could_be_one_payer(&earlier.entry, entry)
            && !is_surely_another
    }

    pub(super) fn may_be_taken_back(&self, entry: &Entry) -> bool {
        let Some(reversals) = self.reversals.get(&(entry.currency, entry.amount)) else {
            return false;
        };
        let could_be_its =
            |reversal: &Entry| reversal.date >= entry.date && could_be_one_payer(reversal, entry);
        reversals.len() > MOST_COMPARED || reversals.iter().any(could_be_its)
    }
}

fn have_other_ids(earlier: &BankEntry, entry: &Entry, format: &str) -> bool {
    let both = earlier.entry.bank_id.as_ref().zip(entry.bank_id.as_ref());
    earlier.format == format && both.is_some_and(|(one, other)| one != other)
}
