//! All that has happened to a quote, with who answered which revision.

use maud::{Markup, html};
use shared::domain::audit::Actor;
use shared::domain::quote::{Answer, Offered, QuoteStep};
use shared::quote_history::{Happened, QuoteHistoryItem};

use crate::error::Result;
use crate::request::DashboardRequest;
use crate::timeline::{self, email_in_words};

pub async fn card(request: &DashboardRequest, history: &[QuoteHistoryItem]) -> Result<Markup> {
    let lines = history.iter().map(|event| (&event.audit, in_words(request, &event.happened)));
    timeline::card(request, lines.collect()).await
}

fn in_words(request: &DashboardRequest, happened: &Happened) -> Markup {
    let step = match happened {
        Happened::Mail(email) => return html! { bdi { (email_in_words(email)) } },
        Happened::Step(step) => step,
    };
    html! {
        @match step {
            QuoteStep::Revised(offered) => { (happened.text()) ": " (request.money(offered.total())) }
            QuoteStep::SendRequested => "Email requested",
            QuoteStep::ReminderRequested => "Reminder requested",
            QuoteStep::Accepted(offered, answer, _) => (answered(request, "accepted", *offered, answer)),
            QuoteStep::Declined(offered, answer) => (answered(request, "declined", *offered, answer)),
            _ => (happened.text()),
        }
    }
}

fn answered(request: &DashboardRequest, verb: &str, offered: Offered, answer: &Answer) -> Markup {
    html! {
        bdi { (answer.name.as_deref().unwrap_or("The customer")) }
        " " (verb) " revision " (offered.revision) " for " (request.money(offered.total()))
        @if let Some(reason) = &answer.reason { div.small.written dir="auto" { "“" (reason) "”" } }
        div.small.muted {
            @if answer.given.by == Actor::Payer { "Answered online" } @else { "Recorded by your team" }
            @if let Some(address) = answer.from { ", from IP address " (address.to_string()) }
        }
    }
}
