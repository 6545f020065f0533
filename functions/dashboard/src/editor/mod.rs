//! The editor that an invoice and a recurring invoice share: its form, read as a `/v2` request.

mod adjustments;
mod lines;
mod view;

use paya::ApiError;
use paya::fields::invoice::InvoiceFields;
use shared::accounts::contacts::{contact_of, find_or_create_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::ids::{ContactId, Id};
use shared::domain::invoice::Details;
use shared::domain::items::Items;
use shared::domain::money::Currency;
use shared::secrets::hash;
use web::input::readers::{EmailAddress, Text};
use web::input::{Mode, Reader, read_field};
use web::{Errors, Json};

use crate::form::Form;
use crate::request::DashboardRequest;

/// What is being edited, as it is stored.
pub struct EditTarget {
    pub details: Details,
    pub items: Items,
    pub currency: Currency,
}

pub struct Editor<'a> {
    request: &'a DashboardRequest,
    pub form: Form<'a>,
    subject: EditTarget,
    /// The subject as `/v2` answers it. A new one has none.
    current: Option<Json>,
}

impl<'a> Editor<'a> {
    /// With the location's defaults, and the caller's `own`.
    pub fn blank(request: &'a DashboardRequest, action: &str, mut own: Json) -> Self {
        let location = &request.who.location;
        let subject = EditTarget {
            details: Details::defaults(location),
            items: Items::default(),
            currency: location.currency,
        };
        let plan = &subject.details.reminders;
        own.set("currency", location.currency.to_string());
        own.set("cc_product_transaction_id", location.card_product.to_string());
        own.set("ach_product_transaction_id", location.bank_product.to_string());
        own.set("contact_id", request.query.get("contact_id"));
        own.set("allow_partial_pay", subject.details.terms.allow_partial);
        own.set("notification_days_before_due_date", Json::number(plan.days_before.unwrap_or(0)));
        own.set("notification_on_due_date", plan.on_due_date);
        own.set("notification_days_after_due_date", Json::number(plan.days_after.unwrap_or(0)));
        own.set("reminder_days", plan.more.iter().map(Json::number).collect::<Json>());
        Self { form: request.form(action, own), request, subject, current: None }
    }

    pub fn of(
        request: &'a DashboardRequest,
        action: String,
        subject: EditTarget,
        current: Json,
    ) -> Self {
        let mut shown = current.clone();
        for name in ["lines", "adjustments"] {
            shown.set(name, lines::to_rows(current.get(name)));
        }
        Self { form: request.form(action, shown), request, subject, current: Some(current) }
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
        match self.request.field("seen") {
            seen if seen.is_empty() || self.request.errors.has("seen") => self.fingerprint(),
            seen => seen.into(),
        }
    }

    /// An address that is left empty, or is still the earlier customer's, becomes the chosen one's.
    async fn follow_customer(&self, submitted: &mut Json) -> shared::Result<()> {
        let (request, old) = (self.request, &self.subject.details);
        let (chosen, typed) = (Id::parse(request.field("contact_id")), request.field("email"));
        let address = async |id: Option<&ContactId>| {
            Ok::<_, shared::Error>(
                contact_of(&request.app, request.location(), id)
                    .await?
                    .and_then(|it| it.details.email),
            )
        };
        let is_left_over = chosen != old.contact
            && address(old.contact.as_ref()).await?.is_some_and(|it| it.as_str() == typed);
        if chosen.is_some() && (is_left_over || (typed.is_empty() && old.email.is_some())) {
            submitted.set("email", address(chosen.as_ref()).await?.map(Json::text));
        }
        Ok(())
    }

    /// The form's values as the fields of a request. What an edit left as it was is left out.
    fn submitted(&self) -> Json {
        let mut json = self.form.values().clone();
        json.set("location_id", self.request.location().to_string());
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
        let (request, mut json) = (self.request, self.submitted());
        if !self.is_new() && request.field("seen") != self.fingerprint() {
            errors.add("seen", "Someone changed this while you were editing. Saving again replaces their changes with yours.");
        }
        self.check_doubts(&json, errors);
        self.follow_customer(&mut json).await?;
        let name =
            read_field(&request.posted, "new_customer", &Text(1, 64), &[], Mode::Create, errors)
                .value();
        if name.is_some() && !request.field("contact_id").is_empty() {
            errors.about("new_customer", "must be empty when a customer is chosen");
        } else if let Some(name) = name {
            let email = EmailAddress(64).read(&request.field("email").into()).ok();
            let fits =
                |it: &Contact| it.party().name.as_ref() == Some(&name) && it.details.email == email;
            let write = |details: &mut ContactDetails| {
                details.set_name(&name);
                details.email.clone_from(&email);
            };
            json.set(
                "contact_id",
                find_or_create_contact(&request.app, &request.staff()?, fits, &write)
                    .await?
                    .to_string(),
            );
        }
        Ok(json)
    }

    pub async fn require_address(&self, errors: &mut Errors) -> shared::Result<()> {
        let request = self.request;
        let contact = contact_of(
            &request.app,
            request.location(),
            Id::parse(request.field("contact_id")).as_ref(),
        )
        .await?;
        if request.field("email").is_empty() && contact.is_none_or(|it| it.details.email.is_none())
        {
            errors.about("email", "is needed to send the invoice");
        }
        Ok(())
    }

    /// What the API would take, and a person hardly means.
    fn check_doubts(&self, submitted: &Json, errors: &mut Errors) {
        lines::check_prices(&self.form, self.currency(), errors);
        if submitted.get("lines").or(submitted.get("adjustments")).is_some() {
            adjustments::check_rates(
                &adjustments::from_rows(&self.form, self.current.as_ref()),
                &lines::from_rows(&self.form),
                errors,
            );
        }
    }

    pub fn fields(&self, submitted: Json, errors: &mut Errors) -> InvoiceFields {
        let (mode, location) =
            (if self.is_new() { Mode::Create } else { Mode::Update }, &self.request.who.location);
        let mut fields = InvoiceFields::within(&submitted, mode, errors);
        fields.check_together(mode, location, errors);
        fields.refuse_blank_methods(&submitted);
        fields
    }
}
