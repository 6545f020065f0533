//! A request by a customer who is signed in, and the guards before it.

use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use jiff::civil::Date;
use maud::{Markup, html};
use shared::portal::{Overview, Visitor, authenticate, overview};
use shared::secrets::{hash, same_secret};
use shared::{Error, Result};
use ui::portal::session_token;
use ui::session::{is_from_other_site, is_from_own_page};
use web::PublicRequest;

use super::entrance::{Remark, address_page};
use crate::error_page::PageResult;
use crate::form::PayerForm;
use crate::frame::Frame;

pub struct Visit {
    pub request: PublicRequest,
    pub frame: Frame,
    pub visitor: Visitor,
    /// As it was before the request did anything.
    pub account: Overview,
    pub today: Date,
    /// Empty unless a form was posted.
    pub form: PayerForm,
    pub session: String,
}

impl Visit {
    pub async fn start(
        request: PublicRequest,
        visitor: Visitor,
        session: &str,
        form: PayerForm,
    ) -> Result<Self> {
        let account = overview(&request.app, &visitor).await?;
        let location = visitor.location.clone();
        let today = location.zone.day(request.app.now());
        let frame = Frame { location, language: account.language, urls: request.urls.clone() };
        Ok(Self { request, frame, visitor, account, today, form, session: session.into() })
    }

    /// With the account as it is now.
    pub async fn refreshed(&self) -> Result<Self> {
        let request = self.request.clone();
        Self::start(request, self.visitor.clone(), &self.session, self.form.clone()).await
    }

    /// Every form that is posted holds it.
    pub fn token_field(&self) -> Markup {
        html! { input type="hidden" name="csrf" value=(form_token(&self.session)); }
    }

    pub fn go_to(&self, path: impl std::fmt::Display) -> Response {
        Redirect::to(&self.frame.portal(path)).into_response()
    }

    /// A failure is answered in the merchant's brand and the customer's language.
    pub async fn run<F>(self, handler: fn(Arc<Self>) -> F) -> Response
    where
        F: Future<Output = Result<Response>>,
    {
        let visit = Arc::new(self);
        match handler(visit.clone()).await {
            Ok(response) => response,
            Err(Error::NotFound(_)) => {
                dead_end(&visit.frame, StatusCode::NOT_FOUND, "portal.not_found")
            }
            Err(error) => {
                tracing::error!(fault = %error, "a page failed");
                dead_end(&visit.frame, StatusCode::SERVICE_UNAVAILABLE, "portal.fault")
            }
        }
    }
}

fn form_token(session: &str) -> String {
    hash(&["portal form", session])
}

/// The customer whose session the browser holds, and its token.
pub async fn signed_in<'a>(
    request: &PublicRequest,
    frame: &Frame,
    headers: &'a HeaderMap,
) -> Result<Option<(Visitor, &'a str)>> {
    let Some(session) = session_token(headers) else { return Ok(None) };
    match authenticate(&request.app, &frame.location.id, session).await {
        Err(Error::Unauthenticated) => Ok(None),
        visitor => Ok(Some((visitor?, session))),
    }
}

pub async fn answer<F>(
    public: PublicRequest,
    request: Request,
    handler: fn(Arc<Visit>) -> F,
) -> PageResult
where
    F: Future<Output = Result<Response>>,
{
    let headers = request.headers().clone();
    let is_post = request.method() == Method::POST;
    let form =
        if is_post { PayerForm::from_request(request, &()).await? } else { PayerForm::empty() };
    let frame = Frame::of_path(&public).await?;
    let Some((visitor, session)) = signed_in(&public, &frame, &headers).await? else {
        return Ok(match is_post {
            true => address_page(&frame, Remark::SessionOver),
            false => Redirect::to(&frame.portal("")).into_response(),
        });
    };
    // Another session's token is that of a tab from before someone else entered in this browser.
    let is_vouched_for = match form.get("csrf") {
        "" => is_from_own_page(&headers),
        token => same_secret(token, &form_token(session)),
    };
    if is_post && (is_from_other_site(&headers) || !is_vouched_for) {
        return Ok(from_other_site(&frame.for_customer(&public, &visitor.contact).await?));
    }
    Ok(Visit::start(public, visitor, session, form).await?.run(handler).await)
}

pub fn from_other_site(frame: &Frame) -> Response {
    dead_end(frame, StatusCode::FORBIDDEN, "portal.other_site")
}

fn dead_end(frame: &Frame, status: StatusCode, key: &str) -> Response {
    let content = html! {
        p { (frame.text(key)) }
        a.button href=(frame.portal("")) { (frame.text("portal.back")) }
    };
    frame.card(status, frame.text("portal"), content)
}
