//! What surrounds the pages of the portal and of automatic payment.

use std::sync::{Arc, LazyLock};

use axum::http::StatusCode;
use axum::response::Response;
use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::ids::{Id, LocationId};
use shared::domain::invoice::Delivery;
use shared::domain::language::Language;
use shared::domain::location::Location;
use shared::portal::language_of;
use shared::{Error, Missing, Result, Urls};
use ui::page::HtmlPage;
use ui::pay_page::{self, branded};
use web::PublicRequest;

static STYLE: LazyLock<String> =
    LazyLock::new(|| [pay_page::STYLE, include_str!("portal.css")].concat());

/// The merchant's brand, and the customer's language.
pub struct Frame {
    pub location: Arc<Location>,
    pub language: Language,
    pub urls: Urls,
}

impl Frame {
    /// For the merchant that the path names, while the customer is not known.
    pub async fn of_path(request: &PublicRequest) -> Result<Self> {
        let id = LocationId::parse(request.variable("location"));
        let location = request.app.location(&id.ok_or(Error::NotFound(Missing::Location))?).await?;
        let language = Delivery::default().payer_language(None, &location);
        Ok(Self { location, language, urls: request.urls.clone() })
    }

    pub async fn for_customer(self, request: &PublicRequest, contact: &Contact) -> Result<Self> {
        Ok(Self { language: language_of(&request.app, &self.location, contact).await?, ..self })
    }

    pub fn text(&self, key: &str) -> &'static str {
        self.language.text(key)
    }

    /// A message that may name the merchant.
    pub fn say(&self, key: &str) -> String {
        self.language.say(key, &[&self.location.name])
    }

    /// `path` starts with a slash or a question mark, or is empty for the portal's first page.
    pub fn portal(&self, path: impl std::fmt::Display) -> String {
        format!("{}{path}", self.urls.portal(&self.location.id))
    }

    pub fn page(&self, title: &str, content: Markup) -> HtmlPage {
        let title = format!("{title} · {}", self.location.name);
        let page = branded(&self.location, &self.urls, self.language, title, content);
        HtmlPage { style: STYLE.as_str(), ..page }
    }

    /// A page of one card.
    pub fn card(&self, status: StatusCode, heading: &str, content: Markup) -> Response {
        let card = html! { section.card.single { h1 { (heading) } (content) } };
        self.page(heading, card).respond(status)
    }
}
