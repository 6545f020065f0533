//! Works out again everything that is stored twice, and says where the two differ.

mod bank;
mod books;
mod credit;
mod quotes;
mod references;
mod wallets;

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::quotes::QuoteRevision;
use domain::attempt::{Attempt, AttemptState};
use domain::autopay::Wallet;
use domain::bank::imported::BankEntry;
use domain::contact::Contact;
use domain::credit_note::CreditNote;
use domain::ids::{InvoiceId, LocationId, QuoteId, TransactionId};
use domain::invoice::{Invoice, Revision, Summary, Upgrade};
use domain::ledger::{Account, Entry};
use domain::location::Location;
use domain::money::Money;
use domain::quote::Quote;
use domain::reversal::{Kind, Reversal, State};
use domain::transaction::{Status, Transaction};

use jiff::civil::Date;

use self::books::LocationBooks;
use self::references::ClaimedReferences;
use super::kinds::{self, AnyHolder};
use super::{read, scan};
use crate::accounts::closings::{ClosingEvent, ClosingGuard};
use crate::invoices::credit_sources::CreditSource;
use crate::invoices::numbers::{
    CREDIT_NOTE_NUMBERS, Counter, INVOICE_NUMBERS, Numbered, QUOTE_NUMBERS,
};
use crate::invoices::{Journal, with_book};
use crate::jobs::LOGS;
use crate::logs::miscounts;
use crate::ports::Item;
use crate::store::{Claim, Listed, Record, Row};
use crate::{App, Result};

pub struct VerifyReport {
    pub invoices: usize,
    pub transactions: usize,
    pub problems: BTreeSet<String>,
}

/// It writes nothing. A scan of DynamoDB is no single moment, so only what two scans both find
/// counts. That lets it run beside a live stack, unless the same record is written during both.
pub async fn verify(app: &App) -> Result<VerifyReport> {
    let mut report = examine(app).await?;
    if !report.problems.is_empty() {
        report.problems = &report.problems & &examine(app).await?.problems;
    }
    Ok(report)
}

#[derive(Default)]
struct Records {
    locations: Vec<Location>,
    invoices: HashMap<InvoiceId, Invoice>,
    journals: HashMap<InvoiceId, Vec<Journal>>,
    /// The revisions that later ones have replaced.
    revisions: HashSet<(InvoiceId, u32)>,
    quotes: HashMap<QuoteId, Quote>,
    quote_revisions: HashSet<(QuoteId, u32)>,
    closings: Vec<ClosingEvent>,
    guards: Vec<ClosingGuard>,
    transactions: HashMap<TransactionId, Transaction>,
    contacts: Vec<Contact>,
    attempts: Vec<Attempt>,
    wallets: Vec<Wallet>,
    bank_entries: Vec<BankEntry>,
    notes: Vec<CreditNote>,
    counters: Vec<Counter>,
    credit_sources: HashSet<CreditSource>,
    claimed_numbers: HashSet<NumberInUse>,
    claimed_references: ClaimedReferences,
    problems: BTreeSet<String>,
}

#[derive(PartialEq, Eq, Hash)]
struct NumberInUse {
    location: LocationId,
    numbered: Numbered,
    number: String,
    holder: String,
}

/// What other records say of one invoice.
#[derive(Clone, Copy, Default)]
struct Sums {
    paid: Money,
    pending: Money,
    credited: Money,
}

async fn examine(app: &App) -> Result<VerifyReport> {
    let mut records = Records::default();
    scan(app, |item| {
        if let Err(error) = records.add(&item) {
            records.problems.insert(format!("{} {}: {error}", item.key.partition, item.key.sort));
        }
        Ok(())
    })
    .await?;
    records.check_invoices();
    records.check_transactions();
    let of_credit =
        credit::faults(&records.invoices, &records.transactions, &records.credit_sources);
    records.problems.extend(of_credit);
    let of_quotes = quotes::faults(&records.quotes, &records.quote_revisions, &records.invoices);
    records.problems.extend(of_quotes);
    records.check_attempts();
    records.problems.extend(wallets::faults(
        &records.wallets,
        &records.contacts,
        &records.attempts,
    ));
    records.problems.extend(bank::faults(&records.bank_entries, &records.transactions));
    records.check_numbers();
    records.problems.extend(records.claimed_references.faults(&records.invoices));

    records.check_books(app).await;
    let Records {
        locations, invoices, transactions, contacts, quotes, bank_entries, problems, ..
    } = records;
    let locations: Vec<LocationId> = locations.into_iter().map(|location| location.id).collect();
    let mut report =
        VerifyReport { invoices: invoices.len(), transactions: transactions.len(), problems };
    let summaries: Vec<Summary> = invoices.into_values().map(|invoice| invoice.summary()).collect();
    check_list(app, &locations, summaries, &mut report.problems).await;
    check_list(app, &locations, transactions.into_values().collect(), &mut report.problems).await;
    check_list(app, &locations, contacts, &mut report.problems).await;
    let quotes = quotes.values().map(Quote::summary).collect();
    check_list(app, &locations, quotes, &mut report.problems).await;
    check_list(app, &locations, bank_entries, &mut report.problems).await;
    check_logs(app, &locations, &mut report.problems).await;
    Ok(report)
}

async fn check_logs(app: &App, locations: &[LocationId], problems: &mut BTreeSet<String>) {
    for location in locations {
        for log in LOGS {
            let found = miscounts(app, log, location).await;
            for fault in found.unwrap_or_else(|error| vec![error.to_string()]) {
                let name = log.name;
                problems.insert(format!(
                    "the index of the {name} log of location {location}: {fault}. Run duebook rebuild"
                ));
            }
        }
    }
}

impl Records {
    fn add(&mut self, item: &Item) -> Result<()> {
        match item.kind.as_str() {
            Location::KIND => self.locations.push(read(item)?),
            Invoice::KIND => {
                let invoice: Invoice = read(item)?;
                self.invoices.insert(invoice.id.clone(), invoice);
            }
            Transaction::KIND => {
                let transaction: Transaction = read(item)?;
                self.transactions.insert(transaction.id.clone(), transaction);
            }
            Contact::KIND => self.contacts.push(read(item)?),
            Attempt::KIND => self.attempts.push(read(item)?),
            BankEntry::KIND => self.bank_entries.push(read(item)?),
            Wallet::KIND => self.wallets.push(read(item)?),
            Counter::KIND => self.counters.push(read(item)?),
            CreditSource::KIND => _ = self.credit_sources.insert(read(item)?),
            CreditNote::LIST => self.notes.push(read::<Row<CreditNote>>(item)?.0),
            Journal::KIND => {
                let journal: Journal = read(item)?;
                self.journals.entry(journal.invoice.clone()).or_default().push(journal);
            }
            Revision::KIND => {
                let Revision { invoice, number, .. } = read(item)?;
                self.revisions.insert((invoice, number));
            }
            Quote::KIND => {
                let quote: Quote = read(item)?;
                self.quotes.insert(quote.id.clone(), quote);
            }
            QuoteRevision::KIND => {
                let QuoteRevision(old) = read(item)?;
                self.quote_revisions.insert((old.id, old.revision));
            }
            ClosingEvent::LIST => self.closings.push(read::<Row<ClosingEvent>>(item)?.0),
            ClosingGuard::KIND => self.guards.push(read(item)?),
            Claim::<AnyHolder>::KIND => {
                let claim = read(item)?;
                self.claimed_references.add(&claim);
                self.claimed_numbers.extend(number_claimed_by(claim));
            }
            // Of the other kinds it is enough that they can be read.
            _ => drop(kinds::rewrite(item)?),
        }
        Ok(())
    }

    fn sums(&self) -> HashMap<InvoiceId, Sums> {
        let mut by_invoice = HashMap::<InvoiceId, Sums>::new();
        for payment in self.transactions.values().filter(|payment| payment.refund_of.is_none()) {
            if let Some(split) = &payment.split {
                for allocation in split.posted() {
                    by_invoice.entry(allocation.invoice.clone()).or_default().paid +=
                        allocation.amount;
                }
                continue;
            }
            for share in payment.meant_for.iter().filter(|_| payment.status == Status::Pending) {
                by_invoice.entry(share.invoice.clone()).or_default().pending += share.amount;
            }
            let Some(invoice) = &payment.invoice else { continue };
            let sums = by_invoice.entry(invoice.clone()).or_default();
            sums.paid += payment.net();
            if payment.status == Status::Pending {
                sums.pending += payment.amount;
            }
        }
        // An invoice also waits for its share of a gateway's payment that is still being posted.
        for (id, invoice) in &self.invoices {
            for (payment, amount) in &invoice.pending {
                let split = self.transactions.get(payment).and_then(|found| found.split.as_ref());
                if split.is_some_and(|split| !split.is_posted()) {
                    by_invoice.entry(id.clone()).or_default().pending += *amount;
                }
            }
        }
        for note in &self.notes {
            by_invoice.entry(note.invoice.clone()).or_default().credited += note.total;
        }
        by_invoice
    }

    fn check_invoices(&mut self) {
        let sums = self.sums();
        for id in sums.keys().chain(self.journals.keys()) {
            if !self.invoices.contains_key(id) {
                self.problems
                    .insert(format!("invoice {id}: it is missing, but other records name it"));
            }
        }
        for (id, invoice) in &self.invoices {
            let mut faults = Vec::new();
            let ledger = ledger_of(self.journals.remove(id).unwrap_or_default(), &mut faults);
            faults.extend(faults_of(invoice, &ledger, sums.get(id).copied().unwrap_or_default()));
            if !(1..invoice.revision).all(|number| self.revisions.contains(&(id.clone(), number))) {
                faults.push("one of its revisions is missing");
            }
            self.problems.extend(faults.iter().map(|fault| format!("invoice {id}: {fault}")));
        }
    }

    async fn check_books(&mut self, app: &App) {
        let mut by_location = HashMap::<&LocationId, LocationBooks<'_>>::new();
        for (id, stored) in &self.invoices {
            match with_book(app, stored.clone()).await {
                Ok(invoice) if sums_of(&invoice.account) != sums_of(&stored.account) => {
                    self.problems
                        .insert(format!("invoice {id}: its history gives another balance"));
                }
                Ok(invoice) => {
                    by_location
                        .entry(&stored.location)
                        .or_default()
                        .invoices
                        .push(invoice.summary());
                }
                Err(error) => _ = self.problems.insert(format!("invoice {id}: {error}")),
            }
        }
        for payment in self.transactions.values() {
            by_location.entry(&payment.location).or_default().transactions.push(payment);
        }
        for event in &self.closings {
            by_location.entry(&event.location).or_default().closings.push(event);
        }
        for guard in &self.guards {
            by_location.entry(&guard.location).or_default().guards.push(guard);
        }
        for location in &self.locations {
            let id = &location.id;
            for fault in by_location.remove(id).unwrap_or_default().faults(location) {
                self.problems.insert(format!("the books of location {id}: {fault}"));
            }
        }
    }

    fn check_transactions(&mut self) {
        let mut at_gateway = HashSet::new();
        for (id, transaction) in &self.transactions {
            let mut refunds = transaction.reversals.iter().filter(|each| each.kind == Kind::Refund);
            if !refunds.all(|refund| agrees(refund, self.transactions.get(&refund.id))) {
                let fault = "its refunds' own records say something else";
                self.problems.insert(format!("transaction {id}: {fault}"));
            }
            if let Some(payment) = &transaction.refund_of {
                let payment = self.transactions.get(payment);
                if payment.is_none_or(|payment| payment.reversal(id).is_none()) {
                    let fault = "its payment does not know this refund";
                    self.problems.insert(format!("transaction {id}: {fault}"));
                }
            } else if let Some(payment) = &transaction.gateway
                && !at_gateway.insert((&transaction.location, &payment.id))
            {
                self.problems
                    .insert(format!("the gateway's payment {} is booked twice", payment.id));
            }
        }
    }

    fn check_attempts(&mut self) {
        for attempt in &self.attempts {
            let (id, status) = match &attempt.state {
                AttemptState::Pending(id) => (id, Status::Pending),
                AttemptState::Paid(id) => (id, Status::Settled),
                AttemptState::Failed(id) => (id, Status::Failed),
                AttemptState::Open | AttemptState::Released => continue,
            };
            if self.transactions.get(id).is_none_or(|payment| payment.status != status) {
                self.problems.insert(format!("transaction {id}: its attempt says something else"));
            }
        }
    }

    fn check_numbers(&mut self) {
        let of_invoices = self.invoices.values().filter_map(|invoice| {
            Some(NumberInUse {
                location: invoice.location.clone(),
                numbered: Numbered::Invoices,
                number: invoice.details.number.clone()?,
                holder: invoice.id.to_string(),
            })
        });
        let of_notes = self.notes.iter().map(|note| NumberInUse {
            location: note.location.clone(),
            numbered: Numbered::CreditNotes,
            number: note.number.clone(),
            holder: note.id.to_string(),
        });
        let of_quotes = self.quotes.values().filter_map(|quote| {
            Some(NumberInUse {
                location: quote.location.clone(),
                numbered: Numbered::Quotes,
                number: quote.number.clone()?,
                holder: quote.id.to_string(),
            })
        });
        let used: HashSet<NumberInUse> = of_invoices.chain(of_notes).chain(of_quotes).collect();
        for NumberInUse { number, holder, .. } in used.symmetric_difference(&self.claimed_numbers) {
            let fault = format!("number {number}: record {holder} and the claim on it disagree");
            self.problems.insert(fault);
        }

        let numbers: HashSet<_> =
            used.iter().map(|used| (&used.location, used.numbered, &used.number)).collect();
        for counter in self.counters.iter().filter(|counter| counter.numbered != Numbered::Drafts) {
            let location = &counter.location;
            for number in counter.used_places().map(|position| counter.series.number(position)) {
                if !numbers.contains(&(location, counter.numbered, &number)) {
                    let fault = format!("number {number}: no record of location {location} has it");
                    self.problems.insert(fault);
                }
            }
        }
    }
}

fn number_claimed_by(claim: Claim<AnyHolder>) -> Option<NumberInUse> {
    let numbered = match claim.space.as_str() {
        space if space == INVOICE_NUMBERS.name => Numbered::Invoices,
        space if space == CREDIT_NOTE_NUMBERS.name => Numbered::CreditNotes,
        space if space == QUOTE_NUMBERS.name => Numbered::Quotes,
        _ => return None,
    };
    let AnyHolder::Id(holder) = claim.holder else { return None };
    Some(NumberInUse { location: claim.location, numbered, number: claim.value, holder })
}

/// An invoice of format 1 has one row whose ledger takes the place of all before it.
fn ledger_of(mut journals: Vec<Journal>, faults: &mut Vec<&'static str>) -> Vec<Entry> {
    journals.sort_by_key(|journal| journal.version);
    let mut ledger = Vec::new();
    for journal in journals {
        if !journal.restated.is_empty() {
            if sums_of(&Account::of(&journal.restated)) != sums_of(&Account::of(&ledger)) {
                faults.push("its upgraded ledger has other sums than the old one");
            }
            ledger = journal.restated;
        }
        ledger.extend(journal.entries);
    }
    ledger
}

/// What a ledger of format 1 and its restatement have in common.
fn sums_of(account: &Account) -> Account {
    Account { entries: 0, book: Default::default(), ..account.clone() }
}

fn faults_of(invoice: &Invoice, ledger: &[Entry], sums: Sums) -> Vec<&'static str> {
    let account = &invoice.account;
    let mut faults = Vec::new();
    if (1..).zip(ledger).any(|(number, entry)| entry.number != number) {
        faults.push("its ledger has a gap or a repeat");
    }
    let has_book = invoice.upgrade == Upgrade::Done;
    let rebuilt = Account::of(ledger);
    if sums_of(&rebuilt) != sums_of(account) || (has_book && rebuilt != *account) {
        faults.push("its balance is not the sum of its ledger");
    }
    if !invoice.totals().is_ok_and(|totals| totals.total == account.total) {
        faults.push("its total is not that of its lines");
    }
    let book = &account.book;
    if has_book && !invoice.totals().is_ok_and(|totals| totals.breakdown() == book.charged()) {
        faults.push("the tax in its book is not that of its lines");
    }
    if has_book && book.issued() != invoice.details.dates.issued.filter(|_| invoice.was_issued()) {
        faults.push("its book has another issue date");
    }
    if invoice.content().item_sales() != book.items_charged() {
        faults.push("the items in its book are not those of its lines");
    }
    let schedule = invoice.details.schedule.as_ref();
    if schedule != book.schedule_on(Date::MAX) {
        faults.push("its book has another schedule");
    }
    if let Some(schedule) = schedule {
        if schedule.last_due() != invoice.details.dates.due {
            faults.push("its due date is not that of its last part");
        }
        if invoice.parts().iter().map(|part| part.remaining).sum::<Money>() != account.remaining() {
            faults.push("its parts do not add up to its balance");
        }
    }
    if !invoice.items.has_sound_ids() {
        faults.push("two of its lines have one id, or a new line would get a used one");
    }
    if account.received() != sums.paid {
        faults.push("what is paid is not the sum of its transactions");
    }
    if invoice.pending_sum() != sums.pending {
        faults.push("what is pending is not the sum of its bank debits");
    }
    if account.credited != sums.credited {
        faults.push("what is credited is not the sum of its credit notes");
    }
    faults
}

/// A refund is stored twice: in its payment, and as a transaction of its own.
fn agrees(reversal: &Reversal, own_record: Option<&Transaction>) -> bool {
    let Some(refund) = own_record else { return false };
    let state = match refund.status {
        Status::Pending => State::Pending,
        Status::Settled => State::Done,
        Status::Failed | Status::Voided => State::Undone,
    };
    refund.amount == reversal.amount && state == reversal.state
}

async fn check_list<T: Listed + PartialEq>(
    app: &App,
    locations: &[LocationId],
    records: Vec<T>,
    problems: &mut BTreeSet<String>,
) {
    let list = T::LIST;
    let mut unlisted: HashMap<(LocationId, String), &T> = records
        .iter()
        .map(|record| ((record.location().clone(), record.id().into()), record))
        .collect();
    for location in locations {
        let rows = match app.rows_without_folding::<T>(location).await {
            Ok(rows) => rows,
            Err(error) => {
                problems.insert(format!("the {list} of location {location}: {error}"));
                continue;
            }
        };
        for row in rows.iter() {
            let record = unlisted.remove(&(location.clone(), row.id().to_owned()));
            if record != Some(&**row) {
                problems
                    .insert(format!("{list}: the row of {} is not what its record says", row.id()));
            }
        }
    }
    problems.extend(unlisted.into_keys().map(|(_, id)| format!("{list}: {id} has no row")));
}
