//! Works out again everything that is stored twice, and says where the two differ.

use std::collections::{BTreeSet, HashMap, HashSet};

use domain::attempt::{Attempt, AttemptState};
use domain::contact::Contact;
use domain::credit_note::CreditNote;
use domain::ids::{InvoiceId, LocationId, TransactionId};
use domain::invoice::{Invoice, Summary};
use domain::ledger::{Account, Entry};
use domain::location::Location;
use domain::money::Money;
use domain::takeback::{Kind, State};
use domain::transaction::{Status, Transaction};

use super::scan;
use crate::invoices::Journal;
use crate::invoices::numbers::{Counter, DRAFTS};
use crate::ports::Item;
use crate::store::{Claim, Listed, Record, Row, Stored};
use crate::{App, Result};

pub struct Verdict {
    pub invoices: usize,
    pub transactions: usize,
    pub problems: BTreeSet<String>,
}

/// A scan is no single moment, so only what two scans both find counts. That lets it run beside
/// a live stack, unless the same record is written during both.
pub async fn verify(app: &App) -> Result<Verdict> {
    let mut verdict = examine(app).await?;
    if !verdict.problems.is_empty() {
        verdict.problems = &verdict.problems & &examine(app).await?.problems;
    }
    Ok(verdict)
}

#[derive(Default)]
struct Books {
    locations: Vec<LocationId>,
    invoices: HashMap<InvoiceId, Invoice>,
    ledgers: HashMap<InvoiceId, Vec<Entry>>,
    transactions: HashMap<TransactionId, Transaction>,
    contacts: Vec<Contact>,
    attempts: Vec<Attempt>,
    notes: Vec<CreditNote>,
    counters: Vec<Counter>,
    /// Of numbers: the location, the space, the number and its holder.
    claims: HashSet<(LocationId, String, String, String)>,
    problems: BTreeSet<String>,
}

async fn examine(app: &App) -> Result<Verdict> {
    let mut books = Books::default();
    scan(app, |item| {
        if let Err(error) = books.add(&item) {
            books.problems.insert(format!("{} {}: {error}", item.key.partition, item.key.sort));
        }
        Ok(())
    })
    .await?;
    books.check_invoices();
    books.check_transactions();
    books.check_numbers();
    let Books { locations, invoices, transactions, contacts, mut problems, .. } = books;
    let counts = (invoices.len(), transactions.len());
    let summaries: Vec<Summary> = invoices.into_values().map(|it| it.summary()).collect();
    check_list(app, &locations, summaries, &mut problems).await;
    check_list(app, &locations, transactions.into_values().collect(), &mut problems).await;
    check_list(app, &locations, contacts, &mut problems).await;
    Ok(Verdict { invoices: counts.0, transactions: counts.1, problems })
}

fn read<T: Record>(item: &Item) -> Result<T> {
    Ok(Stored::<T>::decode(item)?.value)
}

impl Books {
    fn add(&mut self, item: &Item) -> Result<()> {
        match item.kind.as_str() {
            Location::KIND => self.locations.push(read::<Location>(item)?.id),
            Invoice::KIND => {
                self.invoices.extend([read::<Invoice>(item)?].map(|it| (it.id.clone(), it)))
            }
            Transaction::KIND => {
                self.transactions.extend([read::<Transaction>(item)?].map(|it| (it.id.clone(), it)))
            }
            Contact::KIND => self.contacts.push(read(item)?),
            Attempt::KIND => self.attempts.push(read(item)?),
            Counter::KIND => self.counters.push(read(item)?),
            CreditNote::LIST => self.notes.push(read::<Row<CreditNote>>(item)?.0),
            Journal::KIND => {
                let Journal { invoice, entries, .. } = read(item)?;
                self.ledgers.entry(invoice).or_default().extend(entries);
            }
            Claim::KIND => {
                let Claim { location, space, value, holder } = read(item)?;
                if [Claim::INVOICE_NUMBER, Claim::CREDIT_NOTE_NUMBER].contains(&space.as_str()) {
                    self.claims.insert((location, space, value, holder));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_invoices(&mut self) {
        let mut sums = HashMap::<&InvoiceId, [Money; 3]>::new();
        for payment in self.transactions.values().filter(|it| it.refund_of.is_none()) {
            let Some(invoice) = &payment.invoice else { continue };
            let [paid, pending, _] = sums.entry(invoice).or_default();
            *paid += payment.net();
            *pending +=
                if payment.status == Status::Pending { payment.amount } else { Money::ZERO };
        }
        for note in &self.notes {
            sums.entry(&note.invoice).or_default()[2] += note.total;
        }
        let orphans = sums
            .keys()
            .copied()
            .chain(self.ledgers.keys())
            .filter(|id| !self.invoices.contains_key(id));
        self.problems.extend(
            orphans.map(|id| format!("invoice {id}: it is missing, but other records name it")),
        );

        for (id, invoice) in &self.invoices {
            let mut ledger = self.ledgers.remove(id).unwrap_or_default();
            ledger.sort_by_key(|entry| entry.number);
            let (account, [paid, pending, credited]) =
                (&invoice.account, sums.get(id).copied().unwrap_or_default());
            let checks = [
                (
                    (1..).zip(&ledger).all(|(number, it)| it.number == number),
                    "its ledger has a gap or a repeat",
                ),
                (Account::of(&ledger) == *account, "its balance is not the sum of its ledger"),
                (
                    invoice.totals().is_ok_and(|it| it.total == account.total),
                    "its total is not that of its lines",
                ),
                (account.paid == paid, "what is paid is not the sum of its transactions"),
                (
                    invoice.pending_sum() == pending,
                    "what is pending is not the sum of its bank debits",
                ),
                (
                    account.credited == credited,
                    "what is credited is not the sum of its credit notes",
                ),
            ];
            self.problems.extend(
                checks.iter().filter(|it| !it.0).map(|(_, wrong)| format!("invoice {id}: {wrong}")),
            );
        }
    }

    fn check_transactions(&mut self) {
        let mut at_gateway = HashSet::new();
        for (id, transaction) in &self.transactions {
            let refunds_agree =
                transaction.takebacks.iter().filter(|it| it.kind == Kind::Refund).all(|takeback| {
                    self.transactions.get(&takeback.id).is_some_and(|refund| {
                        let state = match refund.status {
                            Status::Pending => State::Pending,
                            Status::Settled => State::Done,
                            Status::Failed | Status::Voided => State::Undone,
                        };
                        (refund.amount, state) == (takeback.amount, takeback.state)
                    })
                });
            let in_its_payment = |payment| {
                self.transactions
                    .get(payment)
                    .is_some_and(|it: &Transaction| it.takeback(id).is_some())
            };
            let gateway = transaction.gateway.as_ref().filter(|_| transaction.refund_of.is_none());
            let checks = [
                (refunds_agree, "its refunds' own records say something else"),
                (
                    transaction.refund_of.as_ref().is_none_or(in_its_payment),
                    "its payment does not know this refund",
                ),
            ];
            self.problems.extend(
                checks
                    .iter()
                    .filter(|it| !it.0)
                    .map(|(_, wrong)| format!("transaction {id}: {wrong}")),
            );
            if let Some(twice) =
                gateway.filter(|it| !at_gateway.insert((&transaction.location, &it.id)))
            {
                self.problems.insert(format!("the gateway's payment {} is booked twice", twice.id));
            }
        }
        for attempt in &self.attempts {
            let (id, status) = match &attempt.state {
                AttemptState::Pending(id) => (id, Status::Pending),
                AttemptState::Paid(id) => (id, Status::Settled),
                AttemptState::Failed(id) => (id, Status::Failed),
                AttemptState::Open | AttemptState::Released => continue,
            };
            if self.transactions.get(id).is_none_or(|it| it.status != status) {
                self.problems.insert(format!("transaction {id}: its attempt says something else"));
            }
        }
    }

    fn check_numbers(&mut self) {
        let invoices = self.invoices.values().filter_map(|it| {
            Some((
                it.location.clone(),
                Claim::INVOICE_NUMBER.to_owned(),
                it.details.number.clone()?,
                it.id.to_string(),
            ))
        });
        let notes = self.notes.iter().map(|it| {
            (
                it.location.clone(),
                Claim::CREDIT_NOTE_NUMBER.to_owned(),
                it.number.clone(),
                it.id.to_string(),
            )
        });
        let used: HashSet<_> = invoices.chain(notes).collect();
        for (_, _, number, holder) in used.symmetric_difference(&self.claims) {
            self.problems
                .insert(format!("number {number}: record {holder} and the claim on it disagree"));
        }
        let numbers: HashSet<_> =
            used.iter().map(|(location, space, number, _)| (location, space, number)).collect();
        for Counter { location, space, series, last } in
            self.counters.iter().filter(|it| it.space != DRAFTS)
        {
            let gaps = (1..=*last)
                .map(|position| series.number(position))
                .filter(|it| !numbers.contains(&(location, space, it)));
            self.problems.extend(
                gaps.map(|number| {
                    format!("number {number}: no record of location {location} has it")
                }),
            );
        }
    }
}

async fn check_list<T: Listed + PartialEq>(
    app: &App,
    locations: &[LocationId],
    records: Vec<T>,
    problems: &mut BTreeSet<String>,
) {
    let mut unlisted: HashMap<_, _> =
        records.iter().map(|it| ((it.location().clone(), it.id().to_owned()), it)).collect();
    let list = T::LIST;
    for location in locations {
        match app.rows::<T>(location).await {
            Err(error) => {
                _ = problems.insert(format!("the {list} of location {location}: {error}"))
            }
            Ok(rows) => {
                let wrong = rows.iter().filter(|row| {
                    unlisted.remove(&(location.clone(), row.id().to_owned())) != Some(&***row)
                });
                problems.extend(wrong.map(|row| {
                    format!("{list}: the row of {} is not what its record says", row.id())
                }));
            }
        }
    }
    problems.extend(unlisted.into_keys().map(|(_, id)| format!("{list}: {id} has no row")));
}
