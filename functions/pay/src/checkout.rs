//! The sandbox gateway's hosted page, which takes a payment or saves a method.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::domain::autopay::Decline;
use shared::domain::ids::{AttemptId, Id, LocationId};
use shared::domain::language::Language;
use shared::domain::transaction::Method;
use shared::payments::sandbox_gateway::{
    self, DECLINED_CARD, FAILING_CARDS, PAYING_CARD, RETURNED_ENDING, SandboxSession, SandboxSetup,
    Submission, find_page, find_setup, submit_saved, submit_setup,
};
use shared::ports::{Outcome, SetupOutcome};
use shared::{Error, Result, Urls};
use ui::pay_page::{alert, branded};
use web::PublicRequest;

use crate::error_page::PageResult;
use crate::form::PayerForm;

const NOT_AN_ACCOUNT: &str = "An account number has 4 to 17 digits. Make one up.";
const NOT_A_TEST_CARD: &str =
    "That is not a test card number. Use one of those below, never a real card.";
const DECLINED: &str = "The card was declined, and nothing was charged. Try another card.";
const EXPIRED: &str = "This payment page has expired or was replaced, and nothing was charged. \
    Go back and start again.";

enum Visit {
    Payment(Box<SandboxSession>),
    Setup(Box<SandboxSetup>),
}

pub async fn show(request: PublicRequest) -> PageResult {
    let visit = Visit::in_path(&request).await?;
    let now = request.app.now();
    let submission = match &visit {
        Visit::Payment(session) => match session.outcome(now) {
            Outcome::Open => None,
            Outcome::Expired => Some(Submission::Expired),
            _ => Some(Submission::Taken),
        },
        Visit::Setup(own) => match own.outcome(now) {
            SetupOutcome::Open => None,
            SetupOutcome::Failed => Some(Submission::Expired),
            _ => Some(Submission::Taken),
        },
    };
    page(&request, &visit, submission).await
}

pub async fn submit(request: PublicRequest, form: PayerForm) -> PageResult {
    let app = &request.app;
    let visit = Visit::in_path(&request).await?;
    let id = request.variable("id");
    let number = form.get(visit.number_field());
    let should_fail = form.get("outcome") == "fail";
    let submission = match (&visit, form.get("saved")) {
        (Visit::Setup(_), _) => {
            app.transact(|tx| Box::pin(submit_setup(tx, id, number, should_fail))).await?
        }
        (Visit::Payment(_), "") => sandbox_gateway::submit(app, id, number, should_fail).await?,
        (Visit::Payment(_), token) => submit_saved(app, id, token).await?,
    };
    page(&request, &visit, Some(submission)).await
}

impl Visit {
    async fn in_path(request: &PublicRequest) -> Result<Self> {
        let id: AttemptId = request.id("id")?;
        match find_page(&request.app, id.as_str()).await {
            Err(missing @ Error::NotFound(_)) => {
                let setup = find_setup(&request.app, id.as_str()).await?;
                Ok(Self::Setup(setup.ok_or(missing)?.into()))
            }
            found => Ok(Self::Payment(found?.into())),
        }
    }

    fn location(&self) -> &LocationId {
        match self {
            Self::Payment(session) => &session.location,
            Self::Setup(own) => &own.setup.location,
        }
    }

    fn is_by_bank(&self) -> bool {
        match self {
            Self::Payment(session) => session.method == Method::Bank,
            Self::Setup(own) => own.setup.method == Method::Bank,
        }
    }

    fn number_field(&self) -> &'static str {
        if self.is_by_bank() { "account_number" } else { "card_number" }
    }

    fn afterwards(&self, urls: &Urls) -> String {
        match self {
            Self::Payment(session) if session.in_portal => {
                urls.portal_return(&session.location, &session.id)
            }
            Self::Payment(session) => urls.pay_return(&session.invoice, &session.id),
            Self::Setup(own) => urls.after_setup(&own.setup),
        }
    }

    fn way_back(&self, urls: &Urls) -> Markup {
        let (url, label) = match self {
            Self::Payment(session) if session.in_portal => {
                (urls.portal(&session.location), "Back to your account")
            }
            Self::Payment(session) => (urls.pay_page(&session.invoice), "Back to the invoice"),
            Self::Setup(own) => (urls.after_setup(&own.setup), "Go back without saving"),
        };
        html! { p.back.small { a href=(url) { (label) } } }
    }

    fn heading(&self) -> Markup {
        html! {
            @match self {
                Self::Payment(session) => {
                    div.top { h1 { "Test payment for " bdi { (session.description) } } }
                    p.amount { (session.currency.of(session.amount)) }
                }
                Self::Setup(_) => {
                    div.top { h1 { "Test payment method" } }
                    p.amount { @if self.is_by_bank() { "Save an account" } @else { "Save a card" } }
                    p.muted { "Nothing is charged on this page." }
                }
            }
        }
    }

    fn saved_buttons(&self, action: &str) -> Markup {
        html! {
            @if let Self::Payment(session) = self {
                @if !session.saved.is_empty() {
                    form.pay method="post" action=(action) aria-label="Saved payment methods" {
                        @for method in &session.saved {
                            button.second name="saved" value=(method.token) {
                                "Pay with " (method.words(Language::English))
                            }
                        }
                    }
                }
            }
        }
    }

    fn number_form(&self, action: &str, has_problem: bool) -> Markup {
        let by_bank = self.is_by_bank();
        let (label, failing_label) = match self {
            Self::Payment(session) => (
                format!("Pay {}", session.currency.of(session.amount)),
                "Start a debit that will fail",
            ),
            Self::Setup(_) => ("Save".into(), "Save an account whose debits fail"),
        };
        html! {
            form.pay method="post" action=(action) {
                label for="card" { @if by_bank { "Account number" } @else { "Card number" } }
                div.field {
                    input #card name=(self.number_field()) inputmode="numeric" autocomplete="off" required autofocus
                        aria-invalid=[has_problem.then_some("true")]
                        aria-describedby=(if has_problem { "problem hint" } else { "hint" });
                }
                p.small.muted #hint { (self.hint()) }
                button { (label) }
                @if by_bank { button.second name="outcome" value="fail" { (failing_label) } }
            }
        }
    }

    fn hint(&self) -> Markup {
        html! {
            @if self.is_by_bank() {
                "A debit of any account is pending for three days and then settles. If the account ends in "
                code { (RETURNED_ENDING) } ", it is returned two days after that."
            } @else {
                code { (in_fours(PAYING_CARD)) } " pays." br;
                code { (in_fours(DECLINED_CARD)) } " is refused by the bank."
                @if matches!(self, Self::Setup(_)) {
                    @for (number, decline) in FAILING_CARDS {
                        br; code { (in_fours(number)) } " is saved, and then " (failure(decline))
                    }
                }
            }
        }
    }
}

async fn page(
    request: &PublicRequest,
    visit: &Visit,
    submission: Option<Submission>,
) -> PageResult {
    let urls = &request.urls;
    let (status, problem) = match submission {
        None => (StatusCode::OK, None),
        Some(Submission::Taken) => return Ok(Redirect::to(&visit.afterwards(urls)).into_response()),
        Some(Submission::NotATestNumber) if visit.is_by_bank() => {
            (StatusCode::UNPROCESSABLE_ENTITY, Some(NOT_AN_ACCOUNT))
        }
        Some(Submission::NotATestNumber) => {
            (StatusCode::UNPROCESSABLE_ENTITY, Some(NOT_A_TEST_CARD))
        }
        Some(Submission::Declined) => (StatusCode::PAYMENT_REQUIRED, Some(DECLINED)),
        Some(Submission::Expired) => (StatusCode::GONE, Some(EXPIRED)),
    };
    let action = urls.at(&request.path);
    let content = html! {
        section.card {
            (visit.heading())
            @if let Some(problem) = problem { (alert(problem)) }
            @if submission != Some(Submission::Expired) {
                (visit.number_form(&action, problem.is_some()))
                (visit.saved_buttons(&action))
            }
            (visit.way_back(urls))
        }
    };
    let location = request.app.location(visit.location()).await?;
    let title = format!("Test payment · {}", location.name);
    Ok(branded(&location, urls, Language::English, title, content).respond(status))
}

fn failure(decline: Decline) -> &'static str {
    match decline {
        Decline::Soft => "declined on every try.",
        Decline::Hard => "declined for good.",
        Decline::NeedsPayer => "needs the payer to confirm.",
    }
}

fn in_fours(digits: &str) -> String {
    digits.as_bytes().chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")
}
