//! A customer's statement: what was owed before a period, what happened in it, and what is owed after.

use std::collections::BTreeMap;
use std::sync::Arc;

use domain::calendar::add_days;
use domain::email::Email;
use domain::ids::InvoiceId;
use domain::invoice::{Details, Summary};
use domain::language::Language;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::party::Party;
use domain::refusal::Refusal;
use domain::statement::{Movement, movements};
use domain::template::MailKind;
use futures_util::future::try_join_all;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{Customer, check_period};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::accounts::contacts::contact_of;
use crate::invoices::journals;
use crate::jobs::Task;
use crate::mail::MailOrder;
use crate::store::Commit;
use crate::{App, Result};

/// Ledgers read at once.
const AT_ONCE: usize = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StatementRequest {
    pub customer: Customer,
    pub from: Date,
    pub to: Date,
}

#[derive(Clone)]
pub struct Statement {
    pub request: StatementRequest,
    pub buyer: Party,
    pub email: Option<Email>,
    pub language: Language,
    /// One for each currency that the customer was ever billed in.
    pub sections: Vec<Section>,
}

#[derive(Clone)]
pub struct Section {
    pub currency: Currency,
    pub opening: Money,
    pub lines: Vec<StatementLine>,
    /// What the ageing of the last day shows for this customer.
    pub closing: Money,
}

#[derive(Clone)]
pub struct StatementLine {
    pub day: Date,
    pub invoice: InvoiceId,
    pub number: Option<String>,
    pub title: Option<String>,
    pub movement: Movement,
    pub amount: Money,
    pub balance: Money,
}

pub async fn statement(
    app: &App,
    location: &Location,
    request: &StatementRequest,
) -> Result<Statement> {
    let StatementRequest { customer, from, to } = request;
    check_period(*from, *to)?;
    let rows = app.rows::<Summary>(&location.id).await?;
    let mut invoices: Vec<Arc<Summary>> =
        rows.iter().filter(|it| Customer::of(&it.details) == *customer).cloned().collect();
    invoices.sort_by_key(|it| it.stamps.created.at);

    let mut sections = BTreeMap::new();
    for batch in invoices.chunks(AT_ONCE) {
        for (invoice, lines) in batch
            .iter()
            .zip(try_join_all(batch.iter().map(|it| lines_of(app, it, *from, *to))).await?)
        {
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

    let none = Details::default();
    let latest = invoices.last().map_or(&none, |it| &it.details);
    let contact = match customer {
        Customer::Contact(id) => {
            Some(contact_of(app, &location.id, Some(id)).await?.ok_or(Refusal::UnknownContact)?)
        }
        Customer::Email(_) | Customer::Name(_) => None,
    };
    let named = || Party { name: latest.customer_name.clone(), ..Party::default() };
    Ok(Statement {
        request: request.clone(),
        buyer: contact.as_ref().map_or_else(named, |it| it.party()),
        language: latest.payer_language(contact.as_ref(), location),
        email: contact.and_then(|it| it.details.email).or(latest.email.clone()),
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
    let entries = journals(app, &invoice.id).await?.into_iter().flat_map(|it| it.entries);
    let ledger: Vec<_> = entries.filter(|entry| entry.number <= account.entries).collect();
    let line = |(day, movement, amount)| StatementLine {
        day,
        invoice: invoice.id.clone(),
        number: invoice.details.shown_number().cloned(),
        title: invoice.details.title.clone(),
        movement,
        amount,
        balance: Money::ZERO,
    };
    Ok(movements(&ledger, from, to).into_iter().map(line).collect())
}

/// Mails it as a PDF to the customer's address, and returns that.
pub async fn send_statement(app: &App, staff: &Staff, request: &StatementRequest) -> Result<Email> {
    let to = statement(app, &staff.location, request).await?.email.ok_or(Refusal::NoAddress)?;
    if is_blocked(app, &staff.location.id, &to).await? {
        return Err(Refusal::AddressBlocked.into());
    }
    let order = MailOrder {
        statement: Some(request.clone()),
        to: Some(to.clone()),
        ..MailOrder::new(MailKind::Statement, None)
    };
    app.store
        .insist(Commit::of(|commit| commit.job(&staff.location.id, app.now(), Task::Mail(order))))
        .await?;
    Ok(to)
}
