//! Users, which are contacts.

use paya::{Answer, ApiError};
use shared::accounts::contacts::{create_contact, delete_contact, edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::limits;
use shared::domain::party::{self, country_code};
use shared::listing::contains;
use web::input::Mode;
use web::input::readers::{EmailAddress, List, Object, Text};
use web::output::ToCell;
use web::{Errors, Json, input, object};

use crate::listing::{self, column};
use crate::values::{id, present, record, times};
use crate::{DoorRequest, answer};

input! {
    struct Fields in "user" {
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

/// KVASS takes a country in any spelling. One that is no two-letter code is kept as a line of the address.
fn read_address(field: &str, json: &Json, errors: &mut Errors) -> (Option<String>, party::Address) {
    let mut own = Errors::default();
    let it = AddressFields::within(json, Mode::Create, &mut own);
    errors.adopt(own, |name| format!("{field}.{name}"));
    let country = it.country.get().and_then(|text| country_code(text));
    let line2 = it.country.value().filter(|_| country.is_none());
    (
        it.alias.value(),
        party::Address {
            line1: it.street_name.value(),
            line2,
            city: it.city.value(),
            region: it.state.value(),
            postal_code: it.zip_code.value(),
            country,
        },
    )
}

fn address(alias: &Option<String>, it: &party::Address) -> Json {
    present(object! {
        "street_name": &it.line1,
        "zip_code": &it.postal_code,
        "city": &it.city,
        "state": &it.region,
        "country": it.country.as_ref().or(it.line2.as_ref()),
        "alias": alias,
    })
}

fn writer(
    json: &Json,
    mode: Mode,
) -> Result<impl Fn(&mut ContactDetails) + Sync + use<>, ApiError> {
    let mut errors = Errors::default();
    let fields = Fields::within(json, mode, &mut errors);
    let billing =
        fields.billing_address.map(|json| read_address("billing_address", json, &mut errors).1);
    let others = fields.addresses.map(|all| {
        all.iter().map(|json| read_address("addresses", json, &mut errors)).collect::<Vec<_>>()
    });
    errors.finish()?;
    Ok(move |contact: &mut ContactDetails| {
        fields.first_name.set(&mut contact.first_name);
        fields.last_name.set(&mut contact.last_name);
        fields.email.set(&mut contact.email);
        fields.mobile_phone_number.set(&mut contact.cell_phone);
        fields.note.set(&mut contact.note);
        fields.tags.set_or_reset(&mut contact.labels);
        billing.set_or_reset(&mut contact.address);
        others.set_or_reset(&mut contact.other_addresses);
    })
}

pub fn to_json(contact: &Contact) -> Json {
    let it = &contact.details;
    let fields = object! {
        "_cls": "User",
        "roles": Json::List(vec!["user".into()]),
        "first_name": it.first_name.clone().unwrap_or_default(),
        "last_name": if it.is_company() { contact.name() } else { it.last_name.clone().unwrap_or_default() },
        "email": it.email.as_ref().map(Email::as_str),
        "mobile_phone_number": &it.cell_phone,
        "note": &it.note,
        "tags": it.labels.iter().map(Json::from).collect::<Json>(),
        "billing_address": (it.address != Default::default()).then(|| address(&None, &it.address)),
        "addresses": it.other_addresses.iter().map(|(alias, it)| address(alias, it)).collect::<Json>(),
    };
    record(&contact.id, &contact.location, times(&contact.stamps), contact.deleted, &fields)
}

async fn find(request: &DoorRequest, text: &str) -> shared::Result<Contact> {
    Ok(find_contact(&request.authed.app, request.authed.location(), &id(text)?).await?.value)
}

pub async fn create(request: &DoorRequest) -> Answer {
    let (staff, write) = (
        request.authed.who.permit()?,
        writer(request.body.get("user").unwrap_or(&request.body), Mode::Create)?,
    );
    answer(&to_json(&create_contact(&request.authed.app, &staff, &write, false).await?))
}

pub async fn read(request: &DoorRequest, text: &str) -> Answer {
    answer(&to_json(&find(request, text).await?))
}

pub async fn update(request: &DoorRequest, text: &str) -> Answer {
    let (staff, old) = (request.authed.who.permit()?, find(request, text).await?);
    let write = writer(
        &request.body.get("user").unwrap_or(&request.body).without_echo(&to_json(&old)),
        Mode::Update,
    )?;
    answer(&to_json(&edit_contact(&request.authed.app, &staff, &old.id, &write).await?))
}

pub async fn delete(request: &DoorRequest, text: &str) -> Answer {
    let old = find(request, text).await?;
    delete_contact(&request.authed.app, &request.authed.who.permit()?, &old.id).await?;
    answer(&to_json(&Contact { deleted: true, ..old }))
}

pub async fn list(request: &DoorRequest, is_search: bool) -> Answer {
    let columns = [
        column::<Contact>("created", |it| it.stamps.created.at.cell()),
        column::<Contact>("modified", |it| it.stamps.modified.at.cell()),
        column::<Contact>("first_name", |it| (&it.details.first_name).cell()),
        column::<Contact>("last_name", |it| (&it.details.last_name).cell()),
        column::<Contact>("email", |it| (&it.details.email).cell()),
    ];
    let mut query = listing::query(request, &columns, "-created")?;
    if is_search {
        let part = listing::search_text(request)?;
        query.filter(move |it| {
            let (name, details) = (it.name(), &it.details);
            let texts = [
                Some(it.id.as_str()),
                Some(&name),
                details.email.as_ref().map(Email::as_str),
                details.cell_phone.as_deref(),
            ];
            texts.into_iter().flatten().any(|text| contains(text, &part))
        });
    }
    let page = request.authed.app.list(request.authed.location(), &query).await?;
    listing::page(&page, page.rows.iter().map(|it| to_json(it)).collect())
}
