//! The pay page's routes.

use axum::http::{Method as Verb, StatusCode};
use axum::response::{IntoResponse, Redirect};
use shared::domain::amount_text;
use shared::domain::attempt::AttemptState;
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::Method;
use shared::invoices::views::record_view;
use shared::invoices::{PublicInvoice, public_invoice};
use shared::payments::{Ask, settle_attempt, start_payment, start_with_more_ways};
use shared::{Error, Missing, Result};
use ui::pay_page::{LastAction, MORE_WAYS, PayPage};
use web::PublicRequest;

use crate::error_page::{PageResult, status_of};
use crate::form::PayerForm;
use crate::link::id_in;

pub async fn show(request: PublicRequest, verb: Verb) -> PageResult {
    let id = request.query.get("id").and_then(id_in).ok_or(Error::NotFound(Missing::Invoice))?;
    let last_action = outcome_at_gateway(&request, &id).await;
    let found = public_invoice(&request.app, &id).await?;
    let is_back_from_gateway = request.query.get("attempt").is_some();
    let counts_as_view = verb == Verb::GET && !is_back_from_gateway;
    if counts_as_view
        && let Err(error) = record_view(&request.app, &found.invoice, request.from).await
    {
        tracing::warn!(%error, "a view was not recorded");
    }
    page(&request, found, last_action, StatusCode::OK).await
}

/// What a payer who comes back from the gateway has done there. The return itself proves nothing, so
/// the gateway is asked.
async fn outcome_at_gateway(request: &PublicRequest, invoice: &InvoiceId) -> LastAction {
    let Some(attempt_id) = request.query.get("attempt").and_then(Id::parse) else {
        return LastAction::None;
    };
    match settle_attempt(&request.app, &attempt_id, Ask::LookUp).await {
        Ok(attempt) if attempt.invoice != *invoice => LastAction::None,
        Ok(attempt) => match attempt.state {
            AttemptState::Paid(transaction) | AttemptState::Pending(transaction) => {
                LastAction::Paid(transaction)
            }
            _ => LastAction::None,
        },
        Err(Error::NotFound(_)) => LastAction::None,
        Err(error) => {
            tracing::warn!(%error, "a payment is left to its job");
            LastAction::Refused { refusal: PayRefusal::EarlierPaymentUnknown(None), typed: None }
        }
    }
}

/// For a payer who reloads the address of a refused form.
pub async fn back_to_page(request: PublicRequest) -> PageResult {
    Ok(Redirect::to(&request.urls.pay_page(&request.id("id")?)).into_response())
}

pub async fn pay(request: PublicRequest, form: PayerForm) -> PageResult {
    let id = request.id("id")?;
    let refusal = match start(&request, &id, &form).await {
        Ok(gateway_page) => return Ok(Redirect::to(&gateway_page).into_response()),
        Err(Error::PayRefused(refusal)) => refusal,
        Err(other) => return Err(other.into()),
    };
    let status = status_of(&refusal);
    let was_input_wrong = status == StatusCode::UNPROCESSABLE_ENTITY;
    let typed = was_input_wrong.then(|| form.get("amount").chars().take(32).collect());
    let found = public_invoice(&request.app, &id).await?;
    page(&request, found, LastAction::Refused { refusal, typed }, status).await
}

/// Returns the address of the gateway's page.
async fn start(request: &PublicRequest, id: &InvoiceId, form: &PayerForm) -> Result<String> {
    let PublicInvoice { invoice, standing, .. } = public_invoice(&request.app, id).await?;
    if !standing.is_payable() {
        return Err(PayRefusal::NotPayable(standing).into());
    }
    let wants_more_ways = form.get("method") == MORE_WAYS;
    let method = if wants_more_ways { Method::Card } else { form.method()? };
    let typed = match form.get("amount") {
        "" => return Err(PayRefusal::NotPositive.into()),
        text => amount_text::typed(text, invoice.currency).map_err(PayRefusal::Unreadable)?,
    };
    let amount = invoice.currency.money(typed).map_err(PayRefusal::Inexact)?;
    if wants_more_ways {
        return start_with_more_ways(&request.app, &request.urls, id, amount).await;
    }
    start_payment(&request.app, &request.urls, id, amount, method).await
}

async fn page(
    request: &PublicRequest,
    found: PublicInvoice,
    last_action: LastAction,
    status: StatusCode,
) -> PageResult {
    let PublicInvoice { invoice, location, standing } = &found;
    let page = PayPage { invoice, location, standing: *standing, last_action };
    Ok(page.render(&request.app, &request.urls).await?.respond(status))
}
