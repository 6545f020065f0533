//! What a customer sees of their account, and paying several invoices at once.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use domain::allocation::Allocation;
use domain::autopay::Wallet;
use domain::contact::Contact;
use domain::customer_books::{CustomerAccount, CustomerBooks};
use domain::customer_statement::{Customer, Statement, StatementRequest};
use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::{Invoice, Summary};
use domain::language::Language;
use domain::location::Location;
use domain::quote::{QuoteStatus, QuoteSummary};
use domain::transaction::{Method, Transaction};
use jiff::civil::Date;

use super::Visitor;
use crate::invoices::{customer_books, find_wallet, load_invoice, public_invoice};
use crate::payments::{PaymentRequest, find_transaction, start_requested, transactions_by_id};
use crate::quotes::quote_summaries;
use crate::reports::statement;
use crate::{App, Error, Missing, Result, Urls};

/// Only what the customer has been or could be sent: no draft, and nothing deleted.
pub struct Overview {
    pub language: Language,
    /// One for each currency.
    pub accounts: Vec<CustomerAccount>,
    /// Each of the three has the newest first.
    pub invoices: Vec<Arc<Summary>>,
    pub quotes: Vec<QuoteSummary>,
    /// With refunds. Their notes are the office's own, and must not be shown.
    pub payments: Vec<Arc<Transaction>>,
    pub wallet: Option<Wallet>,
}

pub async fn overview(app: &App, visitor: &Visitor) -> Result<Overview> {
    let Visitor { location, contact } = visitor;
    let books = customer_books(app, &location.id, &Customer::Contact(contact.id.clone())).await?;
    let is_public = |invoice: &&Arc<Summary>| invoice.revision > 0 && !invoice.deleted;
    let mut quotes = quote_summaries(app, location).await?;
    quotes.retain(|quote| {
        quote.contact.as_ref() == Some(&contact.id) && quote.status != QuoteStatus::Draft
    });
    quotes.sort_by_key(|quote| std::cmp::Reverse(quote.stamps.created.at));
    Ok(Overview {
        language: books.language(Some(contact), location),
        accounts: books.accounts_today(contact, location, app.now()),
        invoices: books.own_invoices().rev().filter(is_public).cloned().collect(),
        quotes,
        payments: payments_of(app, contact, &books).await?,
        wallet: find_wallet(app, &location.id, &contact.id).await?,
    })
}

/// The invoice that says whose a payment is, if one does. The contact that it names may be another, or none.
fn sole_invoice(payment: &Transaction) -> Option<&InvoiceId> {
    payment.invoice.as_ref().filter(|_| payment.split.is_none())
}

/// For a payment that is on no single invoice. Money that is on no account either is not theirs until
/// the merchant says so.
fn is_on_account_of(payment: &Transaction, contact: &Contact) -> bool {
    let is_placed =
        payment.split.is_some() || payment.gateway.is_some() || payment.refund_of.is_some();
    is_placed && payment.notes.contact.as_ref() == Some(&contact.id)
}

/// The newest first.
async fn payments_of(
    app: &App,
    contact: &Contact,
    books: &CustomerBooks,
) -> Result<Vec<Arc<Transaction>>> {
    let named: HashSet<&TransactionId> = books.payments.iter().map(|payment| &payment.id).collect();
    let receipts = books.own_invoices().flat_map(|invoice| invoice.account.book.receipts());
    let others: BTreeSet<&TransactionId> =
        receipts.map(|receipt| receipt.payment).filter(|id| !named.contains(id)).collect();
    let others: Vec<TransactionId> = others.into_iter().cloned().collect();
    let mut payments = books.payments.clone();
    payments.extend(
        transactions_by_id(app, &contact.location, &others).await?.into_iter().map(Arc::new),
    );

    let own: HashSet<&InvoiceId> = books.own_invoices().map(|invoice| &invoice.id).collect();
    payments.retain(|payment| match sole_invoice(payment) {
        Some(invoice) => own.contains(invoice),
        None => is_on_account_of(payment, contact),
    });
    payments.sort_by_key(|payment| std::cmp::Reverse(payment.stamps.created.at));
    Ok(payments)
}

/// Of the pages and the mail about a customer's whole account.
pub async fn language_of(app: &App, location: &Location, contact: &Contact) -> Result<Language> {
    let books = customer_books(app, &location.id, &Customer::Contact(contact.id.clone())).await?;
    Ok(books.language(Some(contact), location))
}

pub async fn own_invoice(app: &App, visitor: &Visitor, id: &InvoiceId) -> Result<Invoice> {
    let invoice = public_invoice(app, id).await?.invoice.value;
    if invoice.is_billed_to(&visitor.contact) {
        Ok(invoice)
    } else {
        Err(Error::NotFound(Missing::Invoice))
    }
}

pub async fn own_payment(app: &App, visitor: &Visitor, id: &TransactionId) -> Result<Transaction> {
    let payment = find_transaction(app, &visitor.location.id, id).await?.value;
    let is_theirs = match sole_invoice(&payment) {
        Some(invoice) => load_invoice(app, invoice).await?.is_billed_to(&visitor.contact),
        None => is_on_account_of(&payment, &visitor.contact),
    };
    if is_theirs { Ok(payment) } else { Err(Error::NotFound(Missing::Transaction)) }
}

pub async fn own_statement(
    app: &App,
    visitor: &Visitor,
    from: Date,
    to: Date,
) -> Result<Statement> {
    let customer = Customer::Contact(visitor.contact.id.clone());
    statement(app, &visitor.location, &StatementRequest { customer, from, to }).await
}

/// Each share has the amount that the page showed for its invoice. Returns the address of the
/// gateway's page.
pub async fn pay_invoices(
    app: &App,
    urls: &Urls,
    visitor: &Visitor,
    shares: &[Allocation],
    method: Method,
) -> Result<String> {
    let request =
        PaymentRequest { shares, method, more_ways: false, visitor: Some(&visitor.contact) };
    start_requested(app, urls, &request).await
}

/// The same, for a page with whatever else the merchant has switched on at the gateway.
pub async fn pay_with_more_ways(
    app: &App,
    urls: &Urls,
    visitor: &Visitor,
    shares: &[Allocation],
) -> Result<String> {
    let visitor = Some(&visitor.contact);
    let request = PaymentRequest { shares, method: Method::Card, more_ways: true, visitor };
    start_requested(app, urls, &request).await
}
