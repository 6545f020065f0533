//! The sandbox gateway's hosted page.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect};
use maud::html;
use shared::domain::ids::{AttemptId, Id};
use shared::domain::language::Language;
use shared::domain::transaction::Method;
use shared::payments::sandbox_gateway::{
    self, DECLINED_CARD, PAYING_CARD, RETURNED_ENDING, SandboxSession, Verdict, find_session,
};
use shared::ports::Outcome;
use web::Visit;

use crate::form::Form;
use crate::frame::{alert, branded};
use crate::trouble::Shown;

pub async fn show(visit: Visit) -> Shown {
    let session = find_session(&visit.app, visit.id::<AttemptId>("id")?.as_str()).await?;
    let verdict = match session.outcome(visit.app.now()) {
        Outcome::Open => None,
        Outcome::Expired => Some(Verdict::Expired),
        _ => Some(Verdict::Taken),
    };
    page(&visit, &session, verdict).await
}

pub async fn submit(visit: Visit, form: Form) -> Shown {
    let session = find_session(&visit.app, visit.id::<AttemptId>("id")?.as_str()).await?;
    let verdict = sandbox_gateway::submit(
        &visit.app,
        session.id.as_str(),
        form.get(field(&session)),
        form.get("outcome") == "fail",
    )
    .await?;
    page(&visit, &session, Some(verdict)).await
}

fn field(session: &SandboxSession) -> &'static str {
    if session.method == Method::Bank { "account_number" } else { "card_number" }
}

async fn page(visit: &Visit, session: &SandboxSession, verdict: Option<Verdict>) -> Shown {
    let by_bank = session.method == Method::Bank;
    let (status, problem) = match verdict {
        None => (StatusCode::OK, None),
        Some(Verdict::NotATestNumber) if by_bank => (
            StatusCode::UNPROCESSABLE_ENTITY,
            Some("An account number has 4 to 17 digits. Make one up."),
        ),
        Some(Verdict::Taken) => {
            return Ok(
                Redirect::to(&visit.urls.pay_return(&session.invoice, &session.id)).into_response()
            );
        }
        Some(Verdict::Declined) => (
            StatusCode::PAYMENT_REQUIRED,
            Some("The card was declined, and nothing was charged. Try another card."),
        ),
        Some(Verdict::NotATestNumber) => (
            StatusCode::UNPROCESSABLE_ENTITY,
            Some("That is not a test card number. Use one of those below, never a real card."),
        ),
        Some(Verdict::Expired) => (
            StatusCode::GONE,
            Some(
                "This payment page has expired or was replaced, and nothing was charged. Start again from the invoice.",
            ),
        ),
    };
    let amount = session.currency.of(session.amount);
    let in_fours = |number: &str| {
        number.as_bytes().chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")
    };
    let content = html! {
        section.card {
            div.top { h1 { "Test payment for " bdi { (session.description) } } }
            p.amount { (amount) }
            @if let Some(problem) = problem { (alert(problem)) }
            @if verdict != Some(Verdict::Expired) {
                form.pay method="post" action=(visit.urls.sandbox_checkout(&session.id)) {
                    label for="card" { @if by_bank { "Account number" } @else { "Card number" } }
                    div.field {
                        input #card name=(field(session)) inputmode="numeric" autocomplete="off" required autofocus
                            aria-invalid=[problem.map(|_| "true")]
                            aria-describedby=(if problem.is_some() { "problem hint" } else { "hint" });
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
                    button { "Pay " (amount) }
                    @if by_bank { button.second name="outcome" value="fail" { "Start a debit that will fail" } }
                }
            }
            p.back.small { a href=(visit.urls.pay_page(&session.invoice)) { "Back to the invoice" } }
        }
    };
    let location = visit.app.location(&session.location).await?;
    Ok(branded(
        &location,
        &visit.urls,
        Language::English,
        format!("Test payment · {}", location.name),
        content,
    )
    .respond(status))
}
