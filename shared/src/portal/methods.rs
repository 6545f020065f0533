//! A customer saves and removes methods, and turns automatic payment on and off.

use std::net::IpAddr;

use domain::audit::Actor;
use domain::autopay::Agreement;
use domain::contact::Contact;
use domain::customer_statement::Customer;
use domain::defaults::InvoiceDefaults;
use domain::ids::SetupId;
use domain::location::Location;
use domain::money::Currency;
use domain::refusal::PayRefusal;
use domain::transaction::Method;

use super::{Invitee, Visitor, language_of};
use crate::accounts::contacts::find_contact;
use crate::autopay::{self, SetupRequest, start_setup};
use crate::invoices::customer_books;
use crate::payments::offer_in;
use crate::{App, Result, Tx, Urls};

/// A kind of method that a customer can save.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub method: Method,
    /// A bank account pays only invoices in that one.
    pub currency: Currency,
}

#[derive(Clone, Copy, Debug)]
pub struct SaveMethod {
    pub method: Method,
    /// The customer has ticked the box beside [`Agreement::terms`].
    pub agrees: bool,
    pub from: Option<IpAddr>,
}

/// In the currency of the customer's latest invoice, or else the one that they will be billed in.
pub async fn choices(app: &App, location: &Location, contact: &Contact) -> Result<Vec<Choice>> {
    let books = customer_books(app, &location.id, &Customer::Contact(contact.id.clone())).await?;
    let usual = InvoiceDefaults::of(Some(contact), location).currency;
    let currency = books.latest_invoice().map_or(usual, |invoice| invoice.currency);
    let methods = offer_in(app, location, currency).into_iter().flat_map(|offer| offer.methods);
    Ok(methods.map(|method| Choice { method, currency }).collect())
}

/// In the portal, with or without automatic payment. Returns the address of the gateway's page.
pub async fn save_method(
    app: &App,
    urls: &Urls,
    visitor: &Visitor,
    command: SaveMethod,
) -> Result<String> {
    let request = setup_request(app, &visitor.location, &visitor.contact, command).await?;
    start_setup(app, urls, &SetupRequest { in_portal: true, ..request }).await
}

/// By a link. Returns the address of the gateway's page.
pub async fn start_autopay(
    app: &App,
    urls: &Urls,
    invitee: &Invitee,
    command: SaveMethod,
) -> Result<String> {
    if !command.agrees {
        return Err(PayRefusal::NoConsent.into());
    }
    let request = setup_request(app, &invitee.location, &invitee.contact, command).await?;
    start_setup(app, urls, &request).await
}

async fn setup_request<'a>(
    app: &App,
    location: &'a Location,
    contact: &'a Contact,
    command: SaveMethod,
) -> Result<SetupRequest<'a>> {
    let choices = choices(app, location, contact).await?;
    let choice = choices.iter().find(|choice| choice.method == command.method);
    let language = language_of(app, location, contact).await?;
    let terms = Agreement::terms(location, language);
    Ok(SetupRequest {
        location,
        contact,
        currency: choice.ok_or(PayRefusal::Method)?.currency,
        method: command.method,
        agreement: command.agrees.then(|| Agreement { at: app.now(), from: command.from, terms }),
        in_portal: false,
        language,
    })
}

/// For a method that is saved already. The customer has ticked the box beside [`Agreement::terms`].
pub async fn agree_to_autopay(
    tx: &mut Tx,
    visitor: &Visitor,
    method: &SetupId,
    from: Option<IpAddr>,
) -> Result<()> {
    let location = &visitor.location;
    let contact = find_contact(tx, &location.id, &visitor.contact.id).await?;
    let terms = Agreement::terms(location, language_of(tx.outside(), location, &contact).await?);
    autopay::agree(tx, &contact, method, Agreement { at: tx.now(), from, terms }).await
}

pub async fn stop_autopay(tx: &mut Tx, visitor: &Visitor) -> Result<()> {
    autopay::stop(tx, &visitor.contact, &tx.audit(Actor::Payer)).await
}

pub async fn remove_method(tx: &mut Tx, visitor: &Visitor, method: &SetupId) -> Result<()> {
    autopay::remove_method(tx, &visitor.contact, method, &tx.audit(Actor::Payer)).await
}
