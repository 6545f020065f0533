//! The line that says what was just done. It travels in a cookie, which the page that shows it
//! removes. So it shows once, and no link can put words on a screen.

use std::fmt::Display;

use axum::http::HeaderMap;
use axum::response::{IntoResponse, Redirect, Response};
use ui::components::{Notice, Tone};
use ui::cookies::Cookie;
use web::Params;

use crate::error::Answer;
use crate::request::DashboardRequest;

const COOKIE: Cookie = Cookie { name: "duebook_notice", lifetime_seconds: 60 };

/// So that the cookie stays under a browser's 4 KB in any script.
const TEXT_CHARS: usize = 300;

/// The outcomes that need no words of their own.
#[derive(Clone, Copy)]
pub enum Confirmation {
    Saved,
    Deleted,
    Sent,
    Issued,
    Reminded,
    Recorded,
    Refunded,
    RefundPending,
    RefundFailed,
    Credited,
    Voided,
    WrittenOff,
    Copied,
    Refreshed,
    BooksClosed,
    BooksReopened,
    CreditApplied,
    Merged,
    StatementsSent,
    Scheduled,
    CalledOff,
    Queued,
    QuoteSaved,
    QuoteSent,
    QuoteIssued,
    QuoteAccepted,
    QuoteDeclined,
    QuoteExpired,
    QuoteCopied,
    ScheduleSaved,
    ScheduleRemoved,
    ItemSaved,
}

impl Confirmation {
    fn text(self) -> &'static str {
        match self {
            Self::Saved => "Saved.",
            Self::Deleted => "Deleted.",
            Self::Sent => "The email is on its way.",
            Self::Issued => "The invoice is issued. No email was sent.",
            Self::Reminded => "The reminder is on its way.",
            Self::Recorded => "The payment is recorded.",
            Self::Refunded => "The refund is made.",
            Self::RefundPending => "The refund is under way. It shows here once it is confirmed.",
            Self::RefundFailed => "The payment provider refused the refund. No money has moved.",
            Self::Credited => "The credit note is issued.",
            Self::Voided => "Voided.",
            Self::WrittenOff => "The balance is written off.",
            Self::Copied => "This is a new draft, copied from the invoice.",
            Self::Refreshed => {
                "Your details and the customer's are up to date. The earlier revision is kept."
            }
            Self::BooksClosed => "The books are closed.",
            Self::BooksReopened => "The books are reopened.",
            Self::CreditApplied => "The credit is applied.",
            Self::Merged => "The customers are merged. A long history takes a moment to move.",
            Self::StatementsSent => "The statements are on their way.",
            Self::Scheduled => "The invoice is scheduled.",
            Self::CalledOff => "It is no longer scheduled. No email was sent.",
            Self::Queued => "It will be tried again now.",
            Self::QuoteSaved => "The quote is saved. No email was sent.",
            Self::QuoteSent => "The quote is on its way.",
            Self::QuoteIssued => "The quote is issued. No email was sent.",
            Self::QuoteAccepted => "The quote is accepted, and its invoice is issued.",
            Self::QuoteDeclined => "The quote is marked as declined.",
            Self::QuoteExpired => "The quote has expired.",
            Self::QuoteCopied => "This is a new draft, copied from the quote.",
            Self::ScheduleSaved => "The payment plan is saved. No email was sent.",
            Self::ScheduleRemoved => "The payment plan is removed.",
            Self::ItemSaved => "The item is saved.",
        }
    }
}

/// What a screen says once, after an action.
#[derive(Clone)]
pub struct Outcome {
    is_good: bool,
    text: String,
}

impl Outcome {
    pub fn good(text: impl Into<String>) -> Self {
        Self { is_good: true, text: text.into() }
    }

    /// For an action that did less than was asked.
    pub fn warning(text: impl Into<String>) -> Self {
        Self { is_good: false, text: text.into() }
    }

    /// The one that waits for the page at `path`. Another tab's page leaves it alone.
    pub fn waiting(headers: &HeaderMap, path: &str) -> Option<Self> {
        let cookie = Params::parse(COOKIE.read(headers)?.as_bytes());
        let text = cookie.get("text").filter(|_| cookie.get("for") == Some(path))?;
        Some(Self { is_good: cookie.get("tone") == Some("good"), text: text.into() })
    }

    pub fn notice(&self) -> Notice {
        Notice::new(if self.is_good { Tone::Good } else { Tone::Warn }, &self.text).announced()
    }
}

impl From<Confirmation> for Outcome {
    fn from(what: Confirmation) -> Self {
        Self { is_good: !matches!(what, Confirmation::RefundFailed), text: what.text().into() }
    }
}

impl DashboardRequest {
    /// Leads on to a page that says what was done. `path` follows `/dashboard`, and may have a query.
    pub fn done(&self, path: impl Display, outcome: impl Into<Outcome>) -> Answer {
        let Outcome { is_good, text } = outcome.into();
        let address = format!("/dashboard{path}");
        let cookie = form_urlencoded::Serializer::new(String::new())
            .append_pair("for", address.split(['?', '#']).next().unwrap_or_default())
            .append_pair("tone", if is_good { "good" } else { "warning" })
            .append_pair("text", &text.chars().take(TEXT_CHARS).collect::<String>())
            .finish();
        let mut response = Redirect::to(&self.urls.at(&address)).into_response();
        COOKIE.write(&mut response, &self.urls, Some(&cookie));
        Ok(response)
    }

    /// Back to this very screen, with its filters.
    pub fn done_here(&self, outcome: impl Into<Outcome>) -> Answer {
        self.done(self.own_path(&[]), outcome)
    }

    pub fn mark_outcome_as_shown(&self, page: &mut Response) {
        if self.outcome.is_some() {
            COOKIE.write(page, &self.urls, None);
        }
    }
}
