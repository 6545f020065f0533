//! The editor that an invoice and a series share. It fills its form from their `Content`, and reads
//! the form back as a patch that holds only what differs.

mod adjustments;
mod conflict;
mod customer;
mod document;
mod fields;
mod lines;
mod opening;
mod options;
mod preview;
mod rates;
mod recipient;
mod rows;
mod suggestions;
pub mod tax;
mod usual;
mod view;
pub mod warnings;

use shared::App;
use shared::domain::contact::Contact;
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::ids::{InvoiceId, RecurringId};
use shared::domain::invoice::{Content, InvoicePatch};
use web::input::Mode;
use web::{Errors, Json};

use self::fields::{EditorFields, OneOffFields};
pub use self::options::{Group, late_fee_controls};
use self::rates::KnownTaxes;
use self::rows::RowReader;
use self::suggestions::Suggestions;
use self::tax::SharedTax;
pub use self::usual::late_fee_words;
pub use self::view::OwnParts;
use crate::error::{FormErrors, Result, Spot};
use crate::form::{Form, reword_copies, reword_reminder_days};
use crate::request::DashboardRequest;

/// What is being edited.
pub enum Subject {
    NewInvoice,
    Invoice { id: InvoiceId, version: u64, is_issued: bool },
    NewSeries,
    Series { id: RecurringId, version: u64 },
}

impl Subject {
    /// A new one has none.
    fn version(&self) -> Option<u64> {
        match self {
            Self::NewInvoice | Self::NewSeries => None,
            Self::Invoice { version, .. } | Self::Series { version, .. } => Some(*version),
        }
    }

    fn is_invoice(&self) -> bool {
        matches!(self, Self::NewInvoice | Self::Invoice { .. })
    }

    fn is_issued(&self) -> bool {
        matches!(self, Self::Invoice { is_issued: true, .. })
    }

    /// Where neither the customer nor the location has terms.
    fn days_to_pay(&self) -> u16 {
        if self.is_invoice() { 30 } else { 14 }
    }
}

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
}

impl Reading {
    pub fn require_address(&mut self) {
        if !self.has_address && !self.errors.has("email") {
            self.errors.add("email", "An email address is needed to send the invoice.");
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
        let currency = fields.currency.value().unwrap_or(self.content.currency);
        let mut patch = fields.patch(currency, &mut field_errors);
        patch.terms.accepts_card = self.accepts(fields::CARDS);
        patch.terms.accepts_bank = self.accepts(fields::BANK_ACCOUNTS);
        if self.subject.is_invoice() {
            let one_off = self.read_table(OneOffFields::within, &mut field_errors);
            self.read_due_date(&one_off, &mut patch.dates, &mut field_errors);
            self.check_dates(&one_off, &mut field_errors);
            one_off.add_to(&mut patch);
        }
        reword_copies(&mut field_errors, "copies");
        reword_reminder_days(&mut field_errors, "reminder_days");
        let mut errors = FormErrors::from(field_errors);

        let customer = self.read_customer(app, &fields, &mut errors).await?;
        patch.parties.contact = customer.contact;
        patch.delivery.recipient = customer.recipient;

        let rows = RowReader {
            form: &self.form,
            fields: &fields,
            items: &self.content.items,
            shared_tax: SharedTax::of(&self.content.items),
            known_taxes: &self.taxes,
            usual_tax: self.defaults.tax.as_ref(),
            currency,
            is_new: self.is_new(),
        };
        let lines = rows.lines(&mut errors);
        let adjustments = rows.adjustments(&mut errors);
        // The core checks each against the other, so it gets both or neither.
        if let (Some(lines), Some(adjustments)) = (lines, adjustments) {
            patch.items.lines = lines;
            patch.items.adjustments = Some(adjustments);
        }
        Ok(Reading { patch, errors, has_address: customer.has_address })
    }
}

pub fn screens(screens: crate::screens::Screens) -> crate::screens::Screens {
    screens
}
