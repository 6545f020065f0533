//! How a screen or an action can fail, and where in a form each refusal is shown.

use std::fmt::Display;

use axum::http::StatusCode;
use axum::response::Response;
use shared::Error;
use shared::domain::limits;
use shared::domain::refusal::{Field, LineField, PrintedField, Problem, Refusal};
use shared::domain::template::{MailKind, Part};
use web::{Errors, InputError, log_fault};

use crate::frame::day;

pub type Answer = Result<Response>;

pub type Result<T, E = DashboardError> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum DashboardError {
    /// The browser is led to the sign-in page.
    SignedOut,
    /// The form is shown again, with what was typed and what is wrong with it.
    Invalid(FormErrors),
    /// The form is shown again, and may work if it is sent later.
    TryLater(String),
    /// A page that holds only this message.
    Failed(StatusCode, String),
}

impl DashboardError {
    /// One wrong field. The predicate completes a sentence that starts with the field's label.
    pub fn invalid(field: &str, predicate: impl Display) -> Self {
        InputError::invalid(field, predicate).into()
    }

    pub fn status(&self) -> StatusCode {
        match self {
            Self::SignedOut => StatusCode::UNAUTHORIZED,
            Self::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
            Self::TryLater(_) => StatusCode::TOO_MANY_REQUESTS,
            Self::Failed(status, _) => *status,
        }
    }

    pub fn message(&self) -> String {
        match self {
            Self::SignedOut => Error::Unauthenticated.to_string(),
            Self::Invalid(errors) => errors.sentences().join(" "),
            Self::TryLater(message) | Self::Failed(_, message) => message.clone(),
        }
    }
}

impl From<Error> for DashboardError {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        let is_rate_limit = |problem: &Problem| problem.refusal == Refusal::TooManyResends;
        match error {
            Error::Unauthenticated => Self::SignedOut,
            Error::Refused(problems) if problems.iter().any(is_rate_limit) => {
                Self::TryLater(message)
            }
            Error::Refused(problems) => Self::Invalid(problems.into()),
            Error::Stale | Error::Contended => Self::TryLater(message),
            Error::NotReady => Self::Failed(StatusCode::SERVICE_UNAVAILABLE, message),
            Error::Forbidden(_) => Self::Failed(StatusCode::FORBIDDEN, message),
            Error::NotFound(_) => Self::Failed(StatusCode::NOT_FOUND, message),
            Error::PayRefused(_) | Error::KeyReused => Self::Failed(StatusCode::CONFLICT, message),
            Error::Fault(fault) => {
                Self::Failed(StatusCode::INTERNAL_SERVER_ERROR, log_fault(&fault).into())
            }
        }
    }
}

impl From<Refusal> for DashboardError {
    fn from(refusal: Refusal) -> Self {
        Error::from(refusal).into()
    }
}

impl From<InputError> for DashboardError {
    fn from(error: InputError) -> Self {
        let status = error.status();
        match error {
            InputError::Malformed(message) | InputError::TooLarge(message) => {
                Self::Failed(status, message)
            }
            InputError::Invalid(errors) => Self::Invalid(errors.into()),
        }
    }
}

/// A list of rows in the editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Line,
    Adjustment,
}

/// Where in a form an error belongs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spot {
    /// The form as a whole.
    Form,
    /// The control with this name.
    Control(String),
    /// One control of a row. `place` counts the rows that are filled, from 0.
    Row { kind: RowKind, place: usize, column: String },
}

impl Spot {
    pub fn row(kind: RowKind, place: usize, column: &str) -> Self {
        Self::Row { kind, place, column: column.into() }
    }
}

impl From<&str> for Spot {
    fn from(name: &str) -> Self {
        Self::Control(name.into())
    }
}

impl From<Field> for Spot {
    fn from(field: Field) -> Self {
        let name = match field {
            Field::Line(place, part) => return Self::row(RowKind::Line, place, column(part)),
            Field::Adjustment(place, part) => {
                return Self::row(RowKind::Adjustment, place, column(part));
            }
            Field::Printed(field) => return printed_control(field).map_or(Self::Form, Self::from),
            Field::MailTemplate(kind, part) => return Self::Control(template_control(kind, part)),
            Field::Allocation(place, _) => return Self::Control(format!("allocation_{place}")),
            Field::ReminderStep(place, part) => return Self::Control(step_control(place, part)),
            Field::Chart(field) => return Self::Control(field.key()),
            // No form has a control for these.
            Field::Record
            | Field::Answer
            | Field::Status
            | Field::Draft
            | Field::InvoiceKey
            | Field::MinimumPayment
            | Field::ContactKey
            | Field::Tags
            | Field::TagTitle
            | Field::Invoice
            | Field::Transaction
            | Field::TransactionKey
            | Field::SeriesInvoice
            | Field::ClosedThrough
            | Field::PaymentProduct => return Self::Form,
            Field::Version => "seen",
            Field::Lines => "lines",
            Field::Number => "invoice_number",
            Field::Currency => "currency",
            Field::IssueDate => "issue_date",
            Field::ExpiryDate => "expire_date",
            Field::LateFee => "late_fee",
            Field::AcceptsCard => "cc_product_transaction_id",
            Field::AcceptsBank => "ach_product_transaction_id",
            Field::Email => "email",
            Field::Contact => "contact_id",
            Field::Files | Field::Uploads => "files",
            Field::CreditAmount | Field::PaymentAmount => "amount",
            Field::PaymentDate => "date",
            Field::StartDate => "start_date",
            Field::EndDate => "end_date",
            Field::PeriodEnd => "to",
            Field::Logo => "logo",
            Field::NumberFormat => "invoice_number_format",
            Field::NextNumber => "next_invoice_number",
            Field::SendDate => "send_date",
            Field::Allocations => "allocations",
            Field::Username => "username",
            Field::Url => "url",
            Field::GatewayKey => "secret_key",
            Field::GatewaySecret => "webhook_secret",
        };
        name.into()
    }
}

/// The editor's control for it, if it has one.
fn printed_control(field: PrintedField) -> Option<&'static str> {
    use PrintedField::*;
    Some(match field {
        Title => "title",
        DueDate => "due_date",
        Adjustments => "adjustments",
        DiscountRate => "discount_rate",
        TaxIncluded => "tax_included",
        BillTo => "new_customer",
        Language => "language",
        Note => "note",
        PurchaseOrder => "po_number",
        CustomerReference => "customer_id",
        TaxExemption => "tax_exemption_reason",
        SupplyDate | ShipTo | Seller | Header | Footer | AccountNumber | Reference
        | Instructions => return None,
    })
}

fn column(part: LineField) -> &'static str {
    match part {
        LineField::Id => "id",
        LineField::Tax => "tax_rate",
    }
}

/// The name of the control for one part of a mail's wording.
pub fn template_control(kind: MailKind, part: Part) -> String {
    let stem = if kind == MailKind::Invoice { "quick_invoice" } else { kind.name() };
    match part {
        Part::Subject => format!("{stem}_subject"),
        Part::Body => format!("{stem}_template"),
    }
}

/// The name of the control for one part of a reminder step's wording, or without a part for its day.
pub fn step_control(place: usize, part: Option<Part>) -> String {
    let name = match part {
        None => "days",
        Some(Part::Subject) => "subject",
        Some(Part::Body) => "template",
    };
    format!("step_{place}_{name}")
}

#[derive(Clone, Debug)]
pub struct FormError {
    pub spot: Spot,
    pub message: String,
    /// For a field that someone else has changed meanwhile: the value that the message reports.
    pub their_value: Option<String>,
}

impl FormError {
    /// The message as it reads away from its control.
    pub fn sentence(&self) -> String {
        let Spot::Row { kind, place, .. } = &self.spot else { return self.message.clone() };
        let row = match kind {
            RowKind::Line => "Line",
            RowKind::Adjustment => "Adjustment",
        };
        format!("{row} {}: {}", place + 1, self.message)
    }
}

/// What is wrong with a form, in the order in which it was found.
#[derive(Clone, Debug, Default)]
pub struct FormErrors(Vec<FormError>);

impl FormErrors {
    pub fn push(&mut self, error: FormError) {
        self.0.push(error);
    }

    pub fn add(&mut self, spot: impl Into<Spot>, message: impl Into<String>) {
        self.push(FormError { spot: spot.into(), message: message.into(), their_value: None });
    }

    /// Adds a sentence that starts with the control's name, such as "Due Date" for `due_date`.
    pub fn about(&mut self, name: &str, predicate: impl Display) {
        let mut errors = Errors::default();
        errors.about(name, predicate);
        self.adopt(errors);
    }

    /// Adds what a table of fields found wrong.
    pub fn adopt(&mut self, errors: Errors) {
        for (name, message) in errors.iter() {
            self.add(name, message);
        }
    }

    /// Adds what a table of fields found wrong in one row.
    pub fn adopt_row(&mut self, kind: RowKind, place: usize, errors: Errors) {
        for (column, message) in errors.iter() {
            self.add(Spot::row(kind, place, column), message);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &FormError> {
        self.0.iter()
    }

    pub fn sentences(&self) -> Vec<String> {
        self.iter().map(FormError::sentence).collect()
    }

    pub fn has(&self, spot: impl Into<Spot>) -> bool {
        let spot = spot.into();
        self.iter().any(|error| error.spot == spot)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Refuses the form if anything is wrong.
    pub fn finish(self) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(DashboardError::Invalid(self)) }
    }

    /// The result of a use case that ran on the fields that could be read. If any could not, the
    /// form is refused, which drops the transaction, and the use case's refusals are shown too.
    pub fn finish_with<T>(mut self, outcome: Result<T, impl Into<DashboardError>>) -> Result<T> {
        match outcome.map_err(Into::into) {
            Ok(value) => self.finish().map(|()| value),
            Err(DashboardError::Invalid(mut refused)) => {
                refused.0.retain(|error| !self.has(error.spot.clone()));
                self.0.extend(refused.0);
                Err(DashboardError::Invalid(self))
            }
            Err(other) => Err(other),
        }
    }
}

impl From<Errors> for FormErrors {
    fn from(errors: Errors) -> Self {
        let mut all = Self::default();
        all.adopt(errors);
        all
    }
}

impl From<Vec<Problem>> for FormErrors {
    fn from(problems: Vec<Problem>) -> Self {
        let mut all = Self::default();
        for problem in problems {
            all.add(problem.field, wording(&problem.refusal));
        }
        all
    }
}

pub fn wording(refusal: &Refusal) -> String {
    match refusal {
        Refusal::ChangedMeanwhile => {
            format!("{refusal} Saving again replaces their changes with yours.")
        }
        Refusal::BooksClosed(through) => {
            let through = day(*through);
            format!(
                "The books are closed through {through}. Use a later date, or have an owner reopen them."
            )
        }
        Refusal::TooManyAllocations => format!(
            "A payment goes to {} invoices at most. For the others, use “Apply credit to one \
             invoice” on the customer's page.",
            limits::ALLOCATIONS
        ),
        Refusal::HasAllocations => "The customer cannot change while a payment of theirs is \
            applied. Open that payment, and change its invoices first."
            .into(),
        _ => refusal.to_string(),
    }
}
