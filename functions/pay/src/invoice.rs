//! The pay page's routes.

use axum::http::{Method as Verb, StatusCode};
use axum::response::{IntoResponse, Redirect};
use shared::documents::{Content, Document};
use shared::domain::amount_text;
use shared::domain::attempt::AttemptState;
use shared::domain::ids::{Id, InvoiceId, TransactionId};
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::Method;
use shared::invoices::credit_notes::credit_notes_of;
use shared::invoices::views::record_view;
use shared::invoices::{PublicInvoice, public_invoice};
use shared::payments::{self, Ask, settle_attempt, start_payment, transactions_of};
use shared::{Error, Result};
use web::Visit;
use web::v2::transaction::method_name;

use crate::form::Form;
use crate::trouble::Shown;
use crate::view::{News, View};

pub async fn show(visit: Visit, verb: Verb) -> Shown {
    let id = visit.query.get("id").and_then(id_in).ok_or(Error::NotFound("Invoice"))?;
    let just_paid = returning_payer(&visit, &id).await;
    let found = public_invoice(&visit.app, &id).await?;
    if verb == Verb::GET
        && visit.query.get("attempt").is_none()
        && let Err(error) = record_view(&visit.app, &found.invoice, visit.from).await
    {
        tracing::warn!(%error, "a view was not recorded");
    }
    page(&visit, found, just_paid.map_or(News::None, News::Paid), StatusCode::OK).await
}

/// The id in a link as people pass it on: pasted whole, or with a sentence's full stop.
fn id_in(text: &str) -> Option<InvoiceId> {
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());
    words
        .find(|word| word.len() == 24 && word.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .and_then(|word| Id::parse(&word.to_ascii_lowercase()))
}

/// The return from a gateway proves nothing, so the gateway is asked.
async fn returning_payer(visit: &Visit, invoice: &InvoiceId) -> Option<TransactionId> {
    match settle_attempt(&visit.app, &Id::parse(visit.query.get("attempt")?)?, Ask::LookUp).await {
        Ok(attempt) => match attempt.state {
            AttemptState::Paid(transaction) | AttemptState::Pending(transaction)
                if attempt.invoice == *invoice =>
            {
                Some(transaction)
            }
            _ => None,
        },
        Err(Error::NotFound(_)) => None,
        Err(error) => {
            tracing::warn!(%error, "a payment is left to its job");
            None
        }
    }
}

/// For a payer who reloads the address of a refused form.
pub async fn back_to_page(visit: Visit) -> Shown {
    Ok(Redirect::to(&visit.urls.pay_page(&visit.id("id")?)).into_response())
}

pub async fn pay(visit: Visit, form: Form) -> Shown {
    let id = visit.id("id")?;
    let refusal = match start(&visit, &id, &form).await {
        Ok(gateway_page) => return Ok(Redirect::to(&gateway_page).into_response()),
        Err(Error::PayRefused(refusal)) => refusal,
        Err(other) => return Err(other.into()),
    };
    let status = match refusal {
        PayRefusal::NotPayable(_) | PayRefusal::EarlierPaymentArrived | PayRefusal::Overtaken => {
            StatusCode::CONFLICT
        }
        PayRefusal::TooManyAttempts => StatusCode::TOO_MANY_REQUESTS,
        _ => StatusCode::UNPROCESSABLE_ENTITY,
    };
    let typed = (status == StatusCode::UNPROCESSABLE_ENTITY)
        .then(|| form.get("amount").chars().take(32).collect());
    page(&visit, public_invoice(&visit.app, &id).await?, News::Refused { refusal, typed }, status)
        .await
}

async fn start(visit: &Visit, id: &InvoiceId, form: &Form) -> Result<String> {
    let PublicInvoice { invoice, standing, .. } = public_invoice(&visit.app, id).await?;
    if !standing.is_payable() {
        return Err(PayRefusal::NotPayable(standing).into());
    }
    let named = |method: &Method| [method_name(*method), ""].contains(&form.get("method"));
    let method = [Method::Card, Method::Bank].into_iter().find(named).ok_or(PayRefusal::Method)?;
    let typed = match form.get("amount") {
        "" => return Err(PayRefusal::NotPositive.into()),
        text => amount_text::typed(text, invoice.currency).map_err(PayRefusal::Unreadable)?,
    };
    let amount = invoice.currency.money(typed).map_err(PayRefusal::Inexact)?;
    start_payment(&visit.app, &visit.urls, id, amount, method).await
}

async fn page(visit: &Visit, found: PublicInvoice, news: News, status: StatusCode) -> Shown {
    let (app, PublicInvoice { invoice, location, standing }) = (&visit.app, &found);
    let content = Content::Invoice(Box::new(invoice.value.clone()));
    let document = Document::gather(app, &visit.urls, location.clone(), content).await?;
    let view = View {
        transactions: transactions_of(app, &location.id, std::slice::from_ref(invoice)).await?,
        credit_notes: credit_notes_of(app, invoice).await?,
        offer: payments::offer(app, location, invoice),
        urls: &visit.urls,
        standing: *standing,
        language: document.language,
        document: &document,
        invoice,
        location,
        news,
    };
    Ok(view.page()?.respond(status))
}
