//! One reminder for all that a customer owes. Each invoice's calendar only asks for it.

use std::collections::{BTreeMap, HashMap};

use domain::calendar::add_days;
use domain::contact::Contact;
use domain::customer_statement::{Customer, Debt, OwedInvoice};
use domain::ids::{ContactId, InvoiceId, LocationId};
use domain::location::Location;
use domain::money::Money;
use domain::template::MailKind;
use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::accounts::contacts::surviving_contact;
use crate::invoices::{awaits_charge, customer_books, invoices_by_id, probably_paid};
use crate::payments::load_after_gateway_sync;
use crate::queue::Ending;
use crate::records::keys;
use crate::store::record;
use crate::tasks::{MailOrder, Task};
use crate::{App, Result, Tx};

/// Invoices that are in memory at once.
const AT_ONCE: usize = 50;

/// Keeps a customer's reminders apart.
#[derive(Serialize, Deserialize)]
pub(crate) struct CustomerReminders {
    location: LocationId,
    contact: ContactId,
    latest: Date,
}

record!(CustomerReminders, "customer_reminders", |reminders| {
    keys::customer_reminders(&reminders.location, &reminders.contact)
});

/// Orders the customer's reminder, unless one goes today anyway. If it is too soon after the latest,
/// it returns the moment at which to ask again. So whatever stops an invoice's reminder meanwhile
/// is seen by that invoice's own job.
pub(super) async fn ask_for_reminder(
    tx: &mut Tx,
    location: &Location,
    contact: &Contact,
) -> Result<Option<Timestamp>> {
    let today = location.zone.day(tx.now());
    if let Some(latest) = latest_reminder(tx, contact).await? {
        let next = add_days(latest, location.customers.days_between_reminders().into());
        if latest >= today {
            return Ok(None);
        }
        if today < next {
            return Ok(Some(location.reminder_moment(next)));
        }
    }
    note_reminder(tx, contact, today);
    let order = MailOrder {
        contact: Some(contact.id.clone()),
        ..MailOrder::new(MailKind::ReminderCustomer, None)
    };
    tx.enqueue(&location.id, tx.now(), Task::Mail(order));
    Ok(None)
}

/// For a reminder that was ordered and had not gone when a pause began. Its day moves with it, so
/// that no second one is ordered.
pub(super) async fn wait_until_tomorrow(
    tx: &mut Tx,
    location: &Location,
    contact: &Contact,
) -> Result<Ending> {
    let tomorrow = add_days(location.zone.day(tx.now()), 1);
    if latest_reminder(tx, contact).await? < Some(tomorrow) {
        note_reminder(tx, contact, tomorrow);
    }
    Ok(Ending::Later(location.reminder_moment(tomorrow)))
}

fn note_reminder(tx: &mut Tx, contact: &Contact, day: Date) {
    let location = contact.location.clone();
    tx.save(&CustomerReminders { location, contact: contact.id.clone(), latest: day });
}

/// The reminders of the contacts that were merged into it count too.
async fn latest_reminder(tx: &mut Tx, contact: &Contact) -> Result<Option<Date>> {
    let key = |id: &ContactId| keys::customer_reminders(&contact.location, id);
    let own = tx.store.get::<CustomerReminders>(key(&contact.id)).await?.map(|found| found.value);
    let merged_keys = contact.merged_from.iter().map(key).collect();
    let merged: Vec<CustomerReminders> = tx.outside().store.get_many(merged_keys).await?;
    Ok(own.iter().chain(&merged).map(|reminders| reminders.latest).max())
}

/// Empty if there is no reason to remind them now.
pub(super) async fn debts_to_remind_of(
    app: &App,
    location: &Location,
    id: &ContactId,
) -> Result<Vec<Debt>> {
    let today = location.zone.day(app.now());
    let contact = surviving_contact(app, &location.id, Some(id)).await?;
    let Some(contact) = contact.filter(|contact| !contact.details.pause.holds_on(today)) else {
        return Ok(Vec::new());
    };
    let books = customer_books(app, &location.id, &Customer::Contact(contact.id.clone())).await?;
    let covered = books.covered_by_credit(today);
    let shares = books.credit_shares(today).into_iter();
    let shares: HashMap<&InvoiceId, Money> =
        shares.map(|(invoice, share)| (&invoice.id, share)).collect();
    let open: Vec<InvoiceId> =
        books.open_invoices(today).iter().map(|open| open.id.clone()).collect();

    let transferred = probably_paid(app, &location.id, today).await?;

    let mut debts = BTreeMap::new();
    let mut currencies_with_reason = Vec::new();
    for ids in open.chunks(AT_ONCE) {
        for mut invoice in invoices_by_id(app, &location.id, ids).await? {
            if invoice.attempt.is_some() {
                invoice = load_after_gateway_sync(app, &invoice.id).await?.value;
            }
            if !invoice.is_chased_with(&contact, today)
                || transferred.contains(&invoice.id)
                || awaits_charge(app, &invoice, &contact, today).await?
            {
                continue;
            }
            let currency = invoice.currency;
            if invoice.has_reached_a_reminder(today) && !covered.contains(&&invoice.id) {
                currencies_with_reason.push(currency);
            }
            let debt = debts.entry(currency).or_insert_with(|| Debt::none(currency));
            let owed = OwedInvoice::of(&invoice, today);
            // Credit that waits for an invoice which is not listed must not lower what this asks for.
            debt.credit += shares.get(&invoice.id).copied().unwrap_or_default().min(owed.amount);
            debt.invoices.push(owed);
        }
    }
    debts.retain(|_, debt| debt.net().is_positive());
    let has_reason = currencies_with_reason.iter().any(|currency| debts.contains_key(currency));
    Ok(if has_reason { debts.into_values().collect() } else { Vec::new() })
}
