//! The sandbox gateway's hosted page.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::Urls;
use shared::domain::ids::{AttemptId, Id};
use shared::domain::language::Language;
use shared::domain::transaction::Method;
use shared::payments::sandbox_gateway::{
    self, DECLINED_CARD, PAYING_CARD, RETURNED_ENDING, SandboxSession, Submission, find_session,
};
use shared::ports::Outcome;
use ui::pay_page::{alert, branded};
use web::PublicRequest;

use crate::error_page::PageResult;
use crate::form::PayerForm;

pub async fn show(request: PublicRequest) -> PageResult {
    let session = session_in_path(&request).await?;
    let submission = match session.outcome(request.app.now()) {
        Outcome::Open => None,
        Outcome::Expired => Some(Submission::Expired),
        _ => Some(Submission::Taken),
    };
    page(&request, &session, submission).await
}

pub async fn submit(request: PublicRequest, form: PayerForm) -> PageResult {
    let session = session_in_path(&request).await?;
    let number = form.get(number_field(&session));
    let should_fail = form.get("outcome") == "fail";
    let submission =
        sandbox_gateway::submit(&request.app, session.id.as_str(), number, should_fail).await?;
    page(&request, &session, Some(submission)).await
}

async fn session_in_path(request: &PublicRequest) -> shared::Result<SandboxSession> {
    let attempt: AttemptId = request.id("id")?;
    Ok(find_session(&request.app, attempt.as_str()).await?.value)
}

fn number_field(session: &SandboxSession) -> &'static str {
    if session.method == Method::Bank { "account_number" } else { "card_number" }
}

const NOT_AN_ACCOUNT: &str = "An account number has 4 to 17 digits. Make one up.";
const NOT_A_TEST_CARD: &str =
    "That is not a test card number. Use one of those below, never a real card.";
const DECLINED: &str = "The card was declined, and nothing was charged. Try another card.";
const EXPIRED: &str = "This payment page has expired or was replaced, and nothing was charged. \
    Start again from the invoice.";

async fn page(
    request: &PublicRequest,
    session: &SandboxSession,
    submission: Option<Submission>,
) -> PageResult {
    let urls = &request.urls;
    let (status, problem) = match submission {
        None => (StatusCode::OK, None),
        Some(Submission::Taken) => {
            let pay_page = urls.pay_return(&session.invoice, &session.id);
            return Ok(Redirect::to(&pay_page).into_response());
        }
        Some(Submission::NotATestNumber) if session.method == Method::Bank => {
            (StatusCode::UNPROCESSABLE_ENTITY, Some(NOT_AN_ACCOUNT))
        }
        Some(Submission::NotATestNumber) => {
            (StatusCode::UNPROCESSABLE_ENTITY, Some(NOT_A_TEST_CARD))
        }
        Some(Submission::Declined) => (StatusCode::PAYMENT_REQUIRED, Some(DECLINED)),
        Some(Submission::Expired) => (StatusCode::GONE, Some(EXPIRED)),
    };
    let content = html! {
        section.card {
            div.top { h1 { "Test payment for " bdi { (session.description) } } }
            p.amount { (session.currency.of(session.amount)) }
            @if let Some(problem) = problem { (alert(problem)) }
            @if submission != Some(Submission::Expired) { (number_form(urls, session, problem.is_some())) }
            p.back.small { a href=(urls.pay_page(&session.invoice)) { "Back to the invoice" } }
        }
    };
    let location = request.app.location(&session.location).await?;
    let title = format!("Test payment · {}", location.name);
    Ok(branded(&location, urls, Language::English, title, content).respond(status))
}

fn number_form(urls: &Urls, session: &SandboxSession, has_problem: bool) -> Markup {
    let by_bank = session.method == Method::Bank;
    html! {
        form.pay method="post" action=(urls.sandbox_checkout(&session.id)) {
            label for="card" { @if by_bank { "Account number" } @else { "Card number" } }
            div.field {
                input #card name=(number_field(session)) inputmode="numeric" autocomplete="off" required autofocus
                    aria-invalid=[has_problem.then_some("true")]
                    aria-describedby=(if has_problem { "problem hint" } else { "hint" });
            }
            p.small.muted #hint {
                @if by_bank {
                    "Any account is pending for three days and then settles. One that ends in "
                    code { (RETURNED_ENDING) } " is returned two days after that."
                } @else {
                    code { (in_fours(PAYING_CARD)) } " pays." br;
                    code { (in_fours(DECLINED_CARD)) } " is refused by the bank."
                }
            }
            button { "Pay " (session.currency.of(session.amount)) }
            @if by_bank { button.second name="outcome" value="fail" { "Start a debit that will fail" } }
        }
    }
}

fn in_fours(digits: &str) -> String {
    digits.as_bytes().chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")
}
