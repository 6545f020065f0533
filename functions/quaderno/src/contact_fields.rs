//! The fields of a contact, and the patch that they make.

use shared::Given;
use shared::domain::contact::{ContactDetails, ContactPatch};
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::party::AddressPatch;
use web::input::Mode;
use web::input::readers::{COUNTRY, EmailAddresses, Text};
use web::{Errors, InputError, Json, input};

use crate::values::Choice;

const KIND: Choice<Kind> = Choice(&[Kind::Company, Kind::Person], Kind::name);
const MOST_ADDRESSES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Company,
    Person,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Company => "company",
            Self::Person => "person",
        }
    }
}

input! {
    pub struct ContactFields in "contact" {
        first_name: String = Text(1, 255), Required;
        last_name: String = Text(1, 255);
        kind: Kind = KIND;
        r#type: Kind = KIND;
        email: Vec<Email> = EmailAddresses(400);
        contact_name: String = Text(1, 255);
        contact_person: String = Text(1, 255);
        street_line_1: String = Text(1, 255);
        street_line_2: String = Text(1, 255);
        city: String = Text(1, 255);
        region: String = Text(1, 255);
        postal_code: String = Text(1, 32);
        country: String = COUNTRY;
        phone_1: String = Text(1, 64);
        web: String = Text(1, 255);
        tax_id: String = Text(1, 64);
        language: String = Text(2, 8);
        notes: String = Text(1, 4_000);
    }
}

/// `old` is blank for a new contact.
pub fn read_contact_patch(
    json: &Json,
    mode: Mode,
    old: &ContactDetails,
) -> Result<ContactPatch, InputError> {
    let mut errors = Errors::default();
    let fields = ContactFields::within(json, mode, &mut errors);
    if fields.email.get().is_some_and(|addresses| addresses.len() > MOST_ADDRESSES) {
        errors.about("email", format_args!("may hold at most {MOST_ADDRESSES} addresses"));
    }
    errors.finish()?;
    Ok(fields.into_patch(old))
}

impl ContactFields {
    fn into_patch(self, old: &ContactDetails) -> ContactPatch {
        let names = self.names_patch(old);
        let address = AddressPatch {
            line1: self.street_line_1,
            line2: self.street_line_2,
            city: self.city,
            region: self.region,
            postal_code: self.postal_code,
            country: self.country,
        };
        ContactPatch {
            email: self.email.and_then(|addresses| addresses.first().cloned().into()),
            other_emails: self.email.map(|addresses| addresses.iter().skip(1).cloned().collect()),
            language: self.language.and_then(|tag| Language::named(tag).into()),
            contact_person: given_or(self.contact_person, self.contact_name),
            address,
            office_phone: self.phone_1,
            website: self.web,
            tax_number: self.tax_id,
            note: self.notes,
            ..names
        }
    }

    /// Quaderno has a company's name in `first_name`. A new contact is a company by default.
    fn names_patch(&self, old: &ContactDetails) -> ContactPatch {
        let was_person = old.first_name.is_some() || old.last_name.is_some();
        let old_kind = if was_person { Kind::Person } else { Kind::Company };
        let kind = self.kind.value().or(self.r#type.value()).unwrap_or(old_kind);
        let mut patch =
            if kind == old_kind { ContactPatch::default() } else { change_of_kind(old, kind) };
        match kind {
            Kind::Person => {
                patch.first_name = given_or(self.first_name.clone(), patch.first_name);
                patch.last_name = given_or(self.last_name.clone(), patch.last_name);
            }
            Kind::Company => {
                if let Some(first) = self.first_name.get() {
                    patch.company = Given::Is(match self.last_name.get() {
                        Some(last) => format!("{first} {last}"),
                        None => first.clone(),
                    });
                }
            }
        }
        patch
    }
}

/// Moves the whole name to where a contact of that kind has it.
fn change_of_kind(old: &ContactDetails, kind: Kind) -> ContactPatch {
    let whole_name = Given::from(Some(old.name()).filter(|name| !name.is_empty()));
    let cleared = ContactPatch {
        first_name: Given::Null,
        last_name: Given::Null,
        company: Given::Null,
        ..ContactPatch::default()
    };
    match kind {
        Kind::Person => ContactPatch { first_name: whole_name, ..cleared },
        Kind::Company => ContactPatch { company: whole_name, ..cleared },
    }
}

fn given_or(given: Given<String>, otherwise: Given<String>) -> Given<String> {
    if given.is_absent() { otherwise } else { given }
}
