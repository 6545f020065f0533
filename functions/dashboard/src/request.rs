//! A signed-in user's request, with the form that it posted.

use std::fmt::Display;
use std::ops::Deref;
use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::HeaderMap;
use jiff::civil::Date;
use shared::Error;
use shared::access::{Caller, Owner, Staff};
use shared::domain::ids::Id;
use shared::domain::limits;
use shared::secrets::{hash, same_secret};
use web::input::{Body, FilePart, Mode};
use web::{AuthedRequest, Errors, Json, PublicRequest};

use crate::error::{FormErrors, Result};
use crate::notices::Outcome;

/// Cheap to clone.
#[derive(Clone)]
pub struct DashboardRequest {
    authed: Arc<AuthedRequest>,
    pub session: Arc<str>,
    pub posted: Arc<Json>,
    pub files: Arc<[FilePart]>,
    pub is_post: bool,
    /// Why the posted form, or a filter, was refused.
    pub errors: FormErrors,
    /// Of the action that led here.
    pub outcome: Option<Outcome>,
}

impl DashboardRequest {
    /// `body` is that of a post. Nothing may be changed unless [`Self::has_own_token`].
    pub fn new(
        public: PublicRequest,
        caller: Caller,
        headers: &HeaderMap,
        body: Option<Body>,
    ) -> Result<Self> {
        let is_post = body.is_some();
        let (posted, files) = body.map(|body| (body.json, body.files)).unwrap_or_default();
        Ok(Self {
            outcome: Outcome::waiting(headers, &public.path).filter(|_| !is_post),
            authed: AuthedRequest::of(public, caller)?.into(),
            session: ui::session::token(headers).unwrap_or_default().into(),
            posted: posted.into(),
            files: files.into(),
            is_post,
            errors: FormErrors::default(),
        })
    }

    /// Whether the posted form repeats this session's token.
    pub fn has_own_token(&self) -> bool {
        same_secret(self.field("csrf"), &self.csrf())
    }

    /// Someone who works for two businesses may have signed in to the other since the form was shown.
    pub fn is_for_another_business(&self) -> bool {
        !["", self.location().as_str()].contains(&self.field("business"))
    }

    /// Whether the form was posted only to be shown again, or to be previewed.
    pub fn changes_nothing(&self) -> bool {
        ["refresh", "preview"].contains(&self.field("do"))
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

    /// `path` is what follows `/dashboard`.
    pub fn url(&self, path: impl Display) -> String {
        self.urls.at(format_args!("/dashboard{path}"))
    }

    /// This request's path, from after `/dashboard`.
    pub fn screen_path(&self) -> &str {
        self.path.strip_prefix("/dashboard").unwrap_or(&self.path)
    }

    /// This page, with these parameters in place of its own. An empty value removes one.
    pub fn here(&self, changes: &[(&str, &str)]) -> String {
        self.url(self.own_path(changes))
    }

    /// The same, from after `/dashboard`. It leads to the first page of a list.
    pub fn own_path(&self, changes: &[(&str, &str)]) -> String {
        let is_replaced = |name: &str| changes.iter().any(|(changed, _)| *changed == name);
        let own = self.query.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let kept = own.filter(|(name, _)| *name != "page" && !is_replaced(name));
        with_query(self.screen_path(), kept.chain(changes.iter().copied()))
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
    if ui::session::is_from_other_site(http_request.headers()) {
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
