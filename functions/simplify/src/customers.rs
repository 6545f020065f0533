//! Customers, which are contacts.

use shared::accounts::contacts::{create_contact, delete_contact, edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactPatch};
use shared::domain::email::Email;
use shared::{App, Result, Tx};
use web::input::Mode;
use web::input::readers::{EmailAddress, Text};
use web::output::{ToCell, owned};
use web::{Errors, Json, input, object};

use crate::criteria::Criteria;
use crate::failure::SimplifyError;
use crate::values::{millis, parse_id};
use crate::{DoorRequest, JsonResult};

pub const NAME: Text = Text(2, 50);

input! {
    struct CustomerFields in "customer" {
        name: String = NAME, Required;
        email: Email = EmailAddress(128), Required;
        reference: String = Text(1, 255);
    }
}

fn read_patch(json: &Json, mode: Mode) -> Result<ContactPatch, SimplifyError> {
    let is_given = |name: &str| json.get(name).is_some_and(|value| *value != Json::Null);
    if is_given("card") || is_given("token") {
        return Err(SimplifyError::no_cards());
    }
    let mut errors = Errors::default();
    let fields = CustomerFields::within(json, mode, &mut errors);
    errors.finish()?;
    Ok(ContactPatch {
        whole_name: fields.name.value(),
        email: fields.email,
        reference: fields.reference,
        ..ContactPatch::default()
    })
}

pub fn to_json(contact: &Contact) -> Json {
    object! {
        "id": contact.id.to_string(),
        "name": contact.name(),
        "email": contact.details.email.as_ref().map(Email::as_str),
        "reference": &contact.details.reference,
        "dateCreated": millis(contact.stamps.created.at),
    }
}

async fn find(app: &App, request: &DoorRequest, id: &str) -> Result<Contact> {
    Ok(find_contact(app, request.location(), &parse_id(id)?).await?.value)
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    let staff = request.staff()?;
    let patch = read_patch(&request.body, Mode::Create)?;
    let contact = request.app().transact(|tx| Box::pin(create_contact(tx, &staff, &patch))).await?;
    Ok(to_json(&contact))
}

pub async fn read(request: &DoorRequest, id: &str) -> JsonResult {
    Ok(to_json(&find(request.app(), request, id).await?))
}

pub async fn update(request: &DoorRequest, id: &str) -> JsonResult {
    request.app().transact(|tx| Box::pin(update_in(tx, request, id))).await
}

async fn update_in(tx: &mut Tx, request: &DoorRequest, id: &str) -> JsonResult {
    let old = find(tx, request, id).await?;
    let patch = read_patch(&request.body.without_echo(&to_json(&old)), Mode::Update)?;
    let contact = edit_contact(tx, &request.staff()?, &old.id, &patch).await?;
    Ok(to_json(&contact))
}

/// Answers with the customer as it was.
pub async fn delete(request: &DoorRequest, id: &str) -> JsonResult {
    request.app().transact(|tx| Box::pin(delete_in(tx, request, id))).await
}

async fn delete_in(tx: &mut Tx, request: &DoorRequest, id: &str) -> JsonResult {
    let old = find(tx, request, id).await?;
    delete_contact(tx, &request.staff()?, &old.id).await?;
    Ok(to_json(&old))
}

fn searched_texts(contact: &Contact) -> Vec<&str> {
    let details = &contact.details;
    let texts = [&details.first_name, &details.last_name, &details.company, &details.reference];
    let email = details.email.as_ref().map(Email::as_str);
    texts.into_iter().flatten().map(String::as_str).chain(email).collect()
}

pub async fn list(request: &DoorRequest) -> JsonResult {
    let mut criteria = Criteria::<Contact>::of(request);
    criteria.text("text", searched_texts);
    criteria.column("name", |contact| owned(contact.name()));
    criteria.column("email", |contact| (&contact.details.email).cell());
    criteria.column("reference", |contact| (&contact.details.reference).cell());
    let list = criteria.finish(|contact| Some(contact.stamps.created.at))?;

    let page = request.app().list(request.location(), &list.query).await?;
    Ok(list.answer(&page, page.rows.iter().map(|contact| to_json(contact)).collect()))
}
