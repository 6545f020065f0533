//! One reminder for all that a customer owes. Each invoice's calendar only asks for it.

use std::collections::BTreeMap;

use domain::calendar::add_days;
use domain::customer_statement::{Customer, Debt, OwedInvoice};
use domain::ids::{ContactId, InvoiceId, LocationId};

use domain::location::Location;
use domain::template::MailKind;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::accounts::contacts::surviving_contact;
use crate::invoices::{customer_books, invoices_by_id};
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
    /// The day of the latest, which may still be to come.
    booked_for: Date,
}

record!(CustomerReminders, "customer_reminders", |reminders| {
    keys::customer_reminders(&reminders.location, &reminders.contact)
});

/// Books the customer's next reminder, unless one goes today or is booked already.
pub(super) async fn ask_for_reminder(
    tx: &mut Tx,
    location: &Location,
    contact: &ContactId,
) -> Result<()> {
    let today = location.zone.day(tx.now());
    let key = keys::customer_reminders(&location.id, contact);
    let latest = tx.store.get::<CustomerReminders>(key).await?.map(|found| found.booked_for);
    if latest >= Some(today) {
        return Ok(());
    }
    let days_between = location.customers.days_between_reminders().into();
    let day = latest.map_or(today, |latest| add_days(latest, days_between).max(today));
    tx.save(&CustomerReminders {
        location: location.id.clone(),
        contact: contact.clone(),
        booked_for: day,
    });
    let order = MailOrder {
        contact: Some(contact.clone()),
        ..MailOrder::new(MailKind::ReminderCustomer, None)
    };
    tx.enqueue(&location.id, location.reminder_moment(day).max(tx.now()), Task::Mail(order));
    Ok(())
}

/// A reminder whose day falls into a pause waits, and keeps its booking so that no second one is made.
pub(super) async fn wait_until_tomorrow(
    tx: &mut Tx,
    location: &Location,
    contact: &ContactId,
) -> Result<Ending> {
    let tomorrow = add_days(location.zone.day(tx.now()), 1);
    let key = keys::customer_reminders(&location.id, contact);
    if let Some(booking) = tx.store.get::<CustomerReminders>(key).await? {
        tx.save(&CustomerReminders { booked_for: tomorrow, ..booking.value });
    }
    Ok(Ending::Later(location.reminder_moment(tomorrow)))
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
    let open: Vec<InvoiceId> =
        books.open_invoices(today).iter().map(|open| open.id.clone()).collect();

    let mut debts = BTreeMap::new();
    let mut currencies_with_reason = Vec::new();
    for ids in open.chunks(AT_ONCE) {
        for mut invoice in invoices_by_id(app, &location.id, ids).await? {
            if invoice.attempt.is_some() {
                invoice = load_after_gateway_sync(app, &invoice.id).await?.value;
            }
            if !invoice.is_chased_with(&contact, today) {
                continue;
            }
            let currency = invoice.currency;
            if invoice.has_reached_a_reminder(today) && !covered.contains(&&invoice.id) {
                currencies_with_reason.push(currency);
            }
            let new = || Debt { credit: books.spare_credit(currency), ..Debt::none(currency) };
            debts
                .entry(currency)
                .or_insert_with(new)
                .invoices
                .push(OwedInvoice::of(&invoice, today));
        }
    }
    debts.retain(|_, debt| debt.net().is_positive());
    let has_reason = currencies_with_reason.iter().any(|currency| debts.contains_key(currency));
    Ok(if has_reason { debts.into_values().collect() } else { Vec::new() })
}
