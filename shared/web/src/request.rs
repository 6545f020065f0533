//! What a handler is handed: the app, the base URL, the request's parameters, and the caller.

use std::net::IpAddr;
use std::ops::Deref;

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, Version, header};
use axum::response::Response;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use shared::access::{Caller, Permit};
use shared::domain::ids::{Id, LocationId};
use shared::{App, Error, Missing, Urls};

use crate::input::Reader;
use crate::output::status_response;
use crate::site::RequestOrigin;
use crate::{Errors, Host, Json, log_fault};

const NO_BASE_URL: &str = "the request has no base URL: set DUEBOOK_BASE_URL";

/// The decoded pairs of a query or a form.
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

    /// Every value, whether they came with commas between them, as repeats, as `name[]`, or as
    /// `name[0]`. API Gateway keeps the order only among repeats of one name, so the names decide.
    pub fn all(&self, name: &str) -> Vec<&str> {
        let mut pairs: Vec<_> =
            self.0.iter().filter(|(key, _)| key.split('[').next() == Some(name)).collect();
        pairs.sort_by(|(one, _), (other, _)| {
            index_in(one).cmp(&index_in(other)).then_with(|| one.cmp(other))
        });
        let values = pairs.into_iter().flat_map(|(_, value)| value.split(','));
        values.map(str::trim).filter(|value| !value.is_empty()).collect()
    }
}

/// The number in `name[7]`.
fn index_in(key: &str) -> Option<u64> {
    key.split(['[', ']']).nth(1)?.parse().ok()
}

/// A request that needs no credentials.
#[derive(Clone)]
pub struct PublicRequest {
    pub app: App,
    pub urls: Urls,
    pub host: Host,
    /// The client's address.
    pub from: Option<IpAddr>,
    pub query: Params,
    /// The path without the base URL's prefix.
    pub path: String,
    pub(crate) version: Version,
    variables: Params,
}

impl PublicRequest {
    pub async fn of(parts: &mut Parts, app: &App) -> Result<Self, Error> {
        let origin = parts.extensions.get::<RequestOrigin>().cloned();
        let origin = origin.ok_or_else(|| Error::Fault(NO_BASE_URL.into()))?;
        let matched = RawPathParams::from_request_parts(parts, app).await;
        let variables = matched.iter().flatten().map(|(name, value)| (name.into(), value.into()));
        Ok(Self {
            app: app.clone(),
            urls: origin.urls,
            host: origin.host,
            from: origin.from,
            query: Params::parse(parts.uri.query().unwrap_or_default().as_bytes()),
            path: parts.uri.path().to_owned(),
            version: parts.version,
            variables: Params(variables.collect()),
        })
    }

    /// A query parameter. One that is wrong is absent, and named in the errors.
    pub fn parameter<R: Reader>(
        &self,
        name: &str,
        reader: &R,
        errors: &mut Errors,
    ) -> Option<R::Value> {
        let text = self.query.get(name)?;
        reader.read(&Json::text(text)).map_err(|problem| errors.about(name, problem)).ok()
    }

    /// That part of the path, or empty text if the route has no such variable.
    pub fn variable(&self, name: &str) -> &str {
        self.variables.get(name).unwrap_or_default()
    }

    /// The id in that part of the path. An ill-formed id is answered like an unknown one.
    pub fn id<T: Id>(&self, variable: &str) -> Result<T, Error> {
        self.variables.get(variable).and_then(T::parse).ok_or(Error::NotFound(Missing::Record))
    }
}

impl FromRequestParts<App> for PublicRequest {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Response> {
        Self::of(parts, app).await.map_err(|_| {
            status_response(StatusCode::INTERNAL_SERVER_ERROR, log_fault(&NO_BASE_URL))
        })
    }
}

/// A request by a user who has the role `P`.
pub struct AuthedRequest<P = Caller> {
    pub who: P,
    public: PublicRequest,
    location: LocationId,
}

impl<P: Permit> AuthedRequest<P> {
    /// Refuses a caller who lacks the role.
    pub fn of(public: PublicRequest, caller: Caller) -> Result<Self, Error> {
        let location = caller.location.id.clone();
        Ok(Self { who: P::of(caller)?, public, location })
    }
}

impl<P> AuthedRequest<P> {
    pub fn location(&self) -> &LocationId {
        &self.location
    }

    /// For a path that names a location: it must be the caller's.
    pub fn require_own_location(&self) -> Result<(), Error> {
        match self.id::<LocationId>("id") {
            Ok(id) if id == self.location => Ok(()),
            _ => Err(Error::NotFound(Missing::Location)),
        }
    }
}

impl<P> Deref for AuthedRequest<P> {
    type Target = PublicRequest;

    fn deref(&self) -> &PublicRequest {
        &self.public
    }
}

/// What follows that scheme in the `Authorization` header.
pub fn authorization<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let value = headers.get(header::AUTHORIZATION)?.to_str().ok()?;
    let (given_scheme, credentials) = value.split_once(' ')?;
    given_scheme.eq_ignore_ascii_case(scheme).then(|| credentials.trim())
}

/// The name and the password of Basic credentials. The password may be empty.
pub fn basic(headers: &HeaderMap) -> Option<(String, String)> {
    let decoded = STANDARD.decode(authorization(headers, "basic")?).ok()?;
    let pair = String::from_utf8(decoded).ok()?;
    let (name, password) = pair.split_once(':').unwrap_or((&pair, ""));
    Some((name.to_owned(), password.to_owned()))
}
