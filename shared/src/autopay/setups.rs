//! Saves a method on a gateway's page. As with a payment, the visit is stored before the gateway is
//! called, and the customer's return, the gateway's notice and a job all lead to one use case.

use domain::audit::Actor;
use domain::autopay::{Agreement, Consent, SavedMethod, Setup, SetupState};
use domain::contact::Contact;
use domain::ids::{LocationId, SetupId};
use domain::language::Language;
use domain::location::Location;
use domain::money::Currency;
use domain::refusal::PayRefusal;
use domain::transaction::Method;
use jiff::SignedDuration;

use super::wallets::wallet_or_empty;
use crate::accounts::contacts::contact_of;
use crate::accounts::link_counts::{Allowance, count_link};
use crate::invoices::find_wallet;
use crate::payments::{gateway, offer_in, save_wallet};
use crate::ports::{SetupOutcome, SetupPage};
use crate::records::keys;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx, Urls};

/// When the worker first asks the gateway about a setup whose outcome has not arrived.
const FIRST_CHECK: SignedDuration = SignedDuration::from_mins(15);

pub(crate) struct SetupRequest<'a> {
    pub location: &'a Location,
    pub contact: &'a Contact,
    pub currency: Currency,
    pub method: Method,
    pub agreement: Option<Agreement>,
    pub in_portal: bool,
    pub language: Language,
}

/// Returns the address of the gateway's page.
pub(crate) async fn start_setup(
    app: &App,
    urls: &Urls,
    request: &SetupRequest<'_>,
) -> Result<String> {
    let SetupRequest { location, contact, language, .. } = *request;
    let setup = app.transact(|tx| Box::pin(add_setup(tx, request))).await?;
    let wallet = find_wallet(app, &location.id, &contact.id).await?;
    let page = SetupPage {
        setup: &setup,
        customer: wallet.as_ref().and_then(|wallet| wallet.customer_at(setup.provider)),
        name: contact.party().name.unwrap_or_default(),
        email: contact.details.email.clone(),
        language,
        urls,
    };
    let session = gateway(app, location, setup.provider).await?.open_setup(page).await?;
    app.transact(|tx| Box::pin(keep_session(tx, &setup, &session.id))).await?;
    Ok(session.url)
}

async fn add_setup(tx: &mut Tx, request: &SetupRequest<'_>) -> Result<Setup> {
    let offer = offer_in(tx, request.location, request.currency);
    let offer = offer.filter(|offer| offer.methods.contains(&request.method));
    let provider = offer.ok_or(PayRefusal::Method)?.provider;
    if !count_link(tx, &[Allowance::of_setups(&request.contact.id)]).await? {
        return Err(PayRefusal::TooManySetups.into());
    }
    let setup = Setup {
        id: tx.new_id(),
        location: request.location.id.clone(),
        contact: request.contact.id.clone(),
        currency: request.currency,
        method: request.method,
        provider,
        started: tx.now(),
        agreement: request.agreement.clone(),
        in_portal: request.in_portal,
        session: None,
        state: SetupState::Open,
    };
    tx.insert(&setup);
    tx.enqueue(&setup.location, setup.started + FIRST_CHECK, Task::CheckSetup(setup.id.clone()));
    Ok(setup)
}

async fn keep_session(tx: &mut Tx, setup: &Setup, session: &str) -> Result<()> {
    let stored = find_setup(tx, &setup.location, &setup.id).await?;
    tx.save(&Setup { session: Some(session.to_owned()), ..stored });
    Ok(())
}

async fn find_setup(app: &App, location: &LocationId, id: &SetupId) -> Result<Setup> {
    let found = app.store.get::<Setup>(keys::setup(location, id)).await?;
    Ok(found.ok_or(Error::NotFound(Missing::Link))?.value)
}

/// Asks the gateway, and returns the setup as it stands afterwards.
pub async fn settle_setup(app: &App, location: &LocationId, id: &SetupId) -> Result<Setup> {
    app.transact(|tx| Box::pin(settle(tx, location, id))).await
}

async fn settle(tx: &mut Tx, location: &LocationId, id: &SetupId) -> Result<Setup> {
    let before = find_setup(tx, location, id).await?;
    let Some(session) = before.session.as_ref().filter(|_| !before.state.has_ended()) else {
        return Ok(before);
    };
    let merchant = tx.location(location).await?;
    let gateway = gateway(tx.outside(), &merchant, before.provider).await?;
    let state = match gateway.look_up_setup(&before, session).await? {
        SetupOutcome::Open => SetupState::Open,
        SetupOutcome::Waiting(url) => SetupState::Waiting(url),
        SetupOutcome::Failed => SetupState::Failed,
        SetupOutcome::Saved(method) => keep_method(tx, &before, *method).await?,
    };
    let setup = Setup { state, ..before.clone() };
    if setup != before {
        tx.save(&setup);
    }
    Ok(setup)
}

async fn keep_method(tx: &mut Tx, setup: &Setup, method: SavedMethod) -> Result<SetupState> {
    let location = &setup.location;
    let contact = contact_of(tx, location, Some(&setup.contact)).await?;
    if contact.is_none_or(|contact| contact.deleted) {
        tx.enqueue(location, tx.now(), Task::RemoveMethod(method.provider, method.token));
        return Ok(SetupState::Failed);
    }
    let audit = tx.audit(Actor::Payer);
    let before = wallet_or_empty(tx, location, &setup.contact).await?;
    let mut wallet = before.clone();
    wallet.add_method(method.clone());
    if let Some(agreement) = setup.agreement.clone() {
        wallet.give_consent(Consent::new(tx.new_id(), agreement, method), &audit);
    }
    save_wallet(tx, &before, &wallet, &audit).await?;
    Ok(SetupState::Saved)
}
