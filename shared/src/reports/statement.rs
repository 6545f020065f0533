//! Works out a customer's statement, and mails it.

use std::collections::BTreeMap;

use domain::customer_books::CustomerBooks;
use domain::customer_statement::{
    Customer, Debt, OwedInvoice, Section, Statement, StatementRequest,
};
use domain::email::Email;
use domain::invoice::Delivery;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::party::Party;
use domain::refusal::Refusal;
use domain::template::MailKind;
use jiff::civil::Date;

use super::Period;
use super::statement_lines::{Receivable, join_shares};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::accounts::contacts::{contact_of, surviving_contact};
use crate::invoices::customer_books;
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
    let contact = contact_of(app, &location.id, customer.contact()).await?;
    if customer.contact().is_some() && contact.is_none() {
        return Err(Refusal::UnknownContact.into());
    }
    let books = customer_books(app, &location.id, customer).await?;

    // A closed day keeps a merged contact apart, but its mail is now the other's.
    let survivor = surviving_contact(app, &location.id, customer.contact()).await?;
    let survivors_books =
        match survivor.as_ref().filter(|survivor| Some(&survivor.id) != customer.contact()) {
            Some(other) => {
                Some(customer_books(app, &location.id, &Customer::Contact(other.id.clone())).await?)
            }
            None => None,
        };
    let books_for_mail = survivors_books.as_ref().unwrap_or(&books);
    // One invoice's own copies do not get to see the whole account.
    let mut delivery = Delivery::default();
    if let Some(survivor) = &survivor {
        delivery.follow(survivor);
    }
    let name = books.latest_or_last().and_then(|invoice| invoice.customer_name.clone());
    Ok(Statement {
        request: request.clone(),
        buyer: contact.map_or(Party { name, ..Party::default() }, |contact| contact.party()),
        language: books_for_mail.language(survivor.as_ref(), location),
        copies: delivery.copies_or_default(location).to_vec(),
        email: books_for_mail.address(survivor.as_ref()),
        sections: sections(&books, period),
    })
}

fn sections(books: &CustomerBooks, period: Period) -> Vec<Section> {
    let invoices = books.invoices.iter().map(|invoice| Receivable::Invoice(invoice));
    let credits = books.payments.iter().filter_map(|payment| Receivable::credit_of(payment));
    let mut sections = BTreeMap::new();
    for receivable in invoices.chain(credits) {
        let lines = receivable.lines(&books.customer, period);
        let was_theirs = receivable.label_on(period.day_before()).customer == books.customer;
        let has_begun = receivable.first_day().is_some_and(|day| day <= period.to);
        if lines.is_empty() && !(has_begun && was_theirs) {
            continue;
        }
        let currency = receivable.currency();
        let section = sections.entry(currency).or_insert_with(|| Section::empty(currency));
        if was_theirs {
            section.opening += receivable.balance_on(period.day_before());
        }
        section.lines.extend(lines);
    }
    if let Some(first) = books.invoices.first().filter(|_| sections.is_empty()) {
        sections.insert(first.currency, Section::empty(first.currency));
    }

    for section in sections.values_mut() {
        section.lines.sort_by_key(|line| line.day);
        books.payments.iter().for_each(|payment| join_shares(&mut section.lines, payment));
        section.closing = section.lines.iter_mut().fold(section.opening, |balance, line| {
            line.balance = balance + line.amount;
            line.balance
        });
        section.debt = debt_on(books, section.currency, period.to);
    }
    sections.into_values().collect()
}

fn debt_on(books: &CustomerBooks, currency: Currency, day: Date) -> Debt {
    let mut debt = Debt::none(currency);
    for invoice in books.invoices.iter().filter(|invoice| invoice.currency == currency) {
        let book = &invoice.account.book;
        let label = invoice.label_on(day);
        if label.customer != books.customer {
            continue;
        }
        let has_link = !invoice.deleted && Customer::of(invoice) == books.customer;
        // A schedule has a row for each part.
        for (due, amount) in book.owed_by_date(day) {
            debt.invoices.push(OwedInvoice {
                id: invoice.id.clone(),
                number: label.number.clone(),
                title: label.title.clone(),
                due,
                is_late: due.is_some_and(|due| due < day),
                amount,
                late_fees: Money::ZERO,
                has_link,
                reference: invoice.transfer_reference().filter(|_| has_link).map(String::from),
            });
        }
    }
    debt.invoices.sort_by_key(|invoice| invoice.due);
    debt.credit = books.ageing(day).get(&currency).map(|ageing| ageing.credit).unwrap_or_default();
    debt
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
    enqueue_statement(tx, &staff.location, request.clone());
    Ok(to)
}

/// It goes to the address that the customer has when it is sent.
pub(crate) fn enqueue_statement(tx: &mut Tx, location: &Location, request: StatementRequest) {
    let order = MailOrder { statement: Some(request), ..MailOrder::new(MailKind::Statement, None) };
    tx.enqueue(&location.id, tx.now(), Task::Mail(order));
}
