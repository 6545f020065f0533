//! A merchant's customer.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::audit::Stamps;
use crate::autopay::Paying;
use crate::defaults::{Defaults, DefaultsPatch};
use crate::email::Email;
use crate::ids::{ContactId, LocationId};
use crate::language::Language;
use crate::money::{Currency, Money};
use crate::party::{Address, AddressPatch, Party};
use crate::pause::{Pause, PausePatch};
use crate::refusal::Refusal;
use crate::{Given, is_default, limits};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contact {
    pub id: ContactId,
    pub location: LocationId,
    /// The currency of `details.noted_balance`.
    pub currency: Currency,
    pub details: ContactDetails,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    /// Set for one that was deleted by a merge.
    #[serde(default, skip_serializing_if = "is_default")]
    pub merged_into: Option<ContactId>,
    /// All that have been merged into it, also by way of another.
    #[serde(default, skip_serializing_if = "is_default")]
    pub merged_from: Vec<ContactId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub paying: Paying,
    pub stamps: Stamps,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ContactDetails {
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub company: Option<String>,
    pub email: Option<Email>,
    /// The merchant's own key, unique in the location.
    pub own_key: Option<String>,
    pub account_number: Option<String>,
    pub address: Address,
    pub home_phone: Option<String>,
    pub cell_phone: Option<String>,
    pub office_phone: Option<String>,
    /// A figure that the merchant keeps. No invoice moves it.
    pub noted_balance: Option<Money>,
    pub custom: [Option<String>; 3],
    /// Send a receipt also for a payment that belongs to no invoice.
    pub wants_receipts: bool,
    pub tax_number: Option<String>,
    /// Of its invoices, unless they name their own.
    pub language: Option<Language>,
    /// Kept for the record. They get no mail.
    #[serde(skip_serializing_if = "is_default")]
    pub other_emails: Vec<Email>,
    /// Whom to ask for, at a company.
    pub contact_person: Option<String>,
    pub website: Option<String>,
    pub note: Option<String>,
    /// The merchant's own reference, which need not be unique.
    pub reference: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub labels: Vec<String>,
    /// Each with its alias.
    #[serde(skip_serializing_if = "is_default")]
    pub other_addresses: Vec<(Option<String>, Address)>,
    #[serde(skip_serializing_if = "is_default")]
    pub defaults: Defaults,
    #[serde(skip_serializing_if = "is_default")]
    pub pause: Pause,
}

impl ContactDetails {
    /// The person's name, or else the company's.
    pub fn name(&self) -> String {
        match (&self.first_name, &self.last_name) {
            (Some(first), Some(last)) => format!("{first} {last}"),
            (Some(only), None) | (None, Some(only)) => only.clone(),
            (None, None) => self.company.clone().unwrap_or_default(),
        }
    }

    /// The names that it goes by, in lower case.
    pub fn folded_names(&self) -> Vec<String> {
        let names = [Some(self.name()), self.company.clone()];
        names.into_iter().flatten().map(|name| name.to_lowercase()).collect()
    }

    pub fn is_company(&self) -> bool {
        self.company.is_some() && self.first_name.is_none() && self.last_name.is_none()
    }
}

impl Contact {
    /// Takes over a duplicate, and the details that it lacks. Its name and its own key stay.
    pub fn absorb(&mut self, duplicate: &mut Self) -> Result<(), Refusal> {
        if self.id == duplicate.id {
            return Err(Refusal::MergeWithItself);
        }
        if self.merged_from.len() + duplicate.merged_from.len() >= limits::MERGED_CONTACTS {
            return Err(Refusal::TooManyMerges);
        }
        self.merged_from.push(duplicate.id.clone());
        self.merged_from.append(&mut duplicate.merged_from);
        duplicate.merged_into = Some(self.id.clone());
        duplicate.deleted = true;

        let own = &mut self.details;
        let other = duplicate.details.clone();
        for (field, value) in [
            (&mut own.account_number, other.account_number),
            (&mut own.home_phone, other.home_phone),
            (&mut own.cell_phone, other.cell_phone),
            (&mut own.office_phone, other.office_phone),
            (&mut own.tax_number, other.tax_number),
            (&mut own.contact_person, other.contact_person),
            (&mut own.website, other.website),
            (&mut own.note, other.note),
            (&mut own.reference, other.reference),
        ] {
            *field = field.take().or(value);
        }
        if is_default(&own.address) {
            own.address = other.address;
        }
        own.email = own.email.take().or(other.email);
        own.language = own.language.or(other.language);
        own.defaults = own.defaults.or(&other.defaults);
        own.pause = own.pause.or(other.pause);
        Ok(())
    }

    /// Its own, and those of the contacts that were merged into it.
    pub fn ids(&self) -> impl Iterator<Item = &ContactId> {
        [&self.id].into_iter().chain(&self.merged_from)
    }

    pub fn payers_address(&self) -> Option<PayersAddress> {
        let email = self.details.email.clone()?;
        Some(PayersAddress { email, of_contact: Some(self.id.clone()) })
    }

    /// Whether mail to that address tells the customer themselves. One who has no address is told at
    /// that of the invoice.
    pub fn is_told_at(&self, address: &Email) -> bool {
        self.details.email.as_ref().is_none_or(|own| own.is_same_mailbox(address))
    }

    /// Whether its invoices' mail would go elsewhere than the other's.
    pub fn has_other_recipients_than(&self, other: &Self) -> bool {
        self.details.email != other.details.email
            || self.details.defaults.copies != other.details.defaults.copies
    }

    /// An invoice is addressed to the company, if there is one.
    pub fn party(&self) -> Party {
        let details = &self.details;
        Party {
            name: details.company.clone().or_else(|| Some(self.name())),
            address: details.address.clone(),
            tax_number: details.tax_number.clone(),
        }
    }

    /// The person's name, or else the company's.
    pub fn name(&self) -> String {
        self.details.name()
    }
}

/// Where a payer's mail goes now.
#[derive(Clone, Debug)]
pub struct PayersAddress {
    pub email: Email,
    /// Set if it only follows this contact's.
    pub of_contact: Option<ContactId>,
}

/// How a command names a contact.
#[derive(Clone, Debug)]
pub enum ContactRef {
    Id(ContactId),
    /// The merchant's own key.
    Key(String),
    /// The contact that is [the same customer](same_customer), or else a new one.
    Described(Box<ContactPatch>),
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default)]
pub struct ContactPatch {
    /// For a door that has one field for the whole name: the company's if the contact is one, and
    /// otherwise the person's.
    pub whole_name: Option<String>,
    pub first_name: Given<String>,
    pub last_name: Given<String>,
    pub company: Given<String>,
    pub email: Given<Email>,
    pub own_key: Given<String>,
    pub account_number: Given<String>,
    pub address: AddressPatch,
    pub home_phone: Given<String>,
    pub cell_phone: Given<String>,
    pub office_phone: Given<String>,
    pub noted_balance: Given<Money>,
    pub custom: [Given<String>; 3],
    pub wants_receipts: Given<bool>,
    pub tax_number: Given<String>,
    pub language: Given<Language>,
    pub other_emails: Given<Vec<Email>>,
    pub contact_person: Given<String>,
    pub website: Given<String>,
    pub note: Given<String>,
    pub reference: Given<String>,
    pub labels: Given<Vec<String>>,
    pub other_addresses: Given<Vec<(Option<String>, Address)>>,
    pub defaults: DefaultsPatch,
    pub pause: PausePatch,
}

impl ContactPatch {
    pub fn named(name: String, email: Option<Email>) -> Self {
        let email = email.map_or(Given::Absent, Given::Is);
        Self { whole_name: Some(name), email, ..Self::default() }
    }

    /// The details of a new contact.
    pub fn on_blank(&self) -> ContactDetails {
        let mut details = ContactDetails::default();
        self.apply(&mut details);
        details
    }

    pub fn apply(&self, details: &mut ContactDetails) {
        match self.whole_name.clone() {
            Some(name) if details.is_company() => details.company = Some(name),
            Some(name) => {
                details.first_name = None;
                details.last_name = Some(name);
            }
            None => {}
        }
        self.first_name.set(&mut details.first_name);
        self.last_name.set(&mut details.last_name);
        self.company.set(&mut details.company);
        self.email.set(&mut details.email);
        self.own_key.set(&mut details.own_key);
        self.account_number.set(&mut details.account_number);
        self.address.apply(&mut details.address);
        self.home_phone.set(&mut details.home_phone);
        self.cell_phone.set(&mut details.cell_phone);
        self.office_phone.set(&mut details.office_phone);
        self.noted_balance.set(&mut details.noted_balance);
        for (given, field) in self.custom.iter().zip(&mut details.custom) {
            given.set(field);
        }
        self.wants_receipts.set_or_reset(&mut details.wants_receipts);
        self.tax_number.set(&mut details.tax_number);
        self.language.set(&mut details.language);
        self.other_emails.set_or_reset(&mut details.other_emails);
        self.contact_person.set(&mut details.contact_person);
        self.website.set(&mut details.website);
        self.note.set(&mut details.note);
        self.reference.set(&mut details.reference);
        self.labels.set_or_reset(&mut details.labels);
        self.other_addresses.set_or_reset(&mut details.other_addresses);
        self.defaults.apply(&mut details.defaults);
        self.pause.apply(&mut details.pause);
    }
}

/// The contact that someone means by this name and email address.
///
/// The name must be the person's or the company's, in any case. A name alone never joins two people
/// who have different addresses. A contact with that very address comes before one that has none,
/// and then the older before the newer.
pub fn same_customer<'a>(
    wanted: &ContactDetails,
    contacts: impl IntoIterator<Item = &'a Contact>,
) -> Option<&'a Contact> {
    let name = wanted.name().to_lowercase();
    let address = wanted.email.as_ref().map(Email::folded);
    let address_of = |contact: &Contact| contact.details.email.as_ref().map(Email::folded);
    let could_be_meant = |contact: &&Contact| {
        if contact.deleted || !contact.details.folded_names().contains(&name) {
            return false;
        }
        let own_address = address_of(contact);
        address.is_none() || own_address.is_none() || own_address == address
    };
    let rank = |contact: &&Contact| {
        let lacks_the_address = address.is_some() && address_of(contact).is_none();
        (lacks_the_address, contact.stamps.created.at, contact.id.clone())
    };
    contacts.into_iter().filter(could_be_meant).min_by_key(rank)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{id, on};

    fn details(name: &str, email: Option<&str>) -> ContactDetails {
        ContactPatch::named(name.into(), email.map(|text| Email::parse(text).unwrap())).on_blank()
    }

    fn contact(day: u8, name: &str, email: Option<&str>) -> Contact {
        Contact {
            id: id(day),
            location: id(1),
            currency: Currency::USD,
            details: details(name, email),
            deleted: false,
            merged_into: None,
            merged_from: Vec::new(),
            paying: Paying::default(),
            stamps: Stamps::new(&on(&format!("2031-01-{day:02}T00:00Z"))),
        }
    }

    #[test]
    fn a_name_alone_never_joins_two_people_with_different_addresses() {
        let known = [
            contact(1, "John Smith", Some("one@example.com")),
            contact(2, "John Smith", None),
            contact(3, "John Smith", Some("three@example.com")),
        ];
        let found = |among: &[Contact], email| {
            same_customer(&details("john smith", email), among).map(|found| found.id.clone())
        };
        assert_eq!(found(&known, Some("THREE@example.com")), Some(id(3)));
        assert_eq!(found(&known, Some("new@example.com")), Some(id(2)));
        assert_eq!(found(&known, None), Some(id(1)));
        assert_eq!(found(&known[..1], Some("new@example.com")), None);
    }
}
