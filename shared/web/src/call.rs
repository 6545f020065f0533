//! What a handler is handed: the app, the base URL, the request's parameters, and the caller.

use std::net::IpAddr;
use std::ops::Deref;

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use shared::access::{Caller, Permit, authenticate};
use shared::domain::ids::{Id, LocationId};
use shared::{App, Error, Urls};

use crate::site::Arrival;
use crate::{ApiError, Host};

/// Credentials may come in the query. They never go back out in a link.
pub(crate) const CREDENTIALS: [&str; 4] =
    ["user-id", "user-api-key", "developer-id", "access-token"];

/// Decoded pairs of a query or a form.
#[derive(Clone, Debug, Default)]
pub struct Params(pub Vec<(String, String)>);

impl Params {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    /// The first value that is not blank, trimmed.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0
            .iter()
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.trim())
            .find(|value| !value.is_empty())
    }

    /// Every value, whether they came with commas between them, as repeats, or as `name[]`.
    pub fn all(&self, name: &str) -> Vec<&str> {
        let values = self
            .0
            .iter()
            .filter(|(key, _)| key.split('[').next() == Some(name))
            .flat_map(|(_, value)| value.split(','));
        values.map(str::trim).filter(|value| !value.is_empty()).collect()
    }
}

/// A request that needs no credentials.
#[derive(Clone)]
pub struct Visit {
    pub app: App,
    pub urls: Urls,
    pub host: Host,
    pub from: Option<IpAddr>,
    pub query: Params,
    /// Without the base URL's prefix.
    pub path: String,
    variables: Params,
}

impl Visit {
    /// A query parameter. One that is wrong is absent, and named in the errors.
    pub fn parameter<R: crate::input::Reader>(
        &self,
        name: &str,
        reader: &R,
        errors: &mut crate::Errors,
    ) -> Option<R::Value> {
        reader
            .read(&crate::Json::text(self.query.get(name)?))
            .map_err(|problem| errors.about(name, problem))
            .ok()
    }

    pub fn variable(&self, name: &str) -> &str {
        self.variables.get(name).unwrap_or_default()
    }
    /// The id in that part of the path. One that is ill-formed is as unknown as any other.
    pub fn id<T: Id>(&self, variable: &str) -> Result<T, Error> {
        self.variables.get(variable).and_then(T::parse).ok_or(Error::NotFound("Record"))
    }
}

impl FromRequestParts<App> for Visit {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, ApiError> {
        let Arrival { urls, host, from } = Arrival::of(&parts.extensions)?;
        let variables = RawPathParams::from_request_parts(parts, app).await;
        let variables = variables.iter().flatten().map(|(name, value)| (name.into(), value.into()));
        Ok(Self {
            app: app.clone(),
            urls,
            host,
            from,
            query: Params::parse(parts.uri.query().unwrap_or_default().as_bytes()),
            path: parts.uri.path().to_owned(),
            variables: Params(variables.collect()),
        })
    }
}

/// A request by a user who has the role `P`.
pub struct Call<P = Caller> {
    pub who: P,
    visit: Visit,
    location: LocationId,
}

impl<P: Permit> Call<P> {
    /// For a caller who has shown other credentials than a key.
    pub fn of(visit: Visit, caller: Caller) -> Result<Self, Error> {
        Ok(Self { location: caller.location.id.clone(), who: P::of(caller)?, visit })
    }
}

impl<P> Call<P> {
    pub fn location(&self) -> &LocationId {
        &self.location
    }

    /// For a path that names a location: it must be the caller's.
    pub fn require_own_location(&self) -> Result<(), Error> {
        let own = self.id::<LocationId>("id").is_ok_and(|id| id == self.location);
        own.then_some(()).ok_or(Error::NotFound("Location"))
    }
}

impl<P> Deref for Call<P> {
    type Target = Visit;
    fn deref(&self) -> &Visit {
        &self.visit
    }
}

impl<P: Permit> FromRequestParts<App> for Call<P> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, ApiError> {
        let visit = Visit::from_request_parts(parts, app).await?;
        let named = |name: &str| {
            let header = parts.headers.get(name).and_then(|value| value.to_str().ok());
            header
                .map(str::trim)
                .filter(|value| !value.is_empty())
                .or(visit.query.get(name))
                .map(str::to_owned)
        };
        let unauthorized =
            |message: &str| ApiError::Status(StatusCode::UNAUTHORIZED, message.into());
        let (user, key) = named("user-id").zip(named("user-api-key")).or_else(|| basic(&parts.headers)).ok_or_else(|| {
            unauthorized(match named("access-token") {
                Some(_) => "Access tokens are not offered. Send user-id and user-api-key.",
                None => "Send user-id and user-api-key, as headers, query parameters or Basic credentials.",
            })
        })?;
        let developer =
            named("developer-id").ok_or_else(|| unauthorized("Send a developer-id."))?;
        Ok(Self::of(visit, authenticate(app, &user, &key, &developer).await?)?)
    }
}

/// What follows that scheme in the `Authorization` header.
pub fn authorization<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let (given, rest) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    given.eq_ignore_ascii_case(scheme).then(|| rest.trim())
}

/// The name and the password, which may be empty.
pub fn basic(headers: &HeaderMap) -> Option<(String, String)> {
    let pair = String::from_utf8(STANDARD.decode(authorization(headers, "basic")?).ok()?).ok()?;
    let (user, key) = pair.split_once(':').unwrap_or((&pair, ""));
    Some((user.to_owned(), key.to_owned()))
}
