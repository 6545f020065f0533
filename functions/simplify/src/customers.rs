//! Customers, which are contacts.

use shared::accounts::contacts::{create_contact, delete_contact, edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::email::Email;
use web::input::Mode;
use web::input::readers::{Address, Text};
use web::output::{ToCell, owned};
use web::{Errors, Json, input, object};

use crate::criteria::Criteria;
use crate::failure::Failure;
use crate::values::{id, millis};
use crate::{Asked, Found};

pub const NAME: Text = Text(2, 50);

input! {
    struct Fields in "customer" {
        name: String = NAME, Required;
        email: Email = Address(128), Required;
        reference: String = Text(1, 255);
    }
}

impl Fields {
    fn checked(json: &Json, mode: Mode) -> Result<Self, Failure> {
        if ["card", "token"].iter().any(|name| json.get(name).is_some_and(|it| *it != Json::Null)) {
            return Err(Failure::no_cards());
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

pub async fn create(asked: &Asked) -> Found {
    let (staff, fields) = (asked.call.who.permit()?, Fields::checked(&asked.body, Mode::Create)?);
    Ok(to_json(&create_contact(&asked.call.app, &staff, &|it| fields.write(it), false).await?))
}

pub async fn read(asked: &Asked, text: &str) -> Found {
    Ok(to_json(&find_contact(&asked.call.app, asked.call.location(), &id(text)?).await?.value))
}

pub async fn update(asked: &Asked, text: &str) -> Found {
    let fields =
        Fields::checked(&asked.body.without_echo(&read(asked, text).await?), Mode::Update)?;
    Ok(to_json(
        &edit_contact(&asked.call.app, &asked.call.who.permit()?, &id(text)?, &|it| {
            fields.write(it)
        })
        .await?,
    ))
}

pub async fn delete(asked: &Asked, text: &str) -> Found {
    let was = read(asked, text).await?;
    Ok(delete_contact(&asked.call.app, &asked.call.who.permit()?, &id(text)?)
        .await
        .map(|()| was)?)
}

pub async fn list(asked: &Asked) -> Found {
    let mut criteria = Criteria::<Contact>::of(asked);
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
    let page = asked.call.app.list(asked.call.location(), &listing.query).await?;
    Ok(listing.answer(&page, page.rows.iter().map(|it| to_json(it)).collect()))
}
