//! Opens the editor: with what is stored, with what was posted, and with what the customer brings.

use shared::App;
use shared::accounts::contacts::{contact_of, named_contact};
use shared::domain::contact::{Contact, ContactPatch, ContactRef};
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::email::Email;
use shared::domain::ids::{Id, LocationId};
use shared::domain::invoice::Content;
use shared::domain::money::Currency;
use web::Json;

use super::rates::KnownTaxes;
use super::suggestions::{Earlier, PERSONAL, Suggestions, text_of};
use super::{Editor, Subject, fields, items};
use crate::error::Result;
use crate::request::DashboardRequest;

impl<'a> Editor<'a> {
    /// `own_values` fill the controls that the caller adds. When saving, `app` is the transaction.
    pub async fn open(
        app: &App,
        request: &'a DashboardRequest,
        subject: Subject,
        content: Content,
        own_values: Json,
    ) -> Result<Self> {
        let location = &request.who.location;
        let is_new = subject.version().is_none();
        let mut saved = fields::values(&content);
        if is_new {
            saved.set("contact_id", request.query.get("contact_id"));
        }
        for (name, value) in own_values.members() {
            saved.set(name, value.clone());
        }
        let was_posted = request.field("form") == request.screen_path();
        let shown: &Json = if was_posted { &request.posted } else { &saved };
        let earlier = Earlier::carried_by(shown);

        let contact = customer_in(app, &location.id, shown).await?;
        let address_holder =
            if contact.is_none() { address_holder(app, &location.id, shown).await? } else { None };
        let defaults = InvoiceDefaults::of(contact.as_ref(), location);
        let mut suggestions = Suggestions::of(contact.as_ref(), &defaults, subject.days_to_pay());
        if is_new {
            let typed = earlier.as_ref().and_then(|earlier| earlier.typed_in(shown, "currency"));
            suggestions.add_money(&defaults, typed.and_then(|code| Currency::from_code(&code)));
        }
        let is_for_another = !text_of(shown, "new_customer").is_empty()
            || text_of(shown, "contact_id") != text_of(&saved, "contact_id");
        if content.details.is_copy {
            suggestions.add_personal(&saved, is_for_another);
        }
        if is_new {
            suggestions.start(&mut saved, location);
        }

        let taxes =
            KnownTaxes::of(app, &location.id, &content.items, defaults.tax.as_ref()).await?;
        let mut form = request.form(request.screen_path(), saved.clone()).guarded();
        let mut unchanged = saved.clone();
        if let Some(earlier) = &earlier {
            // What is stored follows only another customer, and not a change of this one's terms.
            let follows =
                is_new || (!subject.is_issued() && !suggestions.is_for_customer_of(earlier));
            form = form.showing(suggestions.fill(&request.posted, earlier, follows));
            if content.details.is_copy && is_for_another {
                // The core forgets these, so whatever they show now was typed for the new customer.
                PERSONAL.iter().for_each(|name| unchanged.remove(name));
            }
        }
        let catalog = items::catalog(&request.app, &location.id, &form).await?;
        let mut editor = Self {
            request,
            form,
            subject,
            content,
            saved,
            unchanged,
            contact,
            defaults,
            suggestions,
            taxes,
            catalog,
            address_holder,
            is_for_another,
        };
        editor.add_chosen_item();
        if let Some(amendments) = editor.schedule().and_then(|schedule| schedule.amendments()) {
            editor.form.amend(amendments);
        }
        Ok(editor)
    }
}

/// The customer that the form names, if they exist already. A chosen one may have been deleted.
async fn customer_in(app: &App, location: &LocationId, values: &Json) -> Result<Option<Contact>> {
    let new_name = text_of(values, "new_customer");
    if new_name.is_empty() {
        let id = Id::parse(&text_of(values, "contact_id"));
        return Ok(contact_of(app, location, id.as_ref()).await?);
    }
    // A name without an address is not taken for a customer who has one.
    let address = Email::parse(&text_of(values, "email")).ok();
    let described = ContactRef::Described(ContactPatch::named(new_name, address.clone()).into());
    let known = named_contact(app, location, Some(&described)).await?;
    Ok(known.filter(|known| address.is_some() || known.details.email.is_none()))
}

async fn address_holder(
    app: &App,
    location: &LocationId,
    values: &Json,
) -> Result<Option<Contact>> {
    let is_new = !text_of(values, "new_customer").is_empty();
    let Some(address) = Email::parse(&text_of(values, "email")).ok().filter(|_| is_new) else {
        return Ok(None);
    };
    let has_it = |contact: &Contact| {
        contact.details.email.as_ref().is_some_and(|own| own.is_same_mailbox(&address))
    };
    let contacts = app.rows::<Contact>(location).await?;
    Ok(contacts
        .iter()
        .find(|contact| !contact.deleted && has_it(contact))
        .map(|contact| Contact::clone(contact)))
}
