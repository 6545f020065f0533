//! Works out a customer's statement, and mails it.

use std::collections::BTreeMap;
use std::sync::Arc;

use domain::calendar::add_days;
use domain::customer_statement::{Customer, Section, Statement, StatementLine, StatementRequest};
use domain::email::Email;
use domain::invoice::{Delivery, Summary};
use domain::location::Location;
use domain::money::Money;
use domain::party::Party;
use domain::refusal::Refusal;
use domain::statement::movements;
use domain::template::MailKind;
use futures_util::future::try_join_all;
use jiff::civil::Date;

use super::check_period;
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::accounts::contacts::contact_of;
use crate::invoices::journals;
use crate::tasks::{MailOrder, Task};
use crate::{App, Result, Tx};

/// Ledgers read at once.
const AT_ONCE: usize = 32;

pub async fn statement(
    app: &App,
    location: &Location,
    request: &StatementRequest,
) -> Result<Statement> {
    let StatementRequest { customer, from, to } = request;
    check_period(*from, *to)?;
    let rows = app.rows::<Summary>(&location.id).await?;
    let mut invoices: Vec<Arc<Summary>> =
        rows.iter().filter(|invoice| Customer::of(invoice) == *customer).cloned().collect();
    invoices.sort_by_key(|invoice| invoice.stamps.created.at);

    let mut sections = BTreeMap::new();
    for batch in invoices.chunks(AT_ONCE) {
        let reads = batch.iter().map(|invoice| lines_of(app, invoice, *from, *to));
        for (invoice, lines) in batch.iter().zip(try_join_all(reads).await?) {
            let blank = Section {
                currency: invoice.currency,
                opening: Money::ZERO,
                lines: Vec::new(),
                closing: Money::ZERO,
            };
            let section = sections.entry(invoice.currency).or_insert(blank);
            section.opening += invoice.account.owed_on(add_days(*from, -1));
            section.lines.extend(lines);
        }
    }
    for section in sections.values_mut() {
        section.lines.sort_by_key(|line| line.day);
        section.closing = section.lines.iter_mut().fold(section.opening, |balance, line| {
            line.balance = balance + line.amount;
            line.balance
        });
    }

    let latest = invoices.last();
    let delivery: Delivery = latest.map(|invoice| invoice.delivery.clone()).unwrap_or_default();
    let contact = match customer {
        Customer::Contact(id) => {
            Some(contact_of(app, &location.id, Some(id)).await?.ok_or(Refusal::UnknownContact)?)
        }
        Customer::Email(_) | Customer::Name(_) => None,
    };
    let name = latest.and_then(|invoice| invoice.customer_name.clone());
    Ok(Statement {
        request: request.clone(),
        buyer: contact
            .as_ref()
            .map_or(Party { name, ..Party::default() }, |contact| contact.party()),
        language: delivery.payer_language(contact.as_ref(), location),
        email: contact.and_then(|contact| contact.details.email).or(delivery.email),
        sections: sections.into_values().collect(),
    })
}

async fn lines_of(
    app: &App,
    invoice: &Summary,
    from: Date,
    to: Date,
) -> Result<Vec<StatementLine>> {
    let account = &invoice.account;
    if !account.changes.changes_within(from, to) && !account.counts.changes_within(from, to) {
        return Ok(Vec::new());
    }
    // Only as far as the summary knows, so that the lines fit the opening balance.
    let entries = journals(app, &invoice.id).await?.into_iter().flat_map(|journal| journal.entries);
    let ledger: Vec<_> = entries.filter(|entry| entry.number <= account.entries).collect();
    let line = |(day, movement, amount)| StatementLine {
        day,
        invoice: invoice.id.clone(),
        number: invoice.shown_number().cloned(),
        title: invoice.title.clone(),
        movement,
        amount,
        balance: Money::ZERO,
    };
    Ok(movements(&ledger, from, to).into_iter().map(line).collect())
}

/// Mails it as a PDF to the customer's address, and returns that.
pub async fn send_statement(
    tx: &mut Tx,
    staff: &Staff,
    request: &StatementRequest,
) -> Result<Email> {
    // The job works the statement out again, so the commit does not rest on this one.
    let to =
        statement(tx.outside(), &staff.location, request).await?.email.ok_or(Refusal::NoAddress)?;
    if is_blocked(tx, &staff.location.id, &to).await? {
        return Err(Refusal::AddressBlocked.into());
    }
    let order = MailOrder {
        statement: Some(request.clone()),
        to: Some(to.clone()),
        ..MailOrder::new(MailKind::Statement, None)
    };
    tx.enqueue(&staff.location.id, tx.now(), Task::Mail(order));
    Ok(to)
}
