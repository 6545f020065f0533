//! Statements for all who owe, by hand or each month.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use domain::contact::Contact;
use domain::customer_statement::{Customer, StatementRequest};
use domain::email::Email;
use domain::ids::{BlockId, LocationId};
use domain::is_default;
use domain::location::Location;
use domain::money::Amount;
use domain::refusal::Refusal;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::access::Staff;
use crate::accounts::blacklist::{block_id, blocks_by_id};
use crate::accounts::locations::{book_monthly_statements, find_location};
use crate::invoices::customer_books;
use crate::queue::Ending;
use crate::records::keys;
use crate::reports::{Period, ageing_by_customer, enqueue_statement};
use crate::store::{Record, record};
use crate::tasks::Task;
use crate::{App, Result, Tx};

/// Statements that one step of the job orders.
const PER_STEP: usize = 200;

/// Which statements have gone, so that none goes twice.
#[skip_serializing_none]
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StatementRuns {
    location: LocationId,
    /// The latest day for which the monthly job has run.
    monthly: Option<Date>,
    /// The periods that were sent by hand on the latest such day, each with that day.
    #[serde(default, skip_serializing_if = "is_default")]
    by_hand: Vec<(Date, Period)>,
}

record!(StatementRuns, "statement_runs", |runs| keys::setting(&runs.location, "statements"));

async fn find_runs(app: &App, location: &LocationId) -> Result<StatementRuns> {
    let none = StatementRuns { location: location.clone(), monthly: None, by_hand: Vec::new() };
    Ok(app.store.get(none.key()).await?.map_or(none, |runs| runs.value))
}

/// A customer who owed on a statement's last day, and still does.
pub struct Debtor {
    pub customer: Customer,
    pub name: Option<String>,
    pub email: Option<Email>,
    pub is_paused: bool,
    /// The address is on the blacklist.
    pub is_blocked: bool,
    /// Net of credit, on that day.
    pub owed: Vec<Amount>,
}

impl Debtor {
    /// Where the statement goes, if it does.
    pub fn recipient(&self) -> Option<&Email> {
        self.email.as_ref().filter(|_| !self.is_paused && !self.is_blocked)
    }
}

/// In the order of [`Customer`].
pub async fn debtors(app: &App, location: &Location, last_day: Date) -> Result<Vec<Debtor>> {
    let today = location.zone.day(app.now());
    let contacts = app.rows::<Contact>(&location.id).await?;
    // A closed day keeps a merged contact apart. Its address and its debt are now the other's.
    let mut survivors = HashMap::new();
    for contact in contacts.iter().filter(|contact| contact.merged_into.is_none()) {
        survivors.extend(contact.ids().map(|id| (id, contact)));
    }
    let contact_of = |customer: &Customer| survivors.get(customer.contact()?).copied();
    let as_of_today = |customer: &Customer| {
        contact_of(customer)
            .map_or(customer.clone(), |contact| Customer::Contact(contact.id.clone()))
    };

    let mut still_owing = BTreeSet::new();
    for row in ageing_by_customer(app, location, today).await? {
        still_owing.extend(
            row.customer.filter(|_| row.ageing.net().is_positive()).as_ref().map(as_of_today),
        );
    }
    let mut debtors = BTreeMap::new();
    for row in ageing_by_customer(app, location, last_day).await? {
        let owed = row.currency.of(row.ageing.net());
        let owes = |customer: &Customer| {
            owed.money.is_positive() && still_owing.contains(&as_of_today(customer))
        };
        let Some(customer) = row.customer.filter(owes) else { continue };
        let new = Debtor {
            customer,
            name: row.name,
            email: None,
            is_paused: false,
            is_blocked: false,
            owed: Vec::new(),
        };
        debtors.entry(new.customer.clone()).or_insert(new).owed.push(owed);
    }

    for debtor in debtors.values_mut() {
        let Some(contact) = contact_of(&debtor.customer) else {
            if let Customer::Email(address) = &debtor.customer {
                debtor.email = Email::parse(address).ok();
            }
            continue;
        };
        debtor.name = contact.party().name;
        debtor.is_paused = contact.details.pause.holds_on(today);
        debtor.email = match contact.details.email.clone() {
            Some(own) => Some(own),
            None => customer_books(app, &location.id, &as_of_today(&debtor.customer))
                .await?
                .address(None),
        };
    }
    let mut debtors: Vec<Debtor> = debtors.into_values().collect();
    mark_blocked(app, &location.id, &mut debtors).await?;
    Ok(debtors)
}

async fn mark_blocked(app: &App, location: &LocationId, debtors: &mut [Debtor]) -> Result<()> {
    let block_of = |debtor: &Debtor| Some(block_id(location, debtor.email.as_ref()?));
    let ids: Vec<BlockId> = debtors.iter().filter_map(block_of).collect();
    let blocks = blocks_by_id(app, location, &ids).await?;
    for debtor in debtors {
        let own = block_of(debtor);
        debtor.is_blocked = blocks.iter().any(|block| Some(&block.id) == own.as_ref());
    }
    Ok(())
}

/// Returns how many are to go. A job sends them.
pub async fn send_statements(tx: &mut Tx, staff: &Staff, period: Period) -> Result<usize> {
    period.check()?;
    let location = &staff.location;
    let today = staff.today(tx);
    let mut runs = find_runs(tx, &location.id).await?;
    if runs.by_hand.contains(&(today, period)) {
        return Err(Refusal::StatementsSent.into());
    }
    let debtors = debtors(tx.outside(), location, period.to).await?;
    let count = debtors.iter().filter_map(Debtor::recipient).count();
    if count > 0 {
        runs.by_hand.retain(|(day, _)| *day == today);
        runs.by_hand.push((today, period));
        tx.save(&runs);
        enqueue_step(tx, &location.id, period, None);
    }
    Ok(count)
}

fn enqueue_step(tx: &mut Tx, location: &LocationId, period: Period, after: Option<Customer>) {
    tx.enqueue(
        location,
        tx.now(),
        Task::SendStatements { from: period.from, to: period.to, after },
    );
}

/// One step of the job.
pub(crate) async fn send_some_statements(
    tx: &mut Tx,
    location: &LocationId,
    period: Period,
    after: Option<&Customer>,
) -> Result<()> {
    let location = tx.location(location).await?;
    let mut waiting = debtors(tx.outside(), &location, period.to).await?;
    waiting.retain(|debtor| Some(&debtor.customer) > after);
    if waiting.len() > PER_STEP {
        waiting.truncate(PER_STEP);
        enqueue_step(tx, &location.id, period, waiting.last().map(|last| last.customer.clone()));
    }
    tx.mark_as_bulk();
    for debtor in waiting {
        if debtor.recipient().is_some() {
            let request =
                StatementRequest { customer: debtor.customer, from: period.from, to: period.to };
            enqueue_statement(tx, &location, request);
        }
    }
    Ok(())
}

/// The monthly job. A change of the day leaves the old job behind, which then does nothing.
pub(crate) async fn send_monthly_statements(
    tx: &mut Tx,
    location: &LocationId,
    day: Date,
) -> Result<Ending> {
    let location = find_location(tx.outside(), location).await?;
    let mut runs = find_runs(tx, &location.id).await?;
    let is_wanted = location.customers.statement_day == Some(day.day().unsigned_abs());
    if !is_wanted || runs.monthly >= Some(day) {
        return Ok(Ending::Done);
    }
    let at = location.reminder_moment(day);
    if at > tx.now() {
        return Ok(Ending::Later(at));
    }

    if runs.monthly.is_none_or(|last| last < day.first_of_month()) {
        let from = domain::calendar::add_days(day.first_of_month(), -1).first_of_month();
        enqueue_step(tx, &location.id, Period { from, to: location.zone.day(tx.now()) }, None);
    }
    runs.monthly = Some(day);
    tx.save(&runs);
    book_monthly_statements(tx, &location);
    Ok(Ending::Done)
}
