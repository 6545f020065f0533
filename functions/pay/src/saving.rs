//! Saving a card or a bank account, as the autopay link and the portal both show it.

use maud::{Markup, html};
use shared::domain::autopay::{Agreement, Setup, SetupState};
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::Method;
use shared::invoices::find_wallet;
use shared::portal::Choice;
use shared::{App, Result};
use ui::pay_page::method_value;

use crate::frame::Frame;

/// Never ticked beforehand.
pub fn consent_box(frame: &Frame, is_required: bool, was_missed: bool) -> Markup {
    html! {
        label.consent {
            input type="checkbox" name="consent" value="1" required[is_required] autofocus[was_missed]
                aria-invalid=[was_missed.then_some("true")]
                aria-describedby=[was_missed.then_some("problem")];
            span { (Agreement::terms(&frame.location, frame.language)) }
        }
    }
}

pub fn choice_buttons(frame: &Frame, choices: &[Choice]) -> Markup {
    let label =
        |method| if method == Method::Bank { "autopay.with_bank" } else { "autopay.with_card" };
    html! {
        @for (index, choice) in choices.iter().enumerate() {
            button.second[index > 0] name="method" value=(method_value(choice.method)) {
                (frame.text(label(choice.method)))
            }
        }
        p.after.small.muted { (frame.say("autopay.next_page")) }
    }
}

pub fn what_autopay_does(frame: &Frame) -> Markup {
    html! {
        ul.points {
            @for key in ["autopay.point.due", "autopay.point.told", "autopay.point.stop"] {
                li { (frame.text(key)) }
            }
        }
    }
}

/// The pay page's own words for these speak of an invoice.
pub fn refusal_words(frame: &Frame, refusal: &PayRefusal) -> String {
    match refusal {
        PayRefusal::Method => frame.say("autopay.choose"),
        PayRefusal::GatewayRefused(_) => frame.say("autopay.unavailable"),
        other => other.words(frame.language),
    }
}

/// What has come of a visit to the gateway.
pub enum SetupResult {
    AutopayOn,
    Saved,
    /// Perhaps with the gateway's page on which the customer confirms the account.
    Waiting(Option<String>),
    Nothing,
    /// The gateway could not be asked.
    Unknown,
}

impl SetupResult {
    /// As things stand now, since the page can be opened again later.
    pub async fn of(app: &App, setup: &Setup) -> Result<Self> {
        Ok(match &setup.state {
            SetupState::Open | SetupState::Failed => Self::Nothing,
            SetupState::Waiting(url) => Self::Waiting(url.clone()),
            SetupState::Saved => match find_wallet(app, &setup.location, &setup.contact).await? {
                Some(wallet) if wallet.is_charged(&setup.id) => Self::AutopayOn,
                Some(wallet) if wallet.method(&setup.id).is_some() => Self::Saved,
                _ => Self::Nothing,
            },
        })
    }

    pub fn heading(&self, frame: &Frame) -> &'static str {
        frame.text(match self {
            Self::AutopayOn => "autopay.is_on",
            Self::Saved => "setup.saved",
            Self::Waiting(_) => "setup.waiting",
            Self::Nothing => "setup.nothing",
            Self::Unknown => "setup.unknown",
        })
    }

    pub fn explanation(&self, frame: &Frame) -> Markup {
        let key = match self {
            Self::AutopayOn => "autopay.is_on.text",
            Self::Saved => "setup.saved.text",
            Self::Waiting(Some(_)) => "setup.deposits.text",
            Self::Waiting(None) => "setup.waiting.text",
            Self::Nothing => "setup.nothing.text",
            Self::Unknown => "setup.unknown.text",
        };
        html! {
            p { (frame.say(key)) }
            @if let Self::Waiting(Some(url)) = self {
                a.button href=(url) rel="noreferrer" { (frame.text("pay.verify_link")) }
            }
        }
    }
}
