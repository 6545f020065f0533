//! A signed-in user's request, with the form that it posted.

use std::fmt::Display;
use std::ops::Deref;
use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::Method;
use axum::response::{IntoResponse, Redirect};
use jiff::Timestamp;
use jiff::civil::Date;
use shared::Error;
use shared::access::{Owner, Staff};
use shared::accounts::sign_in::authenticate_session;
use shared::domain::limits;
use shared::secrets::{hash, same_secret};
use web::input::{Body, FilePart, Mode};
use web::{AuthedRequest, Errors, Json, PublicRequest};

use crate::error::{Answer, FormErrors, Result};
use crate::frame::Confirmation;

/// Cheap to clone.
#[derive(Clone)]
pub struct DashboardRequest {
    authed: Arc<AuthedRequest>,
    pub session: Arc<str>,
    pub posted: Arc<Json>,
    pub files: Arc<[FilePart]>,
    /// Why the posted form was refused.
    pub errors: FormErrors,
}

impl DashboardRequest {
    /// A post must repeat the session's own token.
    pub async fn of(public: PublicRequest, http_request: Request) -> Result<Self> {
        let session: Arc<str> =
            ui::session::token(http_request.headers()).unwrap_or_default().into();
        let caller = authenticate_session(&public.app, &session).await?;
        let mut request = Self {
            authed: AuthedRequest::of(public, caller)?.into(),
            session,
            posted: Arc::default(),
            files: Arc::new([]),
            errors: FormErrors::default(),
        };
        if http_request.method() == Method::POST {
            let body = posted(http_request).await?;
            request.posted = body.json.into();
            request.files = body.files.into();
            if !same_secret(request.field("csrf"), &request.csrf()) {
                let advice = "This form is from an earlier sign-in. Open the page again.";
                return Err(Error::Forbidden(advice).into());
            }
        }
        Ok(request)
    }

    pub fn csrf(&self) -> String {
        hash(&["csrf", &self.session])
    }

    /// A posted value, or empty text.
    pub fn field(&self, name: &str) -> &str {
        self.posted.get(name).and_then(Json::as_str).unwrap_or_default().trim()
    }

    pub fn staff(&self) -> shared::Result<Staff> {
        self.who.permit()
    }

    pub fn owner(&self) -> shared::Result<Owner> {
        self.who.permit()
    }

    pub fn is_staff(&self) -> bool {
        self.staff().is_ok()
    }

    pub fn today(&self) -> Date {
        self.who.today(&self.app)
    }

    /// An instant on the location's clocks.
    pub fn when(&self, at: Timestamp) -> String {
        self.who.location.zone.local(at).strftime("%b %-d, %Y, %H:%M").to_string()
    }

    /// `path` is what follows `/dashboard`.
    pub fn url(&self, path: impl Display) -> String {
        self.urls.at(format_args!("/dashboard{path}"))
    }

    /// This page, with these parameters in place of its own. An empty value removes one.
    pub fn here(&self, changes: &[(&str, &str)]) -> String {
        let is_about_this_visit =
            |name: &str| ["done", "count", "left", "paused", "page"].contains(&name);
        let is_replaced = |name: &str| changes.iter().any(|(changed, _)| *changed == name);
        let own = self.query.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let kept = own.filter(|(name, _)| !is_about_this_visit(name) && !is_replaced(name));
        self.urls.at(with_query(&self.path, kept.chain(changes.iter().copied())))
    }

    /// Leads on to a page that says what was done.
    pub fn done(&self, path: impl Display, what: Confirmation) -> Answer {
        Ok(Redirect::to(&self.url(format_args!("{path}?done={}", what.name()))).into_response())
    }

    /// Reads the posted fields.
    pub fn read<T>(&self, table: FieldReader<T>, mode: Mode) -> Result<T> {
        read_fields(&self.posted, table, mode)
    }

    /// Reads the fields that the user changed. See [`Self::changes`].
    pub fn read_changes<T>(&self, table: FieldReader<T>, current: &Json) -> Result<T> {
        read_fields(&self.changes(current)?, table, Mode::Update)
    }
}

/// The `within` of a table of fields that [`web::input!`] declares.
type FieldReader<T> = fn(&Json, Mode, &mut Errors) -> T;

fn read_fields<T>(values: &Json, table: FieldReader<T>, mode: Mode) -> Result<T> {
    let mut errors = Errors::default();
    let fields = table(values, mode, &mut errors);
    errors.finish()?;
    Ok(fields)
}

impl Deref for DashboardRequest {
    type Target = AuthedRequest;

    fn deref(&self) -> &AuthedRequest {
        &self.authed
    }
}

pub fn with_query<'a>(path: &str, pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let pairs = pairs.into_iter().filter(|(_, value)| !value.is_empty());
    match form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish() {
        query if query.is_empty() => path.into(),
        query => format!("{path}?{query}"),
    }
}

/// A form from one of our own pages. Of a repeated name the last value counts, which is how a
/// ticked box overrides the hidden field before it.
pub async fn posted(http_request: Request) -> Result<Body> {
    let site = http_request.headers().get("sec-fetch-site");
    if site.is_some_and(|site| site != "same-origin" && site != "none") {
        return Err(Error::Forbidden("This form was sent from another site.").into());
    }
    let mut body = Body::from_request(http_request, &()).await?;
    let mut last = Json::Object(Vec::new());
    for (name, value) in body.json.members().iter().take(limits::FORM_FIELDS) {
        last.set(name, value.clone());
    }
    body.json = last;
    Ok(body)
}
