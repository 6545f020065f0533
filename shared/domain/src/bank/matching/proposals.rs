//! What a transfer that is not certain could be, the likeliest first.

use std::sync::Arc;

use super::Matcher;
use super::invoices::{Named, Naming};
use super::payments::Typed;
use super::text::names_a_sibling;
use crate::bank::entry::Entry;
use crate::ids::{ContactId, InvoiceId};
use crate::invoice::Summary;
use crate::limits;
use crate::money::Money;
use crate::transaction::Transaction;

pub(super) const MOST_PROPOSALS: usize = 4;
/// A transfer that lacks at most this share of what is owed is taken for one less fees or a discount.
const SHORT_PERCENT: i64 = 3;
/// The oldest invoices of a customer among which a set with the exact sum is sought.
const MOST_COMBINED: usize = 10;
/// Words of a company's name that banks and payers leave out.
const LEGAL_FORMS: [&str; 20] = [
    "ab", "ag", "as", "bv", "co", "corp", "gmbh", "inc", "kg", "limited", "llc", "llp", "ltd",
    "nv", "oy", "plc", "sa", "sarl", "sas", "sl",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proposal {
    /// It has been entered by hand, as this payment.
    Recorded(Arc<Transaction>),
    Pay {
        shares: Vec<Share>,
        /// Whose credit any rest is. `None` if the invoices are not all one customer's.
        contact: Option<ContactId>,
        basis: Basis,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Share {
    pub invoice: InvoiceId,
    pub amount: Money,
    /// What the invoice owes afterwards.
    pub left: Money,
    /// That is little, and may be written off.
    pub is_short: bool,
}

/// What a proposal rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Reference,
    Number,
    /// The customer has paid from this account before.
    Account,
    Name,
    Amount,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::Number => "number",
            Self::Account => "account",
            Self::Name => "name",
            Self::Amount => "amount",
        }
    }
}

impl Proposal {
    /// The first that it is about.
    pub fn invoice(&self) -> Option<InvoiceId> {
        match self {
            Self::Recorded(payment) => Some(payment.allocations()?.first()?.invoice.clone()),
            Self::Pay { shares, .. } => Some(shares.first()?.invoice.clone()),
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Pay { shares, contact, .. },
                Self::Pay { shares: others, contact: whose, .. },
            ) => {
                contact == whose
                    && shares.len() == others.len()
                    && shares.iter().all(|share| others.contains(share))
            }
            _ => self == other,
        }
    }
}

impl Matcher {
    pub fn proposals(&self, entry: &Entry) -> Vec<Proposal> {
        if !entry.is_money_in() {
            return Vec::new();
        }
        let named = self.invoices.named_by(entry);
        let payers = self.payers(entry);
        let recorded = |typed: &Typed| Proposal::Recorded(typed.payment.clone());
        let (typed_by_payer, typed_by_others): (Vec<&Typed>, Vec<&Typed>) =
            self.payments.typed_near(entry).into_iter().partition(|typed| {
                payers.iter().any(|(payer, _)| typed.payment.notes.contact.as_ref() == Some(payer))
            });

        let mut all = Vec::new();
        for Named { invoice, .. } in &named {
            all.extend(self.payments.typed_for(entry, invoice).into_iter().map(recorded));
        }
        all.extend(self.for_named(entry, &named));
        all.extend(typed_by_payer.into_iter().map(recorded));
        for (payer, basis) in &payers {
            all.push(self.for_customer(entry, payer, *basis));
        }
        // The amount alone says little, so it counts only if nothing else does.
        if all.is_empty() {
            all.extend(typed_by_others.into_iter().take(1).map(recorded));
            all.extend(self.for_amount(entry, &named));
        }

        let mut different: Vec<Proposal> = Vec::new();
        for proposal in all {
            if different.len() < MOST_PROPOSALS
                && !different.iter().any(|kept| kept.is_like(&proposal))
            {
                different.push(proposal);
            }
        }
        different
    }

    /// The invoices of its likeliest proposal, if it names them, or is their customer's and about
    /// what they owe.
    pub fn probably_paid_by(&self, entry: &Entry) -> Vec<InvoiceId> {
        let Some(Proposal::Pay { shares, basis, .. }) = self.proposals(entry).into_iter().next()
        else {
            return Vec::new();
        };
        let is_probable = |share: &Share| match basis {
            Basis::Reference | Basis::Number => true,
            Basis::Account | Basis::Name => {
                let is_whole_part =
                    |invoice: &Summary| invoice.exact_amounts(entry.date).contains(&share.amount);
                share.is_short || self.invoice(&share.invoice).is_some_and(is_whole_part)
            }
            Basis::Amount => false,
        };
        shares.into_iter().filter(is_probable).map(|share| share.invoice).collect()
    }

    fn payers(&self, entry: &Entry) -> Vec<(ContactId, Basis)> {
        let by_account =
            entry.payer_account.as_ref().and_then(|account| self.by_account.get(account));
        let name = entry.payer.as_deref().map(name_key).filter(|key| !key.is_empty());
        let by_name = name.and_then(|key| self.by_name.get(&key));
        let found = by_account
            .map(|known| (known, Basis::Account))
            .or(by_name.map(|known| (known, Basis::Name)));
        let Some((contacts, basis)) = found else { return Vec::new() };
        contacts.iter().map(|contact| (contact.clone(), basis)).collect()
    }

    fn for_named(&self, entry: &Entry, named: &[Named<'_>]) -> Vec<Proposal> {
        let basis =
            |by: Naming| if by == Naming::Reference { Basis::Reference } else { Basis::Number };
        let is_exact =
            |invoice: &Summary| invoice.exact_amounts(entry.date).contains(&entry.amount);
        let open: Vec<&Named<'_>> =
            named.iter().filter(|each| self.is_open(each.invoice)).collect();
        let invoices: Vec<&Summary> = open.iter().map(|each| each.invoice).collect();
        let sure: Vec<&Summary> =
            open.iter().filter(|each| each.by > Naming::Loosely).map(|each| each.invoice).collect();
        let alone = |each: &&Named<'_>| spread(entry, &[each.invoice], basis(each.by));

        let mut all: Vec<Proposal> =
            open.iter().filter(|each| is_exact(each.invoice)).map(alone).collect();
        let Some(first) = named.first() else { return all };
        let together = exact_set(&invoices, entry.amount).unwrap_or(sure);
        let is_one_customers = together
            .iter()
            .all(|each| each.contact.is_some() && each.contact == together[0].contact);
        if together.len() > 1
            && (is_one_customers || together.len() <= limits::PAYMENTS_PER_TRANSFER)
        {
            all.push(spread(entry, &together, basis(first.by)));
        }
        // A payer who gives one invoice's reference may mean all that they owe, or this month's invoice.
        if let Some(contact) =
            first.invoice.contact.as_ref().filter(|_| first.by > Naming::Loosely && all.is_empty())
        {
            let theirs = self.open_of(contact, entry);
            let is_used_up = self.is_open(first.invoice) && entry.amount <= first.invoice.payable();
            if !is_used_up {
                all.extend(
                    exact_set(&theirs, entry.amount)
                        .map(|set| spread(entry, &set, basis(first.by))),
                );
            }
        }
        // A stray number in a text is no reason to propose any amount.
        let is_plausible = |each: &&&Named<'_>| {
            each.by > Naming::Loosely || is_short(entry.amount, each.invoice.payable())
        };
        all.extend(open.iter().filter(is_plausible).map(alone));
        let is_paid_twice = first.by == Naming::Reference
            || (first.by == Naming::Number && first.invoice.account.total == entry.amount);
        if open.is_empty() && is_paid_twice {
            all.push(spread(entry, &[first.invoice], basis(first.by)));
        }
        all
    }

    fn open_of(&self, contact: &ContactId, entry: &Entry) -> Vec<&Summary> {
        let theirs = self.invoices.of_contact(contact);
        theirs
            .filter(|invoice| invoice.currency == entry.currency && self.is_open(invoice))
            .collect()
    }

    /// One invoice that fits, or a set that does, or else the oldest first.
    fn for_customer(&self, entry: &Entry, contact: &ContactId, basis: Basis) -> Proposal {
        let open = self.open_of(contact, entry);
        let exact =
            open.iter().find(|invoice| invoice.exact_amounts(entry.date).contains(&entry.amount));
        let short = open.iter().find(|invoice| is_short(entry.amount, invoice.payable()));
        let chosen = exact.map(|invoice| vec![*invoice]).or_else(|| exact_set(&open, entry.amount));
        match chosen.or(short.map(|invoice| vec![*invoice])).unwrap_or(open).as_slice() {
            [] => Proposal::Pay { shares: Vec::new(), contact: Some(contact.clone()), basis },
            invoices => spread(entry, invoices, basis),
        }
    }

    /// Nothing if many invoices are for that amount, or the text has a number that is none of theirs.
    fn for_amount(&self, entry: &Entry, named: &[Named<'_>]) -> Vec<Proposal> {
        let still_fits = |invoice: &&Summary| {
            self.is_open(invoice) && invoice.exact_amounts(entry.date).contains(&entry.amount)
        };
        let owing = self.invoices.owing(entry.currency, entry.amount);
        let fitting: Vec<&Summary> = owing.filter(still_fits).take(MOST_PROPOSALS).collect();
        if fitting.len() == MOST_PROPOSALS || named.iter().any(|each| each.by > Naming::Loosely) {
            return Vec::new();
        }
        let is_another_named =
            |invoice: &&Summary| names_a_sibling(&entry.text, invoice.number.as_deref());
        let unnamed = fitting.into_iter().filter(|invoice| !is_another_named(invoice));
        unnamed.map(|invoice| spread(entry, &[invoice], Basis::Amount)).collect()
    }
}

/// Each invoice in turn gets what it owes. The rest is credit, or else overpays the last.
fn spread(entry: &Entry, invoices: &[&Summary], basis: Basis) -> Proposal {
    let contact = invoices.first().and_then(|first| first.contact.clone());
    let contact =
        contact.filter(|own| invoices.iter().all(|each| each.contact.as_ref() == Some(own)));
    let mut shares = Vec::new();
    let mut rest = entry.amount;
    let mut asked = Money::ZERO;
    for invoice in invoices {
        if !rest.is_positive() {
            break;
        }
        let owed = invoice.payable();
        let is_whole_part = invoice.exact_amounts(entry.date).contains(&rest);
        let amount = rest.min(owed);
        rest += -amount;
        asked += owed;
        let is_short = !is_whole_part && is_short(entry.amount, asked);
        shares.push(Share { invoice: invoice.id.clone(), amount, left: owed - amount, is_short });
    }
    if let Some(last) = shares.last_mut().filter(|_| contact.is_none()) {
        last.amount += rest;
    }
    shares.retain(|share| share.amount.is_positive());
    Proposal::Pay { shares, contact, basis }
}

fn is_short(paid: Money, owed: Money) -> bool {
    paid < owed && (owed - paid).0 * 100 <= owed.0 * SHORT_PERCENT
}

/// All of them if they come to that sum, or else the smallest set that does, with the earliest in it.
fn exact_set<'a>(invoices: &[&'a Summary], sum: Money) -> Option<Vec<&'a Summary>> {
    if invoices.iter().map(|invoice| invoice.payable()).sum::<Money>() == sum {
        return Some(invoices.to_vec());
    }
    // Each sum is that of the set whose bits are its place.
    let mut sums = vec![Money::ZERO];
    for invoice in invoices.iter().take(MOST_COMBINED) {
        let with_it: Vec<Money> = sums.iter().map(|without| *without + invoice.payable()).collect();
        sums.extend(with_it);
    }
    let fitting = (0..sums.len()).filter(|set| sums[*set] == sum);
    let set = fitting.min_by_key(|set| set.count_ones())?;
    let places = (0..MOST_COMBINED).filter(|place| set >> place & 1 == 1);
    Some(places.map(|place| invoices[place]).collect())
}

/// The same for a name in any case and order of its words, and with or without its legal form.
pub(super) fn name_key(name: &str) -> String {
    let plain = name.to_lowercase().replace('.', "").replace('ß', "ss");
    let plain = plain.replace('ä', "ae").replace('ö', "oe").replace('ü', "ue");
    let mut words: Vec<&str> = plain.split(|letter: char| !letter.is_alphanumeric()).collect();
    words.retain(|word| !word.is_empty() && !LEGAL_FORMS.contains(word));
    words.sort_unstable();
    words.join(" ")
}
