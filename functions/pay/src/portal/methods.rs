//! A customer's saved methods, and their consent to automatic payment.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use render::status::Tone;
use shared::autopay::settle_setup;
use shared::domain::autopay::{Consent, EndReason, SavedMethod, Wallet};
use shared::domain::ids::{Id, SetupId};
use shared::domain::refusal::PayRefusal;
use shared::portal::{
    Choice, SaveMethod, agree_to_autopay, choices, remove_method, save_method, stop_autopay,
};
use shared::{Error, Missing, Result};
use ui::components::status_badge;
use ui::pay_page::alert;

use super::layout::Tab;
use super::visit::Visit;
use crate::error_page::status_of;
use crate::saving::{SetupResult, choice_buttons, consent_box, refusal_words, what_autopay_does};

pub async fn show(visit: Arc<Visit>) -> Result<Response> {
    let Some(setup) = visit.request.query.get("setup").and_then(SetupId::parse) else {
        return page(&visit, confirmation(&visit), None, StatusCode::OK).await;
    };
    let app = &visit.request.app;
    let result = match settle_setup(app, &visit.frame.location.id, &setup).await {
        Ok(setup) if setup.contact == visit.visitor.contact.id => {
            Some(SetupResult::of(app, &setup).await?)
        }
        Ok(_) | Err(Error::NotFound(_)) => None,
        Err(error) => {
            tracing::warn!(%error, "a saved method is left to its job");
            Some(SetupResult::Unknown)
        }
    };
    let news = result.map(|result| setup_news(&visit, &result)).unwrap_or_default();
    page(&visit.refreshed().await?, news, None, StatusCode::OK).await
}

pub async fn add(visit: Arc<Visit>) -> Result<Response> {
    let Visit { request, visitor, form, frame, .. } = &*visit;
    let started = async {
        let command =
            SaveMethod { method: form.method()?, agrees: form.has_consent(), from: request.from };
        save_method(&request.app, &request.urls, visitor, command).await
    };
    match started.await {
        Ok(gateway_page) => Ok(Redirect::to(&gateway_page).into_response()),
        Err(Error::PayRefused(refusal)) => {
            page(&visit, alert(&refusal_words(frame, &refusal)), None, status_of(&refusal)).await
        }
        Err(other) => Err(other),
    }
}

pub async fn remove(visit: Arc<Visit>) -> Result<Response> {
    let Visit { request, visitor, .. } = &*visit;
    let id: SetupId = request.id("method")?;
    request.app.transact(|tx| Box::pin(remove_method(tx, visitor, &id))).await?;
    Ok(visit.go_to("/methods?done=removed"))
}

pub async fn turn_on(visit: Arc<Visit>) -> Result<Response> {
    let Visit { request, visitor, account, .. } = &*visit;
    let id: SetupId = request.id("method")?;
    if !visit.form.has_consent() {
        let wallet = account.wallet.as_ref();
        wallet.and_then(|own| own.method(&id)).ok_or(Error::NotFound(Missing::PaymentMethod))?;
        return page(&visit, html! {}, Some(&id), StatusCode::UNPROCESSABLE_ENTITY).await;
    }
    request.app.transact(|tx| Box::pin(agree_to_autopay(tx, visitor, &id, request.from))).await?;
    Ok(visit.go_to("/methods?done=on"))
}

pub async fn turn_off(visit: Arc<Visit>) -> Result<Response> {
    visit.request.app.transact(|tx| Box::pin(stop_autopay(tx, &visit.visitor))).await?;
    Ok(visit.go_to("/methods?done=off"))
}

fn consent_in_force(visit: &Visit) -> Option<&Consent> {
    visit.account.wallet.as_ref().and_then(Wallet::consent)
}

fn confirmation(visit: &Visit) -> Markup {
    let key = match (visit.request.query.get("done"), consent_in_force(visit)) {
        (Some("removed"), _) => "portal.method.removed",
        (Some("on"), Some(_)) => "autopay.is_on.text",
        (Some("off"), None) => "autopay.is_off.text",
        _ => return html! {},
    };
    html! { p.thanks role="status" { (visit.frame.say(key)) } }
}

fn setup_news(visit: &Visit, result: &SetupResult) -> Markup {
    let is_good = matches!(result, SetupResult::AutopayOn | SetupResult::Saved);
    html! {
        div.thanks.neutral[!is_good] role="status" {
            strong { (result.heading(&visit.frame)) }
            (result.explanation(&visit.frame))
        }
    }
}

/// `unticked` is the method that was to be charged, but without the box.
async fn page(
    visit: &Visit,
    news: Markup,
    unticked: Option<&SetupId>,
    status: StatusCode,
) -> Result<Response> {
    let frame = &visit.frame;
    let choices = choices(&visit.request.app, &frame.location, &visit.visitor.contact).await?;
    let wallet = visit.account.wallet.as_ref();
    let content = html! {
        section.card aria-labelledby="autopay" {
            h1.unseen { (frame.text("portal.methods")) }
            (news)
            (autopay_state(visit))
            @if let Some(consent) = consent_in_force(visit) {
                p.state { (agreed(visit, consent)) }
                form method="post" action=(frame.portal("/autopay/stop")) {
                    (visit.token_field())
                    button.second { (frame.text("autopay.stop")) }
                    p.after.small.muted { (frame.say("autopay.stop.text")) }
                }
            } @else {
                (what_autopay_does(frame))
            }
            @if let Some(wallet) = wallet { (earlier_consents(visit, wallet)) }
        }
        @if let Some(wallet) = wallet.filter(|wallet| !wallet.methods.is_empty()) {
            section.card aria-labelledby="saved" {
                h2 #saved { (frame.text("portal.method.saved")) }
                ul.methods {
                    @for method in wallet.methods.iter().rev() {
                        li { (saved_method(visit, wallet, method, unticked == Some(&method.id))) }
                    }
                }
            }
        }
        (add_card(visit, &choices))
    };
    Ok(visit.page(Tab::Methods, frame.text("portal.methods"), content).respond(status))
}

/// The heading of a card, and whether automatic payment is on.
pub fn autopay_state(visit: &Visit) -> Markup {
    let frame = &visit.frame;
    let consent = consent_in_force(visit);
    let latest = visit.account.wallet.as_ref().and_then(|wallet| wallet.consents.last());
    let reason = latest.and_then(|consent| consent.end.as_ref()).map(|end| end.reason);
    let (tone, key) =
        if consent.is_some() { (Tone::Good, "portal.on") } else { (Tone::Neutral, "portal.off") };
    html! {
        div.top { h2 #autopay { (frame.text("autopay")) } (status_badge(tone, frame.text(key))) }
        p.lead {
            @if let Some(consent) = consent {
                (frame.language.say("portal.autopay.with", &[&consent.method.words(frame.language)]))
            } @else if matches!(reason, Some(EndReason::Declined | EndReason::TakenBack)) {
                (frame.text("portal.autopay.declined"))
            } @else {
                (frame.text("portal.autopay.pitch"))
            }
        }
    }
}

fn agreed(visit: &Visit, consent: &Consent) -> String {
    let frame = &visit.frame;
    let day = frame.language.date(frame.location.zone.day(consent.agreement.at));
    frame.language.say("autopay.agreed", &[&day, &consent.agreement.terms])
}

fn earlier_consents(visit: &Visit, wallet: &Wallet) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    html! {
        @if wallet.consents.iter().any(|consent| consent.end.is_some()) {
            details.more.small {
                summary { (frame.text("portal.autopay.earlier")) }
                @for consent in wallet.consents.iter().rev() {
                    @if let Some(end) = &consent.end {
                        @let day = language.date(frame.location.zone.day(end.audit.at));
                        p.aside {
                            strong { (consent.method.words(language)) }
                            " · " (language.say("portal.autopay.ended", &[&day])) br;
                            span.muted { (agreed(visit, consent)) }
                        }
                    }
                }
            }
        }
    }
}

fn saved_method(visit: &Visit, wallet: &Wallet, method: &SavedMethod, was_missed: bool) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let name = method.words(language);
    let is_charged = wallet.is_charged(&method.id);
    let action = |name: &str| frame.portal(format_args!("/methods/{}/{name}", method.id));
    let saved_on = language.date(frame.location.zone.day(method.saved));
    html! {
        div.top {
            strong { (name) }
            @if is_charged { (status_badge(Tone::Good, frame.text("autopay"))) }
        }
        p.small.muted {
            (language.say("portal.method.saved_on", &[&saved_on]))
            @if let Some((year, month)) = method.expires {
                " · " (language.say("portal.method.expires", &[&format!("{month:02}/{year}")]))
            }
            @if let Some(currency) = method.currency {
                " · " (language.say("portal.method.only", &[&currency.code()]))
            }
        }
        @if !is_charged {
            details.more.small open[was_missed] {
                summary { (frame.text("portal.autopay.use")) }
                @if was_missed { (alert(&PayRefusal::NoConsent.words(language))) }
                form.pay method="post" action=(action("autopay")) {
                    (visit.token_field())
                    (consent_box(frame, true, was_missed))
                    button { (frame.text("portal.autopay.turn_on")) }
                }
            }
        }
        details.more.small {
            summary { (frame.text("portal.method.remove")) }
            form.pay method="post" action=(action("remove")) {
                (visit.token_field())
                @if is_charged { p { (frame.text("portal.method.remove_stops")) } }
                button.second { (language.say("portal.method.remove_named", &[&name])) }
            }
        }
    }
}

fn add_card(visit: &Visit, choices: &[Choice]) -> Markup {
    let frame = &visit.frame;
    html! {
        section.card aria-labelledby="add" {
            h2 #add { (frame.text("portal.method.add")) }
            @if choices.is_empty() {
                p.lead { (frame.say("autopay.unavailable")) }
            } @else {
                p.lead { (frame.text("portal.autopay.optional")) }
                form.pay method="post" action=(frame.portal("/methods/add")) {
                    (visit.token_field())
                    (consent_box(frame, false, false))
                    (choice_buttons(frame, choices))
                }
            }
        }
    }
}
