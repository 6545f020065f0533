//! Customers, which are contacts.

use shared::accounts::contacts::{create_contact, delete_contact, edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::email::Email;
use web::input::Mode;
use web::input::readers::{EmailAddress, Text};
use web::output::{ToCell, owned};
use web::{Errors, Json, input, object};

use crate::criteria::Criteria;
use crate::failure::SimplifyError;
use crate::values::{id, millis};
use crate::{DoorRequest, JsonResult};

pub const NAME: Text = Text(2, 50);

input! {
    struct Fields in "customer" {
        name: String = NAME, Required;
        email: Email = EmailAddress(128), Required;
        reference: String = Text(1, 255);
    }
}

impl Fields {
    fn checked(json: &Json, mode: Mode) -> Result<Self, SimplifyError> {
        if ["card", "token"].iter().any(|name| json.get(name).is_some_and(|it| *it != Json::Null)) {
            return Err(SimplifyError::no_cards());
        }
        let mut errors = Errors::default();
        let fields = Self::within(json, mode, &mut errors);
        Ok(errors.finish().map(|()| fields)?)
    }

    fn write(&self, contact: &mut ContactDetails) {
        if let Some(name) = self.name.get() {
            contact.set_name(name);
        }
        self.email.set(&mut contact.email);
        self.reference.set(&mut contact.reference);
    }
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

pub async fn create(request: &DoorRequest) -> JsonResult {
    let (staff, fields) =
        (request.authed.who.permit()?, Fields::checked(&request.body, Mode::Create)?);
    Ok(to_json(&create_contact(&request.authed.app, &staff, &|it| fields.write(it), false).await?))
}

pub async fn read(request: &DoorRequest, text: &str) -> JsonResult {
    Ok(to_json(
        &find_contact(&request.authed.app, request.authed.location(), &id(text)?).await?.value,
    ))
}

pub async fn update(request: &DoorRequest, text: &str) -> JsonResult {
    let fields =
        Fields::checked(&request.body.without_echo(&read(request, text).await?), Mode::Update)?;
    Ok(to_json(
        &edit_contact(&request.authed.app, &request.authed.who.permit()?, &id(text)?, &|it| {
            fields.write(it)
        })
        .await?,
    ))
}

pub async fn delete(request: &DoorRequest, text: &str) -> JsonResult {
    let was = read(request, text).await?;
    Ok(delete_contact(&request.authed.app, &request.authed.who.permit()?, &id(text)?)
        .await
        .map(|()| was)?)
}

pub async fn list(request: &DoorRequest) -> JsonResult {
    let mut criteria = Criteria::<Contact>::of(request);
    criteria.text("text", |Contact { details: it, .. }| {
        let names = [&it.first_name, &it.last_name, &it.company, &it.reference]
            .into_iter()
            .flatten()
            .map(String::as_str);
        names.chain(it.email.as_ref().map(Email::as_str)).collect()
    });
    criteria.column("name", |it| owned(it.name()));
    criteria.column("email", |it| (&it.details.email).cell());
    criteria.column("reference", |it| (&it.details.reference).cell());
    let listing = criteria.finish(|it| Some(it.stamps.created.at))?;
    let page = request.authed.app.list(request.authed.location(), &listing.query).await?;
    Ok(listing.answer(&page, page.rows.iter().map(|it| to_json(it)).collect()))
}
