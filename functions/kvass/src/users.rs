//! Users, which are contacts.

use shared::access::Staff;
use shared::accounts::contacts::{create_contact, delete_contact, edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactPatch};
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::limits;
use shared::domain::party::{Address, AddressPatch, country_code};
use shared::query::{Query, contains};
use shared::{App, Result, Tx};
use web::input::Mode;
use web::input::readers::{EmailAddress, List, Object, Text};
use web::output::ToCell;
use web::{Errors, InputError, Json, input, object};

use crate::errors::KvassError;
use crate::listing::{Columns, answer_page, search_text};
use crate::values::{RecordHeader, parse_id, without_nulls};
use crate::{Answer, DoorRequest, answer};

input! {
    struct UserFields in "user" {
        first_name: String = Text(1, 255), Required;
        last_name: String = Text(1, 255), Required;
        email: Email = EmailAddress(128);
        mobile_phone_number: String = Text(1, 64);
        note: String = Text(1, 4_000);
        tags: Vec<String> = List(Text(1, 64), limits::TAGS_PER_RECORD);
        billing_address: Json = Object(AddressFields::TABLE);
        addresses: Vec<Json> = List(Object(AddressFields::TABLE), 20);
    }
}

input! {
    struct AddressFields in "address" {
        street_name: String = Text(1, 255);
        zip_code: String = Text(1, 32);
        city: String = Text(1, 255);
        state: String = Text(1, 255);
        country: String = Text(2, 64);
        alias: String = Text(1, 255);
    }
}

impl AddressFields {
    fn under(field: &str, json: &Json, errors: &mut Errors) -> Self {
        let mut own_errors = Errors::default();
        let fields = Self::within(json, Mode::Create, &mut own_errors);
        errors.adopt(own_errors, |inner| format!("{field}.{inner}"));
        fields
    }

    /// KVASS takes a country in any spelling. One that is no two-letter code is kept as a line.
    fn address(&self) -> Address {
        let country = self.country.get().and_then(|text| country_code(text));
        Address {
            line1: self.street_name.value(),
            line2: self.country.value().filter(|_| country.is_none()),
            city: self.city.value(),
            region: self.state.value(),
            postal_code: self.zip_code.value(),
            country,
        }
    }
}

/// The fields may come with a root around them, or without.
fn given_user(request: &DoorRequest) -> &Json {
    request.body.get("user").unwrap_or(&request.body)
}

fn read_patch(json: &Json, mode: Mode) -> Result<ContactPatch, InputError> {
    let mut errors = Errors::default();
    let fields = UserFields::within(json, mode, &mut errors);
    let billing_address = fields
        .billing_address
        .map(|json| AddressFields::under("billing_address", json, &mut errors).address());
    let other_addresses = fields.addresses.map(|list| {
        let addresses =
            list.iter().map(|json| AddressFields::under("addresses", json, &mut errors));
        addresses.map(|given| (given.alias.value(), given.address())).collect()
    });
    errors.finish()?;
    Ok(ContactPatch {
        first_name: fields.first_name,
        last_name: fields.last_name,
        email: fields.email,
        cell_phone: fields.mobile_phone_number,
        note: fields.note,
        labels: fields.tags,
        address: billing_address.or_empty().map(AddressPatch::from).unwrap_or_default(),
        other_addresses,
        ..ContactPatch::default()
    })
}

fn address_json(address: &Address, alias: Option<&String>) -> Json {
    without_nulls(&object! {
        "street_name": &address.line1,
        "zip_code": &address.postal_code,
        "city": &address.city,
        "state": &address.region,
        "country": address.country.as_ref().or(address.line2.as_ref()),
        "alias": alias,
    })
}

pub fn to_json(contact: &Contact) -> Json {
    let details = &contact.details;
    let last_name = if details.is_company() { &details.company } else { &details.last_name };
    let has_address = details.address != Address::default();
    let other_addresses = details
        .other_addresses
        .iter()
        .map(|(alias, address)| address_json(address, alias.as_ref()));
    let header = RecordHeader::new(&contact.id, &contact.location, &contact.stamps);
    header.deleted(contact.deleted).with(&object! {
        "_cls": "User",
        "roles": Json::List(vec!["user".into()]),
        "first_name": details.first_name.as_deref().unwrap_or_default(),
        "last_name": last_name.as_deref().unwrap_or_default(),
        "email": details.email.as_ref().map(Email::as_str),
        "mobile_phone_number": &details.cell_phone,
        "note": &details.note,
        "tags": details.labels.iter().map(Json::from).collect::<Json>(),
        "billing_address": has_address.then(|| address_json(&details.address, None)),
        "addresses": other_addresses.collect::<Json>(),
    })
}

async fn find(app: &App, request: &DoorRequest, id: &str) -> Result<Contact> {
    Ok(find_contact(app, request.location(), &parse_id(id)?).await?.value)
}

pub async fn create(request: &DoorRequest) -> Answer {
    let staff = request.staff()?;
    let patch = read_patch(given_user(request), Mode::Create)?;
    let contact = request.app().transact(|tx| Box::pin(create_contact(tx, &staff, &patch))).await?;
    answer(&to_json(&contact))
}

pub async fn read(request: &DoorRequest, id: &str) -> Answer {
    answer(&to_json(&find(request.app(), request, id).await?))
}

pub async fn update(request: &DoorRequest, id: &str) -> Answer {
    let staff = request.staff()?;
    let contact = request.app().transact(|tx| Box::pin(update_in(tx, request, &staff, id))).await?;
    answer(&to_json(&contact))
}

async fn update_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    id: &str,
) -> Result<Contact, KvassError> {
    let old = find(tx, request, id).await?;
    let changed = given_user(request).without_echo(&to_json(&old));
    let patch = read_patch(&changed, Mode::Update)?;
    Ok(edit_contact(tx, staff, &old.id, &patch).await?)
}

pub async fn delete(request: &DoorRequest, id: &str) -> Answer {
    let old = request.app().transact(|tx| Box::pin(delete_in(tx, request, id))).await?;
    answer(&to_json(&Contact { deleted: true, ..old }))
}

async fn delete_in(tx: &mut Tx, request: &DoorRequest, id: &str) -> Result<Contact> {
    let old = find(tx, request, id).await?;
    delete_contact(tx, &request.staff()?, &old.id).await?;
    Ok(old)
}

pub async fn list(request: &DoorRequest) -> Answer {
    answer_query(request, &read_query(request)?).await
}

pub async fn search(request: &DoorRequest) -> Answer {
    let mut query = read_query(request)?;
    let part = search_text(request)?;
    query.filter(move |contact| mentions(contact, &part));
    answer_query(request, &query).await
}

fn read_query(request: &DoorRequest) -> Result<Query<Contact>, InputError> {
    Columns::<Contact>::default()
        .with("created", |contact| contact.stamps.created.at.cell())
        .with("modified", |contact| contact.stamps.modified.at.cell())
        .with("first_name", |contact| (&contact.details.first_name).cell())
        .with("last_name", |contact| (&contact.details.last_name).cell())
        .with("email", |contact| (&contact.details.email).cell())
        .query(request, "-created")
}

/// `part` is in lower case.
fn mentions(contact: &Contact, part: &str) -> bool {
    let name = contact.name();
    let texts = [
        Some(contact.id.as_str()),
        Some(name.as_str()),
        contact.details.email.as_ref().map(Email::as_str),
        contact.details.cell_phone.as_deref(),
    ];
    texts.into_iter().flatten().any(|text| contains(text, part))
}

async fn answer_query(request: &DoorRequest, query: &Query<Contact>) -> Answer {
    let page = request.app().list(request.location(), query).await?;
    answer_page(&page, page.rows.iter().map(|contact| to_json(contact)).collect())
}
