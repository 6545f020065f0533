//! The small forms that a payer's pages post.

use axum::extract::{FromRequest, Request};
use shared::domain::limits;
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::Method;
use ui::pay_page::method_value;
use web::input::{Body, read_limited};
use web::{InputError, Json};

use crate::error_page::ErrorPage;

#[derive(Clone)]
pub struct PayerForm(Json);

impl PayerForm {
    pub fn empty() -> Self {
        Self(Json::Object(Vec::new()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.members().is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.members().iter().map(|(name, _)| name.as_str())
    }

    /// The field's trimmed value, or empty text if it is missing.
    pub fn get(&self, name: &str) -> &str {
        match self.0.get(name) {
            Some(Json::Text(text) | Json::Number(text)) => text.trim(),
            _ => "",
        }
    }

    /// The way to pay whose button was pressed. Without one it is a card.
    pub fn method(&self) -> Result<Method, PayRefusal> {
        match self.get("method") {
            "" => Ok(Method::Card),
            value if value == method_value(Method::Card) => Ok(Method::Card),
            value if value == method_value(Method::Bank) => Ok(Method::Bank),
            _ => Err(PayRefusal::Method),
        }
    }

    /// Whether the box beside the terms of automatic payment is ticked.
    pub fn has_consent(&self) -> bool {
        self.get("consent") == "1"
    }
}

impl<S: Sync> FromRequest<S> for PayerForm {
    type Rejection = ErrorPage;

    async fn from_request(request: Request, state: &S) -> Result<Self, ErrorPage> {
        let body = read_small_body(request, state).await.map_err(|error| {
            let advice = "Go back and try again.";
            ErrorPage::new(error.status(), "The form could not be read", advice)
        })?;
        Ok(Self(body.json))
    }
}

/// Anyone may post these forms, so their limit is lower than that of other bodies.
async fn read_small_body<S: Sync>(request: Request, state: &S) -> Result<Body, InputError> {
    let (parts, body) = request.into_parts();
    let unread = Request::from_parts(parts.clone(), body);
    let bytes = read_limited(unread, limits::PAYER_FORM_BYTES).await?;
    Body::from_request(Request::from_parts(parts, bytes.into()), state).await
}
