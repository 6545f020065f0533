//! Tells which entries of a statement are stored already, however the files overlap.

use std::collections::{HashMap, HashSet};

use jiff::civil::Date;

use super::entry::Entry;
use super::imported::BankEntry;
use super::reference::compact;
use crate::calendar::days_between;
use crate::ids::BankEntryId;
use crate::money::{Currency, Money};

/// One format has the day of booking and another the value date, which a weekend can part.
const DAYS_BETWEEN_FORMATS: i32 = 4;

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
            None => wording(entry),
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
fn wording(entry: &Entry) -> String {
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

/// A file's entries, held against those that are stored.
pub struct Overlap {
    /// For each of the file's entries, the stored one that it is.
    known: Vec<Option<BankEntryId>>,
    /// The stored entries that are in the file.
    in_file: HashSet<BankEntryId>,
    format: String,
    days: Option<(Date, Date)>,
    taken_back: HashMap<(Currency, Money), Date>,
}

impl Overlap {
    /// `ids` are those that follow from the entries' [`identities`]. `days` are the file's first and last.
    pub fn of<'a>(
        entries: &[Entry],
        ids: &[BankEntryId],
        format: &str,
        days: Option<(Date, Date)>,
        stored: impl Iterator<Item = &'a BankEntry>,
    ) -> Self {
        let wanted: HashSet<&BankEntryId> = ids.iter().collect();
        let mut in_file = HashSet::new();
        let mut others = HashMap::<_, Vec<&BankEntry>>::new();
        let key = |entry: &Entry| (entry.date, entry.currency, entry.amount, wording(entry));
        for earlier in stored {
            if wanted.contains(&earlier.id) {
                in_file.insert(earlier.id.clone());
            } else if days.is_some_and(|(first, last)| (first..=last).contains(&earlier.entry.date))
            {
                others.entry(key(&earlier.entry)).or_default().push(earlier);
            }
        }

        let mut known = Vec::with_capacity(entries.len());
        for (entry, id) in entries.iter().zip(ids) {
            if in_file.contains(id) || !entry.is_kept() {
                known.push(in_file.get(id).cloned());
                continue;
            }
            let is_the_same = |earlier: &&BankEntry| {
                !have_other_ids(earlier, entry, format)
                    && could_be_one_account(earlier.entry.account.as_ref(), entry.account.as_ref())
            };
            let same = others.get_mut(&key(entry)).and_then(|alike| {
                let place = alike.iter().take(MOST_COMPARED).position(is_the_same)?;
                Some(alike.swap_remove(place).id.clone())
            });
            in_file.extend(same.clone());
            known.push(same);
        }

        let mut taken_back = HashMap::new();
        for reversal in entries.iter().filter(|entry| entry.is_taken_back()) {
            let latest = taken_back.entry((reversal.currency, -reversal.amount));
            let latest = latest.or_insert(reversal.date);
            *latest = reversal.date.max(*latest);
        }
        Self { known, in_file, format: format.to_owned(), days, taken_back }
    }

    /// The stored entry that the file's entry at that place is.
    pub fn known(&self, place: usize) -> Option<&BankEntryId> {
        self.known.get(place)?.as_ref()
    }

    /// An entry of the file has just been stored.
    pub fn note_stored(&mut self, id: &BankEntryId) {
        self.in_file.insert(id.clone());
    }

    /// Whether a new entry could be that stored one of the same amount, worded otherwise.
    pub fn may_repeat(&self, entry: &Entry, earlier: &BankEntry) -> bool {
        let days_apart = days_between(earlier.entry.date, entry.date).abs();
        if self.in_file.contains(&earlier.id) {
            return false;
        }
        if earlier.format != self.format {
            return days_apart <= DAYS_BETWEEN_FORMATS;
        }
        // Some banks give new ids in each download. A file that has the whole day then lacks the old one.
        let has_whole_day =
            self.days.is_some_and(|(first, last)| first < entry.date && entry.date < last);
        days_apart == 0
            && could_be_one_account(earlier.entry.account.as_ref(), entry.account.as_ref())
            && (has_whole_day || !have_other_ids(earlier, entry, &self.format))
    }

    pub fn may_be_taken_back(&self, entry: &Entry) -> bool {
        self.taken_back.get(&(entry.currency, entry.amount)).is_some_and(|day| *day >= entry.date)
    }
}

/// Stored entries that say the same as a new one, and are compared with it.
const MOST_COMPARED: usize = 100;

fn have_other_ids(earlier: &BankEntry, entry: &Entry, format: &str) -> bool {
    let both = earlier.entry.bank_id.as_ref().zip(entry.bank_id.as_ref());
    earlier.format == format && both.is_some_and(|(one, other)| one != other)
}
