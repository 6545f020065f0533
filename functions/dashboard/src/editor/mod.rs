//! The editor that an invoice, a quote and a series share. It fills its form from their `Content`, and reads
//! the form back as a patch that holds only what differs.

mod adjustments;
mod conflict;
mod customer;
mod document;
mod fields;
mod items;
mod lines;
mod opening;
mod options;
mod preview;
mod quote;
mod rates;
mod recipient;
mod rows;
mod schedule;
mod subject;
mod suggestions;
pub mod tax;
mod usual;
mod view;
pub mod warnings;

use shared::accounts::saved_items::Catalog;
use shared::domain::contact::Contact;
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::invoice::{Content, InvoicePatch};
use shared::{App, Given};
use web::input::Mode;
use web::{Errors, Json};

use self::fields::{EditorFields, OneOffFields};
pub use self::lines::{doubt_about_price, price_text};
pub use self::options::{Group, late_fee_controls};
use self::rates::KnownTaxes;
use self::rows::RowReader;
pub use self::subject::Subject;
use self::suggestions::Suggestions;
use self::tax::SharedTax;
pub use self::usual::late_fee_words;
pub use self::view::OwnParts;
use crate::error::{FormErrors, Result, Spot};
use crate::form::{Form, reword_copies, reword_reminder_days};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub struct Editor<'a> {
    request: &'a DashboardRequest,
    pub form: Form<'a>,
    subject: Subject,
    /// The subject as it is stored, or what a new one starts with.
    content: Content,
    /// What each control shows for that content.
    saved: Json,
    /// A control that shows this is left out of the patch.
    unchanged: Json,
    /// The customer that the form names, unless they are new.
    contact: Option<Contact>,
    defaults: InvoiceDefaults,
    suggestions: Suggestions,
    taxes: KnownTaxes,
    /// The saved items that the posted rows name.
    catalog: Catalog,
    /// A customer who has the address that was typed for a new one.
    address_holder: Option<Contact>,
    /// The form names another customer than the stored subject has.
    is_for_another: bool,
}

/// The posted form, as the core takes it.
pub struct Reading {
    /// It leaves out what could not be read.
    pub patch: InvoicePatch,
    pub errors: FormErrors,
    has_address: bool,
    noun: &'static str,
}

impl Reading {
    pub fn require_address(&mut self) {
        if !self.has_address && !self.errors.has("email") {
            self.errors
                .add("email", format!("An email address is needed to send the {}.", self.noun));
        }
    }
}

impl Editor<'_> {
    pub fn is_new(&self) -> bool {
        self.subject.version().is_none()
    }

    /// Reads the form with a table of fields. A field that an edit left as it was is absent.
    pub fn read_table<T>(
        &self,
        within: fn(&Json, Mode, &mut Errors) -> T,
        errors: &mut Errors,
    ) -> T {
        let values = self.form.values();
        if self.is_new() {
            return within(values, Mode::Create, errors);
        }
        within(&values.without_echo(&self.unchanged), Mode::Update, errors)
    }

    /// Reads the form for a save. `app` is the transaction, since the patch rests on the customers
    /// that it reads. Terms that the user has not seen yet are shown first.
    pub async fn read(&self, app: &App) -> Result<Reading> {
        let mut reading = self.read_as_filled(app).await?;
        let unseen = self.suggestions.unseen_terms().join(", ");
        if !unseen.is_empty() {
            let advice = "Check them, then press the button again.";
            let message = format!("This customer's terms are now filled in: {unseen}. {advice}");
            reading.errors.add(Spot::Form, message);
        }
        Ok(reading)
    }

    async fn read_as_filled(&self, app: &App) -> Result<Reading> {
        let mut field_errors = Errors::default();
        let fields = self.read_table(EditorFields::within, &mut field_errors);
        let mut patch = fields.patch(self.currency(), &mut field_errors);
        patch.terms.accepts_card = self.accepts(fields::CARDS);
        patch.terms.accepts_bank = self.accepts(fields::BANK_ACCOUNTS);
        if self.subject.is_invoice() {
            let one_off = self.read_table(OneOffFields::within, &mut field_errors);
            self.read_due_date(&one_off, &mut patch.dates, &mut field_errors);
            self.check_dates(&one_off, &mut field_errors);
            one_off.add_to(&mut patch);
        }
        // The list of series has nothing else to call one by.
        let lacks_title =
            if self.is_new() { fields.title.get().is_none() } else { fields.title == Given::Null };
        if self.subject.is_series() && lacks_title && !field_errors.has("title") {
            field_errors.about("title", "cannot be blank");
        }
        reword_copies(&mut field_errors, "copies");
        reword_reminder_days(&mut field_errors, "reminder_days");
        let mut errors = FormErrors::from(field_errors);

        let customer = self.read_customer(app, &fields, &mut errors).await?;
        patch.parties.contact = customer.contact;
        patch.delivery.recipient = customer.recipient;

        patch.plan = self.read_schedule(&mut errors);
        let rows = self.row_reader(&fields);
        let lines = rows.lines(&mut errors);
        let adjustments = rows.adjustments(&mut errors);
        // The core checks each against the other, so it gets both or neither.
        if let (Some(lines), Some(adjustments)) = (lines, adjustments) {
            patch.items.lines = lines;
            patch.items.adjustments = Some(adjustments);
        }
        Ok(Reading { patch, errors, has_address: customer.has_address, noun: self.subject.noun() })
    }

    fn row_reader<'a>(&'a self, fields: &'a EditorFields) -> RowReader<'a> {
        RowReader {
            form: &self.form,
            fields,
            items: &self.content.items,
            catalog: &self.catalog,
            shared_tax: SharedTax::of(&self.content.items),
            known_taxes: &self.taxes,
            usual_tax: self.defaults.tax.as_ref(),
            currency: self.currency(),
            is_new: self.is_new(),
        }
    }
}

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/search/items", items::search::options).edit(
        "/dashboard/invoices/{id}/schedule",
        schedule::screen::save,
        schedule::screen::show,
    )
}
