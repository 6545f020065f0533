//! The merchant's band above a payer's page, and whom to ask below it.

use maud::{Markup, html};
use shared::Urls;
use shared::domain::language::Language;
use shared::domain::location::Location;

use crate::page::HtmlPage;

pub const STYLE: &str = include_str!("pay.css");

pub fn branded(
    location: &Location,
    urls: &Urls,
    language: Language,
    title: String,
    content: Markup,
) -> HtmlPage {
    let email = location.contact_email();
    // Only the characters that would start a mailto link's query or escape are encoded.
    let mailto = email.as_str().replace('%', "%25").replace('?', "%3F").replace('#', "%23");
    let body = html! {
        header.band {
            div.column {
                @if let Some(logo) = urls.logo(location) { img src=(logo) alt=""; }
                span.merchant dir="auto" { (location.name) }
                @if location.test { span.badge.warn { (language.text("test.badge")) } }
            }
        }
        main.column { (content) }
        footer.column.small.muted {
            p {
                (language.say("pay.questions", &[&location.name])) " "
                a href={ "mailto:" (mailto) } { (email) }
                @if let Some(phone) = &location.phone { " · " (phone) }
            }
            @if location.test { p { (language.text("test.page")) } }
        }
    };
    HtmlPage {
        colour: location.brand.colour(),
        style: STYLE,
        language,
        ..HtmlPage::new(title, body)
    }
}

pub fn alert(message: &str) -> Markup {
    html! { p.alert #problem role="alert" { (message) } }
}
