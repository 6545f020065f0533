//! Errors, as `{"code", "message", "errors"}`.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::Error;
use shared::domain::refusal::{Field, PrintedField, Problem};
use web::output::json_response;
use web::{Errors, InputError, Json, log_fault, object};

pub struct KvassError {
    status: StatusCode,
    message: String,
    fields: Errors,
}

impl KvassError {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), fields: Errors::default() }
    }

    fn wrong_fields(status: StatusCode, fields: Errors) -> Self {
        Self { status, message: fields.sentences(), fields }
    }

    fn refused(problems: &[Problem]) -> Self {
        let mut fields = Errors::default();
        for problem in problems {
            fields.add(field_name(problem.field), problem.refusal.to_string());
        }
        // What the invoice's state forbids is a conflict.
        let is_conflict = problems.iter().any(|problem| problem.field == Field::Status);
        let status = if is_conflict { StatusCode::CONFLICT } else { StatusCode::BAD_REQUEST };
        Self::wrong_fields(status, fields)
    }
}

fn field_name(field: Field) -> &'static str {
    match field {
        // The lines are made from `amount`, and so is the payment that `DONE` records.
        Field::Lines | Field::Line(..) | Field::Adjustment(..) | Field::PaymentAmount => "amount",
        Field::Status | Field::Draft => "status",
        Field::Currency => "currency",
        Field::IssueDate => "issued_date",
        Field::LateFee => "fee",
        Field::Email => "email",
        Field::Contact => "user",
        Field::Printed(field) => printed_name(field),
        // `Invoice` is the invoice that takes no further payment.
        Field::Invoice | Field::Transaction => "payments",
        // KVASS has none of these fields, so the error is about the record.
        Field::Record
        | Field::Version
        | Field::Answer
        | Field::Number
        | Field::InvoiceKey
        | Field::ExpiryDate
        | Field::MinimumPayment
        | Field::AcceptsCard
        | Field::AcceptsBank
        | Field::ContactKey
        | Field::Tags
        | Field::Files
        | Field::Uploads
        | Field::CreditAmount
        | Field::TransactionKey
        | Field::PaymentDate
        | Field::StartDate
        | Field::EndDate
        | Field::SeriesInvoice
        | Field::Installments
        | Field::Installment(..)
        | Field::Quote(_)
        | Field::QuoteNumberFormat
        | Field::ItemCode
        | Field::PeriodEnd
        | Field::MailTemplate(..)
        | Field::Chart(_)
        | Field::BankAccount(_)
        | Field::Logo
        | Field::NumberFormat
        | Field::NextNumber
        | Field::SendDate
        | Field::Allocations
        | Field::Allocation(..)
        | Field::ReminderStep(..)
        | Field::ClosedThrough
        | Field::TagTitle
        | Field::Username
        | Field::Url
        | Field::PaymentProduct
        | Field::GatewayKey
        | Field::GatewaySecret => "_id",
    }
}

fn printed_name(field: PrintedField) -> &'static str {
    use PrintedField::*;
    match field {
        DueDate => "due_date",
        Reference => "message",
        AccountNumber => "account_number",
        Adjustments | TaxIncluded | DiscountRate => "amount",
        // No request of this door can change these.
        CustomerReference | Title | SupplyDate | BillTo | ShipTo | Seller | Language | Header
        | Footer | PurchaseOrder | Note | TaxExemption | Instructions => "_id",
    }
}

impl From<Error> for KvassError {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Refused(problems) => return Self::refused(problems),
            Error::Unauthenticated | Error::Forbidden(_) => StatusCode::UNAUTHORIZED,
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::PayRefused(_) | Error::KeyReused => StatusCode::CONFLICT,
            Error::Stale | Error::Contended | Error::NotReady => StatusCode::TOO_MANY_REQUESTS,
            Error::Fault(fault) => {
                return Self::new(StatusCode::INTERNAL_SERVER_ERROR, log_fault(fault));
            }
        };
        Self::new(status, error.to_string())
    }
}

impl From<InputError> for KvassError {
    fn from(error: InputError) -> Self {
        match error {
            InputError::Malformed(message) | InputError::TooLarge(message) => {
                Self::new(StatusCode::BAD_REQUEST, message)
            }
            InputError::Invalid(fields) => Self::wrong_fields(StatusCode::BAD_REQUEST, fields),
        }
    }
}

impl IntoResponse for KvassError {
    fn into_response(self) -> Response {
        let body = object! {
            "code": Json::number(self.status.as_u16()),
            "message": self.message,
            "errors": self.fields.json(),
        };
        json_response(self.status, body.to_string())
    }
}
