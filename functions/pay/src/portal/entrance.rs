//! Asking for a link, entering by it, and leaving.

use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::portal::{LinkRequest, enter, find_entrance, inspect_link, leave, request_link};
use shared::{Error, Result, Tx};
use ui::pay_page::alert;
use ui::portal::write_session;
use ui::session::is_from_other_site;
use web::PublicRequest;

use super::home;
use super::visit::{Visit, from_other_site, signed_in};
use crate::error_page::PageResult;
use crate::form::PayerForm;
use crate::frame::Frame;
use crate::link::id_in;

/// Characters of a refused address that are shown again.
const SHOWN_AGAIN: usize = 320;

/// Why the form for an address is shown.
#[derive(Clone, Copy)]
pub enum Remark<'a> {
    None,
    SignedOut,
    SessionOver,
    DeadLink { is_signed_in: bool },
    NotAnAddress(&'a str),
    TooManyLinks,
}

pub async fn to_first_page(request: PublicRequest) -> PageResult {
    Ok(Redirect::to(&Frame::of_path(&request).await?.portal("")).into_response())
}

/// A link that names a customer never shows another's account, whoever is signed in.
pub async fn home_or_entrance(request: PublicRequest, headers: HeaderMap) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    let named: Option<ContactId> = request.query.get("customer").and_then(id_in);
    if let Some((visitor, session)) = signed_in(&request, &frame, &headers).await?
        && named.as_ref().is_none_or(|named| visitor.contact.ids().any(|id| id == named))
    {
        let visit = Visit::start(request, visitor, session, PayerForm::empty()).await?;
        return Ok(visit.run(home::show).await);
    }
    if let Some(id) = &named
        && let Some(contact) = find_entrance(&request.app, &frame.location.id, id).await?
    {
        return Ok(customer_page(&frame.for_customer(&request, &contact).await?, &contact));
    }
    let has_left = request.query.get("done") == Some("left");
    Ok(address_page(&frame, if has_left { Remark::SignedOut } else { Remark::None }))
}

pub fn address_page(frame: &Frame, remark: Remark<'_>) -> Response {
    let (status, problem) = match remark {
        Remark::None | Remark::SignedOut => (StatusCode::OK, None),
        Remark::SessionOver => (StatusCode::FORBIDDEN, Some("portal.session_over")),
        Remark::DeadLink { .. } => (StatusCode::GONE, Some("portal.link_dead")),
        Remark::NotAnAddress(_) => (StatusCode::UNPROCESSABLE_ENTITY, Some("portal.email_wrong")),
        Remark::TooManyLinks => (StatusCode::TOO_MANY_REQUESTS, Some("portal.too_many")),
    };
    let typed: Option<String> = match remark {
        Remark::NotAnAddress(typed) => Some(typed.chars().take(SHOWN_AGAIN).collect()),
        _ => None,
    };
    let is_wrong = typed.is_some();
    let content = html! {
        p { (frame.text("portal.entrance")) }
        @if matches!(remark, Remark::SignedOut) {
            p.state role="status" { (frame.text("portal.signed_out")) }
        }
        @if let Some(key) = problem { (alert(frame.text(key))) }
        form.pay method="post" action=(frame.portal("")) {
            label for="email" { (frame.text("portal.email")) }
            div.field {
                input #email type="email" name="email" autocomplete="email" required value=[typed]
                    autofocus[is_wrong] aria-invalid=[is_wrong.then_some("true")]
                    aria-describedby=(if is_wrong { "problem hint" } else { "hint" });
            }
            p.small.muted #hint { (frame.text("portal.email_hint")) }
            button { (frame.text("portal.send_link")) }
        }
        @if matches!(remark, Remark::DeadLink { is_signed_in: true }) {
            a.button.second href=(frame.portal("")) { (frame.text("portal.back")) }
        }
    };
    frame.card(status, &frame.say("portal.with"), content)
}

fn customer_page(frame: &Frame, contact: &Contact) -> Response {
    let address = contact.details.email.as_ref().map(masked).unwrap_or_default();
    let content = html! {
        p { (frame.text("portal.entrance")) }
        form.pay method="post" action=(frame.portal("")) {
            input type="hidden" name="customer" value=(contact.id);
            p { (frame.language.say("portal.goes_to", &[&address])) }
            button { (frame.text("portal.send_link")) }
        }
    };
    frame.card(StatusCode::OK, &frame.say("portal.with"), content)
}

/// Such as `a•••@e•••.com`: enough for its owner to know it.
fn masked(address: &Email) -> String {
    let first = |text: &str| text.chars().take(1).collect::<String>();
    let (mailbox, domain) = address.as_str().rsplit_once('@').unwrap_or_default();
    let (_, ending) = domain.rsplit_once('.').unwrap_or_default();
    format!("{}•••@{}•••.{ending}", first(mailbox), first(domain))
}

pub async fn ask_for_link(
    request: PublicRequest,
    headers: HeaderMap,
    form: PayerForm,
) -> PageResult {
    let mut frame = Frame::of_path(&request).await?;
    if is_from_other_site(&headers) {
        return Ok(from_other_site(&frame));
    }
    let app = &request.app;
    let location = frame.location.id.clone();
    let wanted = match (id_in(form.get("customer")), Email::parse(form.get("email"))) {
        (Some(id), _) => LinkRequest::Customer(id),
        (None, Ok(address)) => LinkRequest::Address(address),
        (None, Err(_)) => return Ok(address_page(&frame, Remark::NotAnAddress(form.get("email")))),
    };
    if let LinkRequest::Customer(id) = &wanted
        && let Some(contact) = find_entrance(app, &location, id).await?
    {
        frame = frame.for_customer(&request, &contact).await?;
    }
    let from = request.from;
    if !app.transact(|tx| Box::pin(request_link(tx, &location, &wanted, from))).await? {
        return Ok(address_page(&frame, Remark::TooManyLinks));
    }
    let content = html! {
        p role="status" { (frame.say("portal.sent.text")) }
        p.state { (frame.text("portal.sent.hint")) }
        p.back.small { a href=(frame.portal("")) { (frame.text("portal.other_address")) } }
    };
    Ok(frame.card(StatusCode::OK, frame.text("portal.sent"), content))
}

/// It uses nothing up, since mail scanners fetch links.
pub async fn show_link(request: PublicRequest, headers: HeaderMap) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    let token = token_in(request.query.get("token").unwrap_or_default());
    let contact = match inspect_link(&request.app, &frame.location.id, token).await {
        Err(Error::Unauthenticated) => return dead_link(&request, &frame, &headers).await,
        contact => contact?,
    };
    let frame = frame.for_customer(&request, &contact).await?;
    let content = html! {
        @if let Some(name) = contact.party().name { p { (frame.language.say("autopay.for", &[&name])) } }
        form method="post" action=(frame.portal("/enter")) {
            input type="hidden" name="token" value=(token);
            button { (frame.text("portal.open")) }
        }
    };
    Ok(frame.card(StatusCode::OK, &frame.say("portal.with"), content))
}

pub async fn use_link(request: PublicRequest, headers: HeaderMap, form: PayerForm) -> PageResult {
    let frame = Frame::of_path(&request).await?;
    if is_from_other_site(&headers) {
        return Ok(from_other_site(&frame));
    }
    let location = &frame.location.id;
    let token = token_in(request.query.get("token").unwrap_or(form.get("token")));
    let session = match request.app.transact(|tx| Box::pin(enter(tx, location, token))).await {
        Err(Error::Unauthenticated) => return dead_link(&request, &frame, &headers).await,
        session => session?,
    };
    let mut response = Redirect::to(&frame.portal("")).into_response();
    write_session(&mut response, &frame.urls, location, Some(&session));
    Ok(response)
}

/// Without the full stop or bracket that was copied with the link.
fn token_in(text: &str) -> &str {
    text.trim_end_matches(['.', ',', ')', '>'])
}

async fn dead_link(request: &PublicRequest, frame: &Frame, headers: &HeaderMap) -> PageResult {
    let is_signed_in = signed_in(request, frame, headers).await?.is_some();
    Ok(address_page(frame, Remark::DeadLink { is_signed_in }))
}

pub async fn sign_out(visit: Arc<Visit>) -> Result<Response> {
    visit.request.app.transact(|tx| Box::pin(end_session(tx, &visit))).await?;
    let mut response = visit.go_to("?done=left");
    write_session(&mut response, &visit.frame.urls, &visit.frame.location.id, None);
    Ok(response)
}

async fn end_session(tx: &mut Tx, visit: &Visit) -> Result<()> {
    leave(tx, &visit.frame.location.id, &visit.session);
    Ok(())
}
