//! The small forms that a payer's pages post.

use axum::extract::{FromRequest, Request};
use axum::response::IntoResponse;
use shared::domain::limits;
use web::Json;
use web::input::{Body, read_limited};

use crate::trouble::Trouble;

pub struct Form(Json);

impl Form {
    /// Trimmed, and empty if it is missing.
    pub fn get(&self, name: &str) -> &str {
        match self.0.get(name) {
            Some(Json::Text(text) | Json::Number(text)) => text.trim(),
            _ => "",
        }
    }
}

impl<S: Sync> FromRequest<S> for Form {
    type Rejection = Trouble;

    async fn from_request(request: Request, state: &S) -> Result<Self, Trouble> {
        let read = async {
            let (parts, body) = request.into_parts();
            let bytes = read_limited(
                Request::from_parts(parts.clone(), body),
                limits::PAYER_FORM_BYTES,
                "",
            )
            .await?;
            Body::from_request(Request::from_parts(parts, bytes.into()), state).await
        };
        let body = read.await.map_err(|error| {
            Trouble::new(
                error.into_response().status(),
                "The form could not be read",
                "Go back to the invoice and try again.",
            )
        })?;
        Ok(Self(body.json))
    }
}
