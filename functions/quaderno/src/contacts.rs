//! Contacts.

use axum::http::StatusCode;
use paya::{Answer, ApiError};
use shared::Result;
use shared::access::Staff;
use shared::accounts::aliases::{aliases, resolve_alias};
use shared::accounts::contacts::{self, find_contact, find_or_create_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id};
use shared::domain::invoice::Summary;
use shared::domain::language::Language;
use shared::listing::{Query, contains};
use web::input::Mode;
use web::input::readers::{COUNTRY, EmailAddresses, Text, Word};
use web::output::no_content;
use web::{Errors, Json, input, object};

use crate::paging::Paging;
use crate::{DoorRequest, answer};

const KIND: Word = Word(&["company", "person"], "");
const MOST_ADDRESSES: usize = 3;

input! {
    struct Fields in "contact" {
        first_name: String = Text(1, 255), Required;
        last_name: String = Text(1, 255);
        kind: String = KIND;
        r#type: String = KIND;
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

impl Fields {
    fn checked(json: &Json, mode: Mode) -> Result<Self, ApiError> {
        let mut errors = Errors::default();
        let fields = Self::within(json, mode, &mut errors);
        if fields.email.get().is_some_and(|all| all.len() > MOST_ADDRESSES) {
            errors.about("email", format_args!("may hold at most {MOST_ADDRESSES} addresses"));
        }
        errors.finish()?;
        Ok(fields)
    }

    fn write(&self, contact: &mut ContactDetails) {
        let was_person = contact.first_name.is_some() || contact.last_name.is_some();
        let is_person =
            self.kind.get().or(self.r#type.get()).map_or(was_person, |kind| kind == "person");
        if is_person != was_person {
            let whole = joined([contact.first_name.take(), contact.last_name.take()])
                .or(contact.company.take());
            *(if is_person { &mut contact.first_name } else { &mut contact.company }) = whole;
        }
        if is_person {
            self.first_name.set(&mut contact.first_name);
            self.last_name.set(&mut contact.last_name);
        } else if let Some(name) = self.first_name.value() {
            contact.company = joined([Some(name), self.last_name.value()]);
        }
        if let Some(all) = self.email.or_empty() {
            (contact.email, contact.other_emails) =
                (all.first().cloned(), all.into_iter().skip(1).collect());
        }
        if !self.language.is_absent() {
            contact.language = self.language.get().and_then(|tag| Language::named(tag));
        }
        self.contact_name.set(&mut contact.contact_person);
        let address = &mut contact.address;
        for (given, field) in [
            (&self.contact_person, &mut contact.contact_person),
            (&self.street_line_1, &mut address.line1),
            (&self.street_line_2, &mut address.line2),
            (&self.city, &mut address.city),
            (&self.region, &mut address.region),
            (&self.postal_code, &mut address.postal_code),
            (&self.country, &mut address.country),
            (&self.phone_1, &mut contact.office_phone),
            (&self.web, &mut contact.website),
            (&self.tax_id, &mut contact.tax_number),
            (&self.notes, &mut contact.note),
        ] {
            given.set(field);
        }
    }
}

fn joined(parts: [Option<String>; 2]) -> Option<String> {
    parts.into_iter().flatten().reduce(|first, last| format!("{first} {last}"))
}

/// The contact with that name, which is created if there is none.
pub async fn inline(
    request: &DoorRequest,
    staff: &Staff,
    json: &Json,
) -> Result<ContactId, ApiError> {
    let fields = Fields::checked(json, Mode::Create)?;
    let name = joined([fields.first_name.value(), fields.last_name.value()])
        .unwrap_or_default()
        .to_lowercase();
    Ok(find_or_create_contact(
        &request.authed.app,
        staff,
        |it| it.name().to_lowercase() == name,
        &|it| fields.write(it),
    )
    .await?)
}

async fn to_json(request: &DoorRequest, contacts: &[Contact]) -> Result<Vec<Json>> {
    let records: Vec<_> =
        contacts.iter().map(|it| (it.id.as_str(), it.stamps.created.at)).collect();
    let numbers = aliases(&request.authed.app, request.authed.location(), &records).await?;
    let one = |contact: &Contact| {
        let (it, number) = (&contact.details, numbers[contact.id.as_str()]);
        let emails: Vec<&str> =
            it.email.iter().chain(&it.other_emails).map(Email::as_str).collect();
        object! {
            "id": Json::number(number),
            "kind": if it.is_company() { "company" } else { "person" },
            "first_name": if it.is_company() { &it.company } else { &it.first_name },
            "last_name": &it.last_name,
            "full_name": contact.name(),
            "email": (!emails.is_empty()).then(|| emails.join(",")),
            "contact_name": &it.contact_person,
            "contact_person": &it.contact_person,
            "street_line_1": &it.address.line1,
            "street_line_2": &it.address.line2,
            "city": &it.address.city,
            "region": &it.address.region,
            "postal_code": &it.address.postal_code,
            "country": &it.address.country,
            "phone_1": &it.office_phone,
            "web": &it.website,
            "tax_id": &it.tax_number,
            "language": it.language.map(|it| it.code().to_uppercase()),
            "notes": &it.note,
            "created_at": Json::number(contact.stamps.created.at.as_second()),
            "url": request.url(format_args!("contacts/{number}")),
        }
    };
    Ok(contacts.iter().map(one).collect())
}

async fn one(request: &DoorRequest, contact: Contact) -> Result<Json> {
    Ok(to_json(request, &[contact]).await?.pop().into())
}

pub async fn find(request: &DoorRequest, id: &str) -> Result<Contact> {
    let (app, location) = (&request.authed.app, request.authed.location());
    Ok(find_contact(app, location, &resolve_alias(app, location, id, "Contact").await?)
        .await?
        .value)
}

pub async fn read(request: &DoorRequest, id: &str) -> Answer {
    answer(StatusCode::OK, &one(request, find(request, id).await?).await?)
}

pub async fn list(request: &DoorRequest) -> Answer {
    let (authed, mut query, mut errors) =
        (&request.authed, Query::<Contact>::default(), Errors::default());
    if let Some(part) = authed.query.get("q").map(str::to_lowercase) {
        query.filter(move |it| {
            let texts = [
                Some(it.name()),
                it.details.company.clone(),
                it.details.email.as_ref().map(Email::folded),
                it.details.tax_number.clone(),
            ];
            texts.iter().flatten().any(|text| contains(text, &part))
        });
    }
    let mut after = None;
    if let Some(id) = authed.query.get("created_before") {
        let id = resolve_alias(&authed.app, authed.location(), id, "Contact").await?;
        let contact = contacts::contact_of(&authed.app, authed.location(), Some(&id))
            .await?
            .ok_or(shared::Error::NotFound("Contact"))?;
        after = Some((contact.stamps.created.at, id.to_string()));
    }
    let paging = Paging::apply(request, &mut query, |it| it.stamps.created.at, after, &mut errors);
    errors.finish()?;
    let page = authed.app.list(authed.location(), &query).await?;
    paging.answer(request, &page, to_json(request, &page.records()).await?)
}

pub async fn create(request: &DoorRequest) -> Answer {
    let (staff, fields) =
        (request.authed.who.permit()?, Fields::checked(&request.body, Mode::Create)?);
    let contact =
        contacts::create_contact(&request.authed.app, &staff, &|it| fields.write(it), false)
            .await?;
    answer(StatusCode::CREATED, &one(request, contact).await?)
}

pub async fn update(request: &DoorRequest, id: &str) -> Answer {
    let (staff, contact) = (request.authed.who.permit()?, find(request, id).await?);
    let (id, current) = (contact.id.clone(), one(request, contact).await?);
    let fields = Fields::checked(&request.body.without_echo(&current), Mode::Update)?;
    let contact =
        contacts::edit_contact(&request.authed.app, &staff, &id, &|it| fields.write(it)).await?;
    answer(StatusCode::OK, &one(request, contact).await?)
}

pub async fn delete(request: &DoorRequest, id: &str) -> Answer {
    let (app, staff, id) =
        (&request.authed.app, request.authed.who.permit()?, find(request, id).await?.id);
    if app
        .rows::<Summary>(request.authed.location())
        .await?
        .iter()
        .any(|it| !it.deleted && it.details.contact.as_ref() == Some(&id))
    {
        return Err(ApiError::bad_request("A contact that has invoices cannot be deleted."));
    }
    contacts::delete_contact(app, &staff, &id).await?;
    Ok(no_content())
}
