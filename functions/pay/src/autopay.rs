//! The links that turn automatic payment on and off. Links get forwarded, so their pages show nothing
//! of the account.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use shared::accounts::contacts::find_contact;
use shared::autopay::{StopLink, find_stop_link, settle_setup, stop_by_link};
use shared::domain::refusal::PayRefusal;
use shared::portal::{Invitee, SaveMethod, choices, find_invitee, start_autopay};
use shared::{Error, Result};
use ui::pay_page::alert;
use web::PublicRequest;

use crate::error_page::{PageResult, status_of};
use crate::form::PayerForm;
use crate::frame::Frame;
use crate::saving::{SetupResult, choice_buttons, consent_box, refusal_words, what_autopay_does};

pub async fn show(request: PublicRequest) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    match invitee(&request, &frame).await? {
        Some(invitee) => invitation(&request, frame, &invitee, None).await,
        None => Ok(dead_link(&frame, StatusCode::GONE)),
    }
}

pub async fn start(request: PublicRequest, form: PayerForm) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    let Some(invitee) = invitee(&request, &frame).await? else {
        return Ok(dead_link(&frame, StatusCode::GONE));
    };
    let started = async {
        let command =
            SaveMethod { method: form.method()?, agrees: form.has_consent(), from: request.from };
        start_autopay(&request.app, &request.urls, &invitee, command).await
    };
    match started.await {
        Ok(gateway_page) => Ok(Redirect::to(&gateway_page).into_response()),
        Err(Error::PayRefused(refusal)) => {
            invitation(&request, frame, &invitee, Some(refusal)).await
        }
        Err(other) => Err(other.into()),
    }
}

async fn invitee(request: &PublicRequest, frame: &Frame) -> Result<Option<Invitee>> {
    match find_invitee(&request.app, &frame.location.id, request.variable("token")).await {
        Err(Error::Unauthenticated) => Ok(None),
        found => found.map(Some),
    }
}

async fn invitation(
    request: &PublicRequest,
    frame: Frame,
    invitee: &Invitee,
    refusal: Option<PayRefusal>,
) -> PageResult {
    let frame = frame.for_customer(request, &invitee.contact).await?;
    let choices = choices(&request.app, &frame.location, &invitee.contact).await?;
    let content = html! {
        @if let Some(name) = invitee.contact.party().name {
            p { (frame.language.say("autopay.for", &[&name])) }
        }
        @if choices.is_empty() {
            p.state { (frame.say("autopay.unavailable")) }
        } @else {
            (what_autopay_does(&frame))
            @if let Some(refusal) = &refusal { (alert(&refusal_words(&frame, refusal))) }
            form.pay method="post" action=(request.urls.at(&request.path)) {
                (consent_box(&frame, true, refusal == Some(PayRefusal::NoConsent)))
                (choice_buttons(&frame, &choices))
            }
        }
    };
    let status = refusal.as_ref().map_or(StatusCode::OK, status_of);
    Ok(frame.card(status, &frame.say("autopay.heading"), content))
}

fn dead_link(frame: &Frame, status: StatusCode) -> Response {
    let content = html! {
        p { (frame.text("link.dead.text")) }
        a.button href=(frame.portal("")) { (frame.text("portal.open")) }
    };
    frame.card(status, frame.text("link.dead"), content)
}

fn way_to_portal(frame: &Frame) -> Markup {
    html! { a.button.second href=(frame.portal("")) { (frame.text("portal.open")) } }
}

/// The return itself proves nothing, so the gateway is asked.
pub async fn done(request: PublicRequest) -> PageResult {
    let mut frame = Frame::of_path(&request).await?;
    let app = &request.app;
    let settled = async { settle_setup(app, &frame.location.id, &request.id("setup")?).await };
    let result = match settled.await {
        Ok(setup) if setup.in_portal => {
            let methods = frame.portal(format_args!("/methods?setup={}", setup.id));
            return Ok(Redirect::to(&methods).into_response());
        }
        Ok(setup) => {
            match find_contact(app, &setup.location, &setup.contact).await {
                Ok(contact) => frame = frame.for_customer(&request, &contact).await?,
                Err(Error::NotFound(_)) => {}
                Err(other) => return Err(other.into()),
            }
            SetupResult::of(app, &setup).await?
        }
        Err(Error::NotFound(_)) => return Ok(dead_link(&frame, StatusCode::NOT_FOUND)),
        Err(error) => {
            tracing::warn!(%error, "a saved method is left to its job");
            SetupResult::Unknown
        }
    };
    let content = html! { (result.explanation(&frame)) (way_to_portal(&frame)) };
    Ok(frame.card(StatusCode::OK, result.heading(&frame), content))
}

/// It only asks, since mail scanners fetch links.
pub async fn ask_to_stop(request: PublicRequest) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    let Some(link) = stop_link(&request, &frame).await? else {
        return Ok(dead_link(&frame, StatusCode::NOT_FOUND));
    };
    let frame = frame.for_customer(&request, &link.contact).await?;
    if !link.is_on {
        return Ok(stopped(&frame));
    }
    let content = html! {
        p { (frame.say("autopay.stop.text")) }
        form method="post" action=(request.urls.at(&request.path)) {
            button { (frame.text("autopay.stop")) }
        }
    };
    Ok(frame.card(StatusCode::OK, frame.text("autopay.stop.ask"), content))
}

pub async fn stop(request: PublicRequest) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    let Some(link) = stop_link(&request, &frame).await? else {
        return Ok(dead_link(&frame, StatusCode::NOT_FOUND));
    };
    request.app.transact(|tx| Box::pin(stop_by_link(tx, &link))).await?;
    Ok(stopped(&frame.for_customer(&request, &link.contact).await?))
}

async fn stop_link(request: &PublicRequest, frame: &Frame) -> Result<Option<StopLink>> {
    let Ok(contact) = request.id("contact") else { return Ok(None) };
    match find_stop_link(&request.app, &frame.location.id, &contact, request.variable("key")).await
    {
        Err(Error::NotFound(_)) => Ok(None),
        found => found.map(Some),
    }
}

fn stopped(frame: &Frame) -> Response {
    let content = html! { p { (frame.say("autopay.is_off.text")) } (way_to_portal(frame)) };
    frame.card(StatusCode::OK, frame.text("autopay.is_off"), content)
}
