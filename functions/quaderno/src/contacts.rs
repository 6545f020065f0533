//! The routes of contacts, and a contact as Quaderno answers it.

use axum::http::StatusCode;
use shared::access::Staff;
use shared::accounts::contacts::{
    contact_of, create_contact, delete_contact, edit_contact, find_contact,
};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::invoice::Summary;
use shared::query::folded;
use shared::query::{Query, contains};
use shared::{App, Error, Missing, Result, Tx};
use web::input::Mode;
use web::output::no_content;
use web::{Errors, Json, object};

use crate::contact_fields::{Kind, read_contact_patch};
use crate::errors::QuadernoError;
use crate::paging::{Cursor, Paging};
use crate::{Answer, DoorRequest, answer};

fn to_json(request: &DoorRequest, contact: &Contact, alias: u64) -> Json {
    let details = &contact.details;
    let kind = if details.is_company() { Kind::Company } else { Kind::Person };
    let first_name = match kind {
        Kind::Company => &details.company,
        Kind::Person => &details.first_name,
    };
    let emails: Vec<&str> =
        details.email.iter().chain(&details.other_emails).map(Email::as_str).collect();
    object! {
        "id": Json::number(alias),
        "kind": kind.name(),
        "first_name": first_name,
        "last_name": &details.last_name,
        "full_name": contact.name(),
        "email": (!emails.is_empty()).then(|| emails.join(",")),
        "contact_name": &details.contact_person,
        "contact_person": &details.contact_person,
        "street_line_1": &details.address.line1,
        "street_line_2": &details.address.line2,
        "city": &details.address.city,
        "region": &details.address.region,
        "postal_code": &details.address.postal_code,
        "country": &details.address.country,
        "phone_1": &details.office_phone,
        "web": &details.website,
        "tax_id": &details.tax_number,
        "language": details.language.map(|language| language.code().to_uppercase()),
        "notes": &details.note,
        "created_at": Json::number(contact.stamps.created.at.as_second()),
        "url": request.url(format_args!("contacts/{alias}")),
    }
}

async fn all(request: &DoorRequest, contacts: &[Contact]) -> Result<Vec<Json>> {
    let records: Vec<_> =
        contacts.iter().map(|contact| (contact.id.as_str(), contact.stamps.created.at)).collect();
    let aliases = request.aliases(&records).await?;
    let rows =
        contacts.iter().map(|contact| to_json(request, contact, aliases[contact.id.as_str()]));
    Ok(rows.collect())
}

async fn one(request: &DoorRequest, contact: &Contact) -> Result<Json> {
    Ok(all(request, std::slice::from_ref(contact)).await?.pop().into())
}

pub async fn find(app: &App, request: &DoorRequest, number: &str) -> Result<Contact> {
    let id = request.resolve(number, Missing::Contact).await?;
    Ok(find_contact(app, request.location(), &id).await?.value)
}

pub async fn read(request: &DoorRequest, number: &str) -> Answer {
    let contact = find(request.app(), request, number).await?;
    answer(StatusCode::OK, &one(request, &contact).await?)
}

pub async fn list(request: &DoorRequest) -> Answer {
    let mut query = Query::default();
    if let Some(text) = request.authed.query.get("q") {
        let part = folded(text);
        query.filter(move |contact| mentions(contact, &part));
    }
    let cursor = cursor(request).await?;
    let mut errors = Errors::default();
    let created = |contact: &Contact| contact.stamps.created.at;
    let paging = Paging::apply(request, &mut query, created, cursor, &mut errors);
    errors.finish()?;

    let page = request.app().list(request.location(), &query).await?;
    paging.answer(request, &page, all(request, &page.records()).await?)
}

/// `part` is in lower case.
fn mentions(contact: &Contact, part: &str) -> bool {
    let details = &contact.details;
    let texts = [
        Some(contact.name()),
        details.company.clone(),
        details.email.as_ref().map(Email::folded),
        details.tax_number.clone(),
    ];
    texts.iter().flatten().any(|text| contains(text, part))
}

/// The contact may have been deleted since the client read it.
async fn cursor(request: &DoorRequest) -> Result<Option<Cursor>> {
    let Some(number) = request.authed.query.get("created_before") else { return Ok(None) };
    let id = request.resolve(number, Missing::Contact).await?;
    let found = contact_of(request.app(), request.location(), Some(&id)).await?;
    let contact = found.ok_or(Error::NotFound(Missing::Contact))?;
    Ok(Some(Cursor { created: contact.stamps.created.at, id: contact.id.to_string() }))
}

pub async fn create(request: &DoorRequest) -> Answer {
    let staff = request.staff()?;
    let patch = read_contact_patch(&request.body, Mode::Create, &ContactDetails::default())?;
    let contact = request.app().transact(|tx| Box::pin(create_contact(tx, &staff, &patch))).await?;
    answer(StatusCode::CREATED, &one(request, &contact).await?)
}

pub async fn update(request: &DoorRequest, number: &str) -> Answer {
    let staff = request.staff()?;
    let updated = request.app().transact(|tx| Box::pin(update_in(tx, request, &staff, number)));
    let contact = updated.await?;
    answer(StatusCode::OK, &one(request, &contact).await?)
}

async fn update_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    number: &str,
) -> Result<Contact, QuadernoError> {
    let old = find(tx, request, number).await?;
    let changed = request.body.without_echo(&one(request, &old).await?);
    let patch = read_contact_patch(&changed, Mode::Update, &old.details)?;
    Ok(edit_contact(tx, staff, &old.id, &patch).await?)
}

pub async fn delete(request: &DoorRequest, number: &str) -> Answer {
    let staff = request.staff()?;
    request.app().transact(|tx| Box::pin(delete_in(tx, request, &staff, number))).await?;
    Ok(no_content())
}

async fn delete_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    number: &str,
) -> Result<(), QuadernoError> {
    let id = find(tx, request, number).await?.id;
    let invoices = tx.rows::<Summary>(request.location()).await?;
    let has_invoices = invoices
        .iter()
        .filter(|invoice| !invoice.deleted)
        .any(|invoice| invoice.contact.as_ref() == Some(&id));
    if has_invoices {
        let message = "A contact that has invoices cannot be deleted.";
        return Err(QuadernoError::BadRequest(message.into()));
    }
    Ok(delete_contact(tx, staff, &id).await?)
}
