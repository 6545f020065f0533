//! Works out a customer's statement, and mails it.

use std::collections::BTreeMap;

use domain::calendar::add_days;
use domain::customer_statement::{
    Customer, LineKind, Section, Statement, StatementLine, StatementRequest,
};
use domain::email::Email;
use domain::invoice::{Delivery, Label, Summary};
use domain::location::Location;
use domain::money::Money;
use domain::party::Party;
use domain::refusal::Refusal;
use domain::template::MailKind;
use jiff::civil::Date;

use super::Period;
use super::sources::each_invoice;
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::accounts::contacts::contact_of;
use crate::tasks::{MailOrder, Task};
use crate::{App, Result, Tx};

pub async fn statement(
    app: &App,
    location: &Location,
    request: &StatementRequest,
) -> Result<Statement> {
    let customer = &request.customer;
    let period = Period { from: request.from, to: request.to };
    period.check()?;
    let mut invoices = Vec::new();
    each_invoice(app, &location.id, |invoice| {
        let closed_labels = &invoice.rare().closed_labels;
        let was_theirs = closed_labels.iter().any(|closed| closed.label.customer == *customer);
        if was_theirs || Customer::of(invoice) == *customer {
            invoices.push(invoice.clone());
        }
    })
    .await?;
    invoices.sort_by_cached_key(|invoice| (invoice.stamps.created.at, invoice.id.clone()));

    let mut sections = BTreeMap::new();
    for invoice in &invoices {
        let book = &invoice.account.book;
        let is_theirs_on = |day| invoice.label_on(day).customer == *customer;
        let lines = lines_of(invoice, customer, period);
        let has_begun = book.first_day().is_some_and(|day| day <= period.to);
        if lines.is_empty() && !(has_begun && is_theirs_on(period.day_before())) {
            continue;
        }
        let currency = invoice.currency;
        let section = sections.entry(currency).or_insert_with(|| Section::empty(currency));
        if is_theirs_on(period.day_before()) {
            section.opening += book.receivable_on(period.day_before());
        }
        section.lines.extend(lines);
    }
    if let Some(first) = invoices.first().filter(|_| sections.is_empty()) {
        sections.insert(first.currency, Section::empty(first.currency));
    }
    for section in sections.values_mut() {
        section.lines.sort_by_key(|line| line.day);
        section.closing = section.lines.iter_mut().fold(section.opening, |balance, line| {
            line.balance = balance + line.amount;
            line.balance
        });
    }

    let latest = invoices.iter().rfind(|invoice| Customer::of(invoice) == *customer);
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

/// What the invoice adds to that customer's statement.
pub(crate) fn lines_of(
    invoice: &Summary,
    customer: &Customer,
    period: Period,
) -> Vec<StatementLine> {
    let book = &invoice.account.book;
    let line = |day: Date, label: Label, kind: LineKind, amount: Money| StatementLine {
        day,
        invoice: invoice.id.clone(),
        number: label.number,
        title: label.title,
        kind,
        amount,
        balance: Money::ZERO,
    };
    let mut lines = Vec::new();
    for closed in &invoice.rare().closed_labels {
        let day = add_days(closed.through, 1);
        let next = invoice.label_on(day);
        let balance = book.receivable_on(closed.through);
        match (closed.label.customer == *customer, next.customer == *customer) {
            (true, false) => lines.push(line(day, next, LineKind::Transfer, -balance)),
            (false, true) => lines.push(line(day, next, LineKind::Transfer, balance)),
            _ => {}
        }
    }
    for movement in book.movements() {
        let label = invoice.label_on(movement.day);
        let amount = movement.receivable();
        if label.customer == *customer {
            lines.push(line(movement.day, label, LineKind::of(movement.kind, amount), amount));
        }
    }
    lines.retain(|line| period.contains(line.day) && line.amount != Money::ZERO);
    lines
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
