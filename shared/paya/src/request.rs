//! Paya's credentials, which may come as headers, in the query, or as Basic credentials.

use std::ops::Deref;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use shared::App;
use shared::access::{Caller, Permit, authenticate};
use web::{AuthedRequest, Params, PublicRequest, basic};

use crate::ApiError;

/// The query parameters that hold credentials. They never go back out in a link.
pub(crate) const CREDENTIALS: [&str; 4] =
    ["user-id", "user-api-key", "developer-id", "access-token"];

/// A `/v2` request by a user who has the role `P`.
pub struct ApiRequest<P = Caller>(pub AuthedRequest<P>);

impl<P> Deref for ApiRequest<P> {
    type Target = AuthedRequest<P>;

    fn deref(&self) -> &AuthedRequest<P> {
        &self.0
    }
}

impl<P: Permit> FromRequestParts<App> for ApiRequest<P> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, ApiError> {
        let public = PublicRequest::of(parts, app).await?;
        let Credentials { user, key, developer } = credentials(&parts.headers, &public.query)?;
        let caller = authenticate(app, &user, &key, &developer).await?;
        Ok(Self(AuthedRequest::of(public, caller)?))
    }
}

struct Credentials {
    user: String,
    key: String,
    developer: String,
}

fn credentials(headers: &HeaderMap, query: &Params) -> Result<Credentials, ApiError> {
    let sent = |name: &str| {
        let header = headers.get(name).and_then(|value| value.to_str().ok());
        let header = header.map(str::trim).filter(|value| !value.is_empty());
        header.or(query.get(name)).map(str::to_owned)
    };
    let user_and_key = sent("user-id").zip(sent("user-api-key")).or_else(|| basic(headers));
    let Some((user, key)) = user_and_key else {
        return Err(unauthorized(if sent("access-token").is_some() {
            "Access tokens are not offered. Send user-id and user-api-key."
        } else {
            "Send user-id and user-api-key, as headers, query parameters or Basic credentials."
        }));
    };
    let developer = sent("developer-id").ok_or_else(|| unauthorized("Send a developer-id."))?;
    Ok(Credentials { user, key, developer })
}

fn unauthorized(message: &str) -> ApiError {
    ApiError::Status(StatusCode::UNAUTHORIZED, message.into())
}
