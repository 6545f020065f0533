//! What a door hands over to create or edit an invoice.

use domain::email::Email;
use domain::invoice::Details;
use domain::items::Items;
use domain::money::Currency;

use crate::access::Caller;
use crate::accounts::contacts::{ContactRef, resolve_contact};
use crate::accounts::tags::resolve_tags;
use crate::error::Refusals;
use crate::store::Commit;
use crate::{App, Given, Result};

pub struct InvoiceForm<'a> {
    /// Writes the plain fields that the request gave, and leaves the others as they are. So an
    /// edit through one door never erases what another wrote.
    pub write: &'a (dyn Fn(&mut Details) + Sync),
    pub items: Option<Items>,
    pub email: Given<Email>,
    pub contact: Given<ContactRef>,
    /// Titles. Unknown ones are created.
    pub tags: Option<Vec<String>>,
    /// By default the location's. Only a draft's can change.
    pub currency: Option<Currency>,
}

impl<'a> InvoiceForm<'a> {
    pub fn new(write: &'a (dyn Fn(&mut Details) + Sync)) -> Self {
        Self {
            write,
            items: None,
            email: Given::Absent,
            contact: Given::Absent,
            tags: None,
            currency: None,
        }
    }

    pub(crate) async fn apply(
        &self,
        app: &App,
        caller: &Caller,
        mut details: Details,
        commit: &mut Commit,
        refusals: &mut Refusals,
    ) -> Result<Details> {
        (self.write)(&mut details);
        let new_address = !self.email.is_absent() && self.email.get() != details.email.as_ref();
        if new_address {
            details.email = self.email.value();
            details.email_from_contact = false;
        }
        match &self.contact {
            Given::Absent => {}
            Given::Null => details.address_to(None),
            // A record that is sent back as it came may name a contact that was since deleted.
            Given::Is(ContactRef::Id(id)) if details.contact.as_ref() == Some(id) => {}
            Given::Is(named) => {
                if let Some(contact) = refusals.keep(resolve_contact(app, caller, named).await)? {
                    let changed = details.contact.as_ref() != Some(&contact.id);
                    if changed {
                        details.address_to(Some(&contact));
                    }
                    if changed
                        && !new_address
                        && (details.email.is_none() || details.email_from_contact)
                    {
                        details.email_from_contact = contact.details.email.is_some();
                        details.email = contact.details.email;
                    }
                }
            }
        }
        if let Some(titles) = &self.tags
            && let Some(tags) = refusals.keep(resolve_tags(app, caller, titles, commit).await)?
        {
            details.tags = tags;
        }
        Ok(details)
    }
}
