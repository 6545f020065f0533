//! One payment for the invoices that are ticked, and the return from the gateway.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use render::status::{self, Tone};
use shared::domain::allocation::Allocation;
use shared::domain::amount_text;
use shared::domain::attempt::{Attempt, AttemptState};
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::Status;
use shared::payments::{Ask, settle_attempt};
use shared::portal::{pay_invoices, pay_with_more_ways};
use shared::{Error, Missing, Result};
use ui::pay_page::{MORE_WAYS, alert};

use super::home;
use super::visit::Visit;
use crate::error_page::status_of;

const BOX: &str = "pay_";

/// The name of an invoice's tick box. Its value is the amount that the page shows.
pub fn box_name(invoice: &InvoiceId) -> String {
    format!("{BOX}{invoice}")
}

pub async fn pay(visit: Arc<Visit>) -> Result<Response> {
    let frame = &visit.frame;
    let changed = frame.text("portal.changed").to_owned();
    let (status, problem) = match start(&visit).await {
        Ok(gateway_page) => return Ok(Redirect::to(&gateway_page).into_response()),
        // It has been deleted, or is no longer theirs.
        Err(Error::NotFound(_)) => (StatusCode::NOT_FOUND, changed),
        // The customer types no amount, so these can only mean that the page was out of date.
        Err(Error::PayRefused(
            PayRefusal::NotPayable(_)
            | PayRefusal::MustPayInFull(_)
            | PayRefusal::MustPayWholeParts(_)
            | PayRefusal::OverBalance(_),
        )) => (StatusCode::CONFLICT, changed),
        Err(Error::PayRefused(refusal)) => (status_of(&refusal), refusal.words(frame.language)),
        Err(other) => return Err(other),
    };
    home::page(&visit.refreshed().await?, alert(&problem), status).await
}

async fn start(visit: &Visit) -> Result<String> {
    let request = &visit.request;
    let shares = ticked_shares(visit)?;
    if visit.form.get("method") == MORE_WAYS {
        return pay_with_more_ways(&request.app, &request.urls, &visit.visitor, &shares).await;
    }
    pay_invoices(&request.app, &request.urls, &visit.visitor, &shares, visit.form.method()?).await
}

fn ticked_shares(visit: &Visit) -> Result<Vec<Allocation>> {
    let mut shares = Vec::new();
    for name in visit.form.names() {
        let Some(id) = name.strip_prefix(BOX) else { continue };
        let invoice = visit.account.invoices.iter().find(|invoice| invoice.id.as_str() == id);
        let invoice = invoice.ok_or(Error::NotFound(Missing::Invoice))?;
        let shown = amount_text::typed(visit.form.get(name), invoice.currency)
            .map_err(PayRefusal::Unreadable)?;
        let amount = invoice.currency.money(shown).map_err(PayRefusal::Inexact)?;
        shares.push(Allocation { invoice: invoice.id.clone(), amount });
    }
    Ok(shares)
}

/// The return itself proves nothing, so the gateway is asked.
pub async fn back_from_gateway(visit: &Visit, attempt: &str) -> Result<Response> {
    let settled = match Id::parse(attempt) {
        Some(id) => settle_attempt(&visit.request.app, &id, Ask::LookUp).await,
        None => Err(Error::NotFound(Missing::Payment)),
    };
    let visit = &visit.refreshed().await?;
    let news = match settled {
        Ok(attempt) if is_own(visit, &attempt) => outcome(visit, &attempt),
        Ok(_) | Err(Error::NotFound(_)) => html! {},
        Err(error) => {
            tracing::warn!(%error, "a payment is left to its job");
            alert(&PayRefusal::EarlierPaymentUnknown(None).words(visit.frame.language))
        }
    };
    home::page(visit, news, StatusCode::OK).await
}

fn is_own(visit: &Visit, attempt: &Attempt) -> bool {
    let contact = &visit.visitor.contact;
    attempt.location == contact.location
        && contact.ids().any(|id| Some(id) == attempt.visitor.as_ref())
}

fn outcome(visit: &Visit, attempt: &Attempt) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let (AttemptState::Paid(id) | AttemptState::Pending(id) | AttemptState::Failed(id)) =
        &attempt.state
    else {
        return html! {};
    };
    let Some(payment) = visit.account.payments.iter().find(|payment| payment.id == *id) else {
        return html! {};
    };
    if status::of_transaction(payment, language).is_some_and(|state| state.tone == Tone::Bad) {
        return alert(frame.text("portal.payment_failed"));
    }
    let key = if payment.status == Status::Pending { "pay.debit_started" } else { "pay.received" };
    html! {
        p.thanks role="status" {
            strong { (frame.text("pay.thanks")) " " }
            (language.say(key, &[&language.amount(payment.sum())]))
            @if !payment.receipts_sent_to.is_empty() { " " (frame.text("pay.receipt_follows")) }
        }
    }
}
