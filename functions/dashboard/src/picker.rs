//! Finding one customer among all: the options of a picker, and the filter of a list.

use std::collections::HashSet;
use std::slice::from_ref;

use axum::http::StatusCode;
use maud::{Markup, html};
use shared::accounts::contacts::{contacts_named, surviving_contact};
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id};
use shared::query::{Cell, Page, Query, contains, folded};
use web::output::{ToCell, json_response};
use web::{Json, object};

use crate::customers::name;
use crate::error::{Answer, Result};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const OPTIONS: usize = 8;

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/search/customers", options)
}

/// Where the script asks for the options.
pub fn options_url(request: &DashboardRequest) -> String {
    request.url("/search/customers")
}

/// `part` is [`folded`].
pub fn matches(contact: &Contact, part: &str) -> bool {
    let address = contact.details.email.as_ref().map_or("", Email::as_str);
    [&contact.name(), &name(contact), address].iter().any(|text| contains(text, part))
}

/// The very name comes first, then those that start so, and among equals the latest to change.
pub async fn find(request: &DashboardRequest, text: &str, most: usize) -> Result<Page<Contact>> {
    let mut query = Query::<Contact>::default();
    if !text.is_empty() {
        let part = folded(text);
        let wanted = part.clone();
        query.filter(move |contact| matches(contact, &part));
        let closeness = move |contact: &Contact| {
            let name = folded(&name(contact));
            u8::from(name == wanted) + u8::from(name.starts_with(&wanted))
        };
        query.sort(move |contact| Cell::Number(closeness(contact).into()), true);
    }
    query.sort(|contact| contact.stamps.modified.at.cell(), true);
    query.take = most;
    Ok(request.app.list(request.location(), &query).await?)
}

async fn options(request: DashboardRequest) -> Answer {
    let found = find(&request, request.query.get("q").unwrap_or_default(), OPTIONS).await?;
    let option = |contact: &Contact| {
        object! {
            "value": Json::text(&contact.id),
            "label": name(contact),
            "detail": contact.details.email.as_ref().map(Email::as_str),
        }
    };
    let options: Json = found.rows.iter().map(|contact| option(contact)).collect();
    Ok(json_response(StatusCode::OK, options.to_string()))
}

/// A list's `contact_id`, or else its `customer`, which is a part of a name.
#[derive(Clone, Default)]
pub struct CustomerFilter {
    chosen: Option<ContactId>,
    /// What the field shows. Empty text leaves nothing out.
    pub shown: String,
    contacts: HashSet<ContactId>,
    /// For records that name someone who is no saved customer.
    part: Option<String>,
}

impl CustomerFilter {
    pub const PARAMETERS: [&str; 2] = ["customer", "contact_id"];

    pub async fn of(request: &DashboardRequest) -> Result<Self> {
        let app = &request.app;
        let typed = request.query.0.iter().find(|(name, _)| name == "customer");
        let typed = typed.map(|(_, text)| text.trim());
        if let Some(id) = request.query.get("contact_id") {
            let id = ContactId::parse(id);
            let contact = surviving_contact(app, request.location(), id.as_ref()).await?;
            // Without the script, typing another name leaves the earlier id in the form.
            match contact {
                Some(contact) if typed.is_none_or(|typed| typed == name(&contact)) => {
                    return Ok(Self {
                        shown: name(&contact),
                        contacts: contact.ids().cloned().collect(),
                        chosen: Some(contact.id),
                        part: None,
                    });
                }
                None if typed.is_none() => {
                    return Ok(Self { shown: "Unknown customer".into(), ..Self::default() });
                }
                _ => {}
            }
        }
        let Some(typed) = typed.filter(|typed| !typed.is_empty()) else {
            return Ok(Self::default());
        };
        let part = folded(typed);
        let contacts = contacts_named(app, request.location(), from_ref(&part)).await?;
        Ok(Self { chosen: None, shown: typed.into(), contacts, part: Some(part) })
    }

    /// Whether it keeps a record that has this customer, or this name for them.
    pub fn holds(&self, contact: Option<&ContactId>, name: Option<&str>) -> bool {
        self.shown.is_empty()
            || contact.is_some_and(|id| self.contacts.contains(id))
            || self.part.as_ref().zip(name).is_some_and(|(part, name)| contains(name, part))
    }

    /// For a form of filters.
    pub fn control(&self, request: &DashboardRequest) -> Markup {
        let field = request.filters().text("customer", "Customer").value(self.shown.clone());
        html! {
            div.control data-customer-filter data-customers=(options_url(request)) {
                input type="hidden" name="contact_id" value=[&self.chosen];
                (field.placeholder("Any customer").without_label())
            }
        }
    }
}
