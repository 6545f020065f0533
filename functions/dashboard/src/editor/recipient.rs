//! The editor's fields for the customer. The script makes one picker of them. Without it they are a
//! search, a list of what that found, and a field for a new name.

use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::ids::Id;
use ui::components::Control;

use super::Editor;
use crate::error::Result;
use crate::{customers, picker};

/// In the list that stands in for the picker.
const LISTED: usize = 50;

impl Editor<'_> {
    pub(super) async fn customer_fields(&self) -> Result<Markup> {
        let request = self.request;
        let form = &self.form;
        let chosen_id = Id::parse(&form.value("contact_id"));
        let chosen = contact_of(&request.app, request.location(), chosen_id.as_ref()).await?;
        let found = picker::find(request, form.value("customer_search").trim(), LISTED).await?;
        let mut listed = found.records();
        listed.retain(|contact| Some(&contact.id) != chosen_id.as_ref());
        listed.sort_by_cached_key(|contact| customers::name(contact).to_lowercase());
        let options =
            chosen.iter().chain(&listed).map(|contact| (contact.id.to_string(), label(contact)));
        let options = [(String::new(), "None".to_owned())].into_iter().chain(options);

        let plain = html! {
            div.row {
                (form.select("contact_id", "Choose a customer", options))
                (form.text("new_customer", "Or add a new customer"))
            }
            div.filters {
                @if found.total > LISTED || !form.value("customer_search").is_empty() {
                    (form.input("search", "customer_search", "Search all customers"))
                    button name="do" value="refresh" formnovalidate { "Search" }
                }
                button name="do" value="refresh" formnovalidate { "Fill in this customer's terms" }
            }
        };
        Ok(html! {
            div data-without-script { (plain) }
            div.row {
                div.control data-with-script hidden data-customers=(picker::options_url(request)) {
                    (self.picker_field(chosen.as_ref()))
                }
                (form.input("email", "email", "Email").placeholder(self.usual_address()))
            }
        })
    }

    /// What an empty field for the address stands for.
    pub(super) fn usual_address(&self) -> &str {
        self.contact
            .as_ref()
            .and_then(|contact| contact.details.email.as_ref())
            .map_or("", Email::as_str)
    }

    /// It is not read. The script copies what is chosen into the plain fields.
    fn picker_field(&self, chosen: Option<&Contact>) -> Control {
        let form = &self.form;
        let errors = ["contact_id", "new_customer"].map(|name| form.errors_at(name.into()));
        let billed = self
            .content
            .details
            .customer_name()
            .filter(|_| self.content.details.parties.contact.is_none());
        form.text("customer_shown", "Customer")
            .value(chosen.map_or_else(|| form.value("new_customer"), label))
            .placeholder(billed.map_or("Find or add a customer", String::as_str))
            .error(errors.join(" ").trim().into())
    }
}

fn label(contact: &Contact) -> String {
    format!("{}{}", customers::name(contact), if contact.deleted { " (deleted)" } else { "" })
}
