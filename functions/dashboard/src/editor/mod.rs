//! The editor that an invoice and a series share. It fills its form from their `Content`, and reads
//! the form back as a patch that holds only what differs.

mod adjustments;
mod conflict;
mod customer;
mod fields;
mod lines;
mod preview;
mod rows;
mod view;
pub mod warnings;

use shared::App;
use shared::domain::ids::{InvoiceId, RecurringId};
use shared::domain::invoice::{Content, InvoicePatch};
use web::input::Mode;
use web::{Errors, Json};

use self::fields::{EditorFields, OneOffFields};
use self::rows::RowReader;
pub use self::view::OwnParts;
use crate::error::{FormErrors, Result};
use crate::form::Form;
use crate::request::DashboardRequest;

/// What is being edited.
pub enum Subject {
    NewInvoice,
    Invoice { id: InvoiceId, version: u64 },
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

    /// The editor's address, after `/dashboard`.
    fn path(&self) -> String {
        match self {
            Self::NewInvoice => "/invoices/new".into(),
            Self::Invoice { id, .. } => format!("/invoices/{id}/edit"),
            Self::NewSeries => "/recurring/new".into(),
            Self::Series { id, .. } => format!("/recurring/{id}"),
        }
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
            self.errors.about("email", "is needed to send the invoice");
        }
    }
}

impl<'a> Editor<'a> {
    /// `own_values` fill the controls that the caller adds.
    pub fn new(
        request: &'a DashboardRequest,
        subject: Subject,
        content: Content,
        own_values: Json,
    ) -> Self {
        let mut saved = fields::values(&content, &request.who.location);
        if subject.version().is_none() {
            saved.set("contact_id", request.query.get("contact_id"));
        }
        for (name, value) in own_values.members() {
            saved.set(name, value.clone());
        }
        let form = request.form(subject.path(), saved.clone());
        Self { request, form, subject, content, saved }
    }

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
        within(&values.without_echo(&self.saved), Mode::Update, errors)
    }

    /// When saving, `app` is the transaction, since the patch rests on the customers that it reads.
    pub async fn read(&self, app: &App) -> Result<Reading> {
        let mut field_errors = Errors::default();
        let fields = self.read_table(EditorFields::within, &mut field_errors);
        let currency = fields.currency.value().unwrap_or(self.content.currency);
        let mut patch = fields.patch(currency, &mut field_errors);
        patch.terms.accepts_card = self.accepts(fields::CARDS);
        patch.terms.accepts_bank = self.accepts(fields::BANK_ACCOUNTS);
        if self.subject.is_invoice() {
            self.read_table(OneOffFields::within, &mut field_errors).add_to(&mut patch);
        }
        let mut errors = FormErrors::from(field_errors);

        let customer = self.read_customer(app, &fields, &mut errors).await?;
        patch.parties.contact = customer.contact;
        patch.delivery.recipient = customer.recipient;

        let rows = RowReader {
            form: &self.form,
            fields: &fields,
            items: &self.content.items,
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
