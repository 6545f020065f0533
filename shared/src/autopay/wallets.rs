//! Turning automatic payment on and off, and removing a saved method.

use std::sync::Arc;

use domain::audit::{Actor, Audit};
use domain::autopay::{Agreement, Consent, EndReason, Wallet};
use domain::contact::Contact;
use domain::customer_statement::Customer;
use domain::ids::{ContactId, InvoiceId, LocationId, SetupId};
use domain::location::Location;
use domain::refusal::PayRefusal;
use domain::transaction::Provider;

use crate::access::Staff;
use crate::accounts::contacts::{contact_of, find_contact};
use crate::accounts::link_counts::{Allowance, count_link};
use crate::invoices::{customer_books, find_wallet, invoices_by_id};
use crate::payments::{gateway, save_wallet};
use crate::secrets::same_secret;
use crate::tasks::{CollectOrder, Task};
use crate::{App, Error, Missing, Result, Tx};

/// Invoices whose charges one commit plans.
const AT_ONCE: usize = 50;

const NO_METHOD: Error = Error::NotFound(Missing::PaymentMethod);

/// The customer agrees that a method which they have saved is charged. A repeat changes nothing.
pub(crate) async fn agree(
    tx: &mut Tx,
    contact: &Contact,
    method: &SetupId,
    agreement: Agreement,
) -> Result<()> {
    let before = find_wallet(tx, &contact.location, &contact.id).await?.ok_or(NO_METHOD)?;
    if before.is_charged(method) {
        return Ok(());
    }
    let method = before.method(method).ok_or(NO_METHOD)?.clone();
    if !count_link(tx, &[Allowance::of_setups(&contact.id)]).await? {
        return Err(PayRefusal::TooManySetups.into());
    }
    let audit = tx.audit(Actor::Payer);
    let mut wallet = before.clone();
    wallet.give_consent(Consent::new(tx.new_id(), agreement, method), &audit);
    save_wallet(tx, &before, &wallet, &audit).await
}

pub(super) async fn wallet_or_empty(
    app: &App,
    location: &LocationId,
    contact: &ContactId,
) -> Result<Wallet> {
    let found = find_wallet(app, location, contact).await?;
    Ok(found.unwrap_or_else(|| Wallet::empty(location.clone(), contact.clone(), app.new_key())))
}

/// A charge that is not yet confirmed is called off before the request is answered. An account that
/// is still being confirmed will be saved without its consent.
pub(crate) async fn stop(tx: &mut Tx, contact: &Contact, audit: &Audit) -> Result<()> {
    let before = wallet_or_empty(tx, &contact.location, &contact.id).await?;
    let mut wallet = before.clone();
    wallet.stop(audit);
    save_wallet(tx, &before, &wallet, audit).await
}

pub(crate) async fn remove_method(
    tx: &mut Tx,
    contact: &Contact,
    method: &SetupId,
    audit: &Audit,
) -> Result<()> {
    let before = find_wallet(tx, &contact.location, &contact.id).await?.ok_or(NO_METHOD)?;
    before.method(method).ok_or(NO_METHOD)?;
    let mut wallet = before.clone();
    wallet.remove_method(method, audit);
    save_wallet(tx, &before, &wallet, audit).await
}

/// A merchant can turn it off. Only the customer can turn it on.
pub async fn stop_for_customer(tx: &mut Tx, staff: &Staff, id: &ContactId) -> Result<()> {
    let contact = find_contact(tx, &staff.location.id, id).await?;
    stop(tx, &contact, &staff.audit(tx)).await
}

pub async fn remove_customers_method(
    tx: &mut Tx,
    staff: &Staff,
    id: &ContactId,
    method: &SetupId,
) -> Result<()> {
    let contact = find_contact(tx, &staff.location.id, id).await?;
    remove_method(tx, &contact, method, &staff.audit(tx)).await
}

/// What the link in a mail leads to. Mail gets forwarded, so its page shows nothing of the account.
#[non_exhaustive]
pub struct StopLink {
    pub location: Arc<Location>,
    pub contact: Contact,
    pub is_on: bool,
}

pub async fn find_stop_link(
    app: &App,
    location: &LocationId,
    contact: &ContactId,
    key: &str,
) -> Result<StopLink> {
    let wallet = find_wallet(app, location, contact).await?;
    let wallet = wallet.filter(|wallet| same_secret(&wallet.stop_key, key));
    let contact = contact_of(app, location, Some(contact)).await?;
    let (wallet, contact) = wallet.zip(contact).ok_or(Error::NotFound(Missing::Link))?;
    Ok(StopLink {
        location: app.location(location).await?,
        contact,
        is_on: wallet.consent().is_some(),
    })
}

pub async fn stop_by_link(tx: &mut Tx, link: &StopLink) -> Result<()> {
    stop(tx, &link.contact, &tx.audit(Actor::Payer)).await
}

pub(crate) async fn remove_at_gateway(
    app: &App,
    location: &LocationId,
    provider: Provider,
    token: &str,
) -> Result<()> {
    let location = app.location(location).await?;
    gateway(app, &location, provider).await?.remove_method(token).await
}

/// The job. It goes through the customer's invoices in the order of their ids.
pub(crate) async fn follow_wallet(
    tx: &mut Tx,
    location: &LocationId,
    id: &ContactId,
    after: Option<&InvoiceId>,
) -> Result<()> {
    let contact = contact_of(tx, location, Some(id)).await?;
    let Some((wallet, contact)) = find_wallet(tx, location, id).await?.zip(contact) else {
        return Ok(());
    };
    if contact.deleted {
        let audit = tx.audit(contact.stamps.modified.by);
        let mut emptied = Wallet { methods: Vec::new(), ..wallet.clone() };
        emptied.end_consent(EndReason::CustomerGone, &audit);
        return save_wallet(tx, &wallet, &emptied, &audit).await;
    }
    let Some(consent) = wallet.consent() else { return Ok(()) };

    let app = tx.outside().clone();
    let today = app.location(location).await?.zone.day(app.now());
    let books = customer_books(&app, location, &Customer::Contact(id.clone())).await?;
    let mut open: Vec<InvoiceId> =
        books.open_invoices(today).iter().map(|invoice| invoice.id.clone()).collect();
    open.retain(|invoice| Some(invoice) > after);
    open.sort_unstable();
    if open.len() > AT_ONCE {
        open.truncate(AT_ONCE);
        let rest = Task::FollowWallet { contact: id.clone(), after: open.last().cloned() };
        tx.enqueue(location, app.now(), rest);
    }
    for invoice in invoices_by_id(&app, location, &open).await? {
        let order = CollectOrder {
            round: invoice.collection.round,
            invoice: invoice.id,
            contact: id.clone(),
            consent: consent.id.clone(),
        };
        tx.enqueue(location, app.now(), Task::Collect(order));
    }
    Ok(())
}
