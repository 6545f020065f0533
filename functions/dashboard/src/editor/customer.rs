//! Whom the form names, and where their mail is to go.

use shared::accounts::contacts::contact_of;
use shared::domain::contact::{Contact, ContactPatch, ContactRef, same_customer};
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::invoice::patch::Recipient;
use shared::{App, Given};
use web::Json;
use web::input::Reader;
use web::input::readers::EmailAddress;

use super::Editor;
use super::fields::EditorFields;
use crate::error::{FormErrors, Result};

/// The customer's own form takes no longer address than this.
const CUSTOMERS_ADDRESS: EmailAddress = EmailAddress(64);

const NAME_IS_TAKEN: &str = "A customer has this name. Choose them, or give an email address.";

pub struct Customer {
    pub contact: Given<ContactRef>,
    pub recipient: Recipient,
    /// Whether there is an address to mail, typed or the customer's.
    pub has_address: bool,
}

impl Editor<'_> {
    pub(super) async fn read_customer(
        &self,
        app: &App,
        fields: &EditorFields,
        errors: &mut FormErrors,
    ) -> Result<Customer> {
        let mut new_name = fields.new_customer.value();
        // A typed name replaces the customer that a stored invoice has, but not one chosen just now.
        if new_name.is_some() && fields.contact_id.get().is_some() {
            errors.add("new_customer", "Choose a customer or add a new one, but not both.");
            new_name = None;
        }

        let details = &self.content.details;
        let mut typed = details.delivery.own_address().cloned();
        fields.email.set(&mut typed);
        let names_another = new_name.is_some() || !fields.contact_id.is_absent();
        if names_another && self.is_earlier_customers(app, typed.as_ref()).await? {
            typed = None;
        }
        if let Some(name) = new_name {
            if typed.is_none() && self.namesake_has_address(app, &name).await? {
                errors.add("new_customer", NAME_IS_TAKEN);
            }
            return Ok(new_customer(name, typed));
        }

        let mut chosen = details.parties.contact.clone();
        fields.contact_id.set(&mut chosen);
        let customers_address = self.address_of(app, chosen.as_ref()).await?;
        let has_address = typed.is_some() || customers_address.is_some();
        let recipient = match typed {
            _ if fields.email.is_absent() && !names_another => Recipient::Keep,
            Some(address) if customers_address.as_ref() == Some(&address) => Recipient::OfContact,
            Some(address) => Recipient::Own(address),
            None if chosen.is_some() => Recipient::OfContact,
            None => Recipient::Nobody,
        };
        let contact = fields.contact_id.map(|id| ContactRef::Id(id.clone()));
        Ok(Customer { contact, recipient, has_address })
    }

    /// Whether the address is in the form only because of the customer that is being replaced.
    async fn is_earlier_customers(&self, app: &App, address: Option<&Email>) -> Result<bool> {
        let details = &self.content.details;
        Ok(self.address_of(app, details.parties.contact.as_ref()).await?.as_ref() == address)
    }

    /// By the name alone, the invoice would be mailed to someone whom nobody chose.
    async fn namesake_has_address(&self, app: &App, name: &str) -> Result<bool> {
        let contacts = app.rows::<Contact>(self.request.location()).await?;
        let wanted = ContactPatch::named(name.to_owned(), None).on_blank();
        let namesake = same_customer(&wanted, contacts.iter().map(|row| &**row));
        Ok(namesake.is_some_and(|contact| contact.details.email.is_some()))
    }

    async fn address_of(&self, app: &App, id: Option<&ContactId>) -> Result<Option<Email>> {
        let contact = contact_of(app, self.request.location(), id).await?;
        Ok(contact.and_then(|contact| contact.details.email))
    }
}

/// The typed address becomes the customer's, so the invoice follows it when it changes.
fn new_customer(name: String, typed: Option<Email>) -> Customer {
    let fits = |address: &Email| CUSTOMERS_ADDRESS.read(&Json::text(address)).is_ok();
    let described = ContactPatch::named(name, typed.clone().filter(fits));
    Customer {
        contact: Given::Is(ContactRef::Described(Box::new(described))),
        has_address: typed.is_some(),
        recipient: match typed {
            Some(address) if !fits(&address) => Recipient::Own(address),
            _ => Recipient::OfContact,
        },
    }
}
