//! The editor that an invoice and a recurring invoice share: its form, read as a `/v2` request.

mod adjustments;
mod lines;
mod view;

use shared::accounts::contacts::{contact_of, find_or_create_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::ids::{ContactId, Id};
use shared::domain::invoice::Details;
use shared::domain::items::Items;
use shared::domain::money::Currency;
use shared::secrets::hash;
use web::input::readers::{Address, Text};
use web::input::{Mode, Reader, read_field};
use web::v2::fields::invoice::InvoiceFields;
use web::{ApiError, Errors, Json};

use crate::desk::Desk;
use crate::form::Form;

/// What is being edited, as it is stored.
pub struct Subject {
    pub details: Details,
    pub items: Items,
    pub currency: Currency,
}

pub struct Editor<'a> {
    desk: &'a Desk,
    pub form: Form<'a>,
    subject: Subject,
    /// The subject as `/v2` answers it. A new one has none.
    current: Option<Json>,
}

impl<'a> Editor<'a> {
    /// With the location's defaults, and the caller's `own`.
    pub fn blank(desk: &'a Desk, action: &str, mut own: Json) -> Self {
        let location = &desk.who.location;
        let subject = Subject {
            details: Details::defaults(location),
            items: Items::default(),
            currency: location.currency,
        };
        let plan = &subject.details.reminders;
        own.set("currency", location.currency.to_string());
        own.set("cc_product_transaction_id", location.card_product.to_string());
        own.set("ach_product_transaction_id", location.bank_product.to_string());
        own.set("contact_id", desk.query.get("contact_id"));
        own.set("allow_partial_pay", subject.details.terms.allow_partial);
        own.set("notification_days_before_due_date", Json::number(plan.days_before.unwrap_or(0)));
        own.set("notification_on_due_date", plan.on_due_date);
        own.set("notification_days_after_due_date", Json::number(plan.days_after.unwrap_or(0)));
        own.set("reminder_days", plan.more.iter().map(Json::number).collect::<Json>());
        Self { form: desk.form(action, own), desk, subject, current: None }
    }

    pub fn of(desk: &'a Desk, action: String, subject: Subject, current: Json) -> Self {
        let mut shown = current.clone();
        for name in ["lines", "adjustments"] {
            shown.set(name, lines::to_rows(current.get(name)));
        }
        Self { form: desk.form(action, shown), desk, subject, current: Some(current) }
    }

    pub fn is_new(&self) -> bool {
        self.current.is_none()
    }

    pub fn currency(&self) -> Currency {
        Currency::from_code(self.form.value("currency").trim())
            .filter(|_| self.is_new())
            .unwrap_or(self.subject.currency)
    }

    /// It changes when someone edits the subject, and not when it is paid or mailed.
    fn fingerprint(&self) -> String {
        hash(&[&format!("{:?}{:?}", self.subject.details, self.subject.items)])
    }

    /// What the user has seen: the subject when the form was opened, until a save has said that it changed.
    fn seen(&self) -> String {
        match self.desk.field("seen") {
            seen if seen.is_empty() || self.desk.errors.has("seen") => self.fingerprint(),
            seen => seen.into(),
        }
    }

    /// An address that is left empty, or is still the earlier customer's, becomes the chosen one's.
    async fn follow_customer(&self, request: &mut Json) -> shared::Result<()> {
        let (desk, old) = (self.desk, &self.subject.details);
        let (chosen, typed) = (Id::parse(desk.field("contact_id")), desk.field("email"));
        let address = async |id: Option<&ContactId>| {
            Ok::<_, shared::Error>(
                contact_of(&desk.app, desk.location(), id).await?.and_then(|it| it.details.email),
            )
        };
        let is_left_over = chosen != old.contact
            && address(old.contact.as_ref()).await?.is_some_and(|it| it.as_str() == typed);
        if chosen.is_some() && (is_left_over || (typed.is_empty() && old.email.is_some())) {
            request.set("email", address(chosen.as_ref()).await?.map(Json::text));
        }
        Ok(())
    }

    /// The form's values as the fields of a request. What an edit left as it was is left out.
    fn request(&self) -> Json {
        let mut json = self.form.values().clone();
        json.set("location_id", self.desk.location().to_string());
        json.set("lines", lines::from_rows(&self.form));
        json.set("adjustments", adjustments::from_rows(&self.form, self.current.as_ref()));
        json.remove("item_list");
        match &self.current {
            Some(current) => json.without_echo(current),
            None => json,
        }
    }

    /// The request, with the customer that the form names now stored.
    pub async fn to_save(&self, errors: &mut Errors) -> Result<Json, ApiError> {
        let (desk, mut json) = (self.desk, self.request());
        if !self.is_new() && desk.field("seen") != self.fingerprint() {
            errors.add("seen", "Someone changed this while you were editing. Saving again replaces their changes with yours.");
        }
        self.check_doubts(&json, errors);
        self.follow_customer(&mut json).await?;
        let name =
            read_field(&desk.posted, "new_customer", &Text(1, 64), &[], Mode::Create, errors)
                .value();
        if name.is_some() && !desk.field("contact_id").is_empty() {
            errors.about("new_customer", "must be empty when a customer is chosen");
        } else if let Some(name) = name {
            let email = Address(64).read(&desk.field("email").into()).ok();
            let fits =
                |it: &Contact| it.party().name.as_ref() == Some(&name) && it.details.email == email;
            let write = |details: &mut ContactDetails| {
                details.set_name(&name);
                details.email.clone_from(&email);
            };
            json.set(
                "contact_id",
                find_or_create_contact(&desk.app, &desk.staff()?, fits, &write).await?.to_string(),
            );
        }
        Ok(json)
    }

    pub async fn require_address(&self, errors: &mut Errors) -> shared::Result<()> {
        let desk = self.desk;
        let contact =
            contact_of(&desk.app, desk.location(), Id::parse(desk.field("contact_id")).as_ref())
                .await?;
        if desk.field("email").is_empty() && contact.is_none_or(|it| it.details.email.is_none()) {
            errors.about("email", "is needed to send the invoice");
        }
        Ok(())
    }

    /// What the API would take, and a person hardly means.
    fn check_doubts(&self, request: &Json, errors: &mut Errors) {
        lines::check_prices(&self.form, self.currency(), errors);
        if request.get("lines").or(request.get("adjustments")).is_some() {
            adjustments::check_rates(
                &adjustments::from_rows(&self.form, self.current.as_ref()),
                &lines::from_rows(&self.form),
                errors,
            );
        }
    }

    pub fn fields(&self, request: Json, errors: &mut Errors) -> InvoiceFields {
        let (mode, location) =
            (if self.is_new() { Mode::Create } else { Mode::Update }, &self.desk.who.location);
        let mut fields = InvoiceFields::within(&request, mode, errors);
        fields.check_together(mode, location, errors);
        fields.refuse_blank_methods(&request);
        fields
    }
}
