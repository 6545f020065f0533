//! Errors. Every key is always there: one SDK indexes them all, and another looks only for `error`.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::Error;
use shared::domain::refusal::{Field, PrintedField, Problem, Refusal};
use shared::secrets::new_key;
use web::output::json_response;
use web::{Errors, InputError, Json, log_fault, object};

use crate::jws::SignatureError;

pub struct SimplifyError {
    status: StatusCode,
    code: &'static str,
    message: String,
    fields: Errors,
}

impl SimplifyError {
    fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), fields: Errors::default() }
    }

    pub fn bad_request(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, code, message)
    }

    pub fn not_allowed(message: &str) -> Self {
        Self::new(StatusCode::METHOD_NOT_ALLOWED, "operation.not.allowed", message)
    }

    pub fn no_cards() -> Self {
        Self::not_allowed(
            "duebook takes no card data. An invoice is paid on its pay page, at its payUrl.",
        )
    }

    pub fn wrong_fields(code: &'static str, fields: Errors) -> Self {
        Self { status: StatusCode::BAD_REQUEST, code, message: fields.sentences(), fields }
    }

    fn refused(problems: &[Problem]) -> Self {
        let mut fields = Errors::default();
        for problem in problems {
            fields.add(field_name(problem.field), problem.refusal.to_string());
        }
        let code = match problems {
            [Problem { refusal: Refusal::RefundTooLarge(_), .. }] => "refund.insufficient.balance",
            _ => "validation",
        };
        Self::wrong_fields(code, fields)
    }

    fn system(message: impl Into<String>) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "system", message)
    }
}

fn field_name(field: Field) -> &'static str {
    match field {
        Field::Lines | Field::Line(..) | Field::Adjustment(..) => "items",
        Field::Status | Field::Draft => "status",
        Field::Number => "invoiceId",
        Field::Currency => "currency",
        Field::IssueDate => "invoiceDate",
        Field::LateFee => "lateFee",
        Field::Email => "email",
        Field::Contact => "customer",
        // `Invoice` is the invoice that takes no further payment.
        Field::Invoice | Field::Transaction => "payment",
        Field::PaymentAmount => "amount",
        Field::PaymentDate => "datePaid",
        Field::Answer => "replayId",
        Field::Printed(field) => printed_name(field),
        // Simplify has none of these fields, so the error is about the record.
        Field::Record
        | Field::Version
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
        | Field::GatewaySecret => "id",
    }
}

fn printed_name(field: PrintedField) -> &'static str {
    use PrintedField::*;
    match field {
        DueDate => "dueDate",
        SupplyDate => "suppliedDate",
        Note => "memo",
        DiscountRate => "discountRate",
        BillTo => "billingAddress",
        ShipTo => "shippingAddress",
        Seller => "businessAddress",
        Adjustments | TaxIncluded => "items",
        // No request of this door can change these.
        CustomerReference | Title | Language | Header | Footer | PurchaseOrder | TaxExemption
        | AccountNumber | Reference | Instructions => "id",
    }
}

impl From<Error> for SimplifyError {
    fn from(error: Error) -> Self {
        match &error {
            Error::Refused(problems) => Self::refused(problems),
            Error::Unauthenticated | Error::Forbidden(_) => {
                Self::new(StatusCode::UNAUTHORIZED, "auth.permission.denied", error.to_string())
            }
            Error::NotFound(_) => Self::new(StatusCode::NOT_FOUND, "object.not.found", "Not Found"),
            Error::PayRefused(_) | Error::KeyReused => {
                Self::bad_request("validation", error.to_string())
            }
            Error::Stale | Error::Contended | Error::NotReady => Self::system(error.to_string()),
            Error::Fault(fault) => Self::system(log_fault(fault)),
        }
    }
}

impl From<InputError> for SimplifyError {
    fn from(error: InputError) -> Self {
        match error {
            InputError::Malformed(message) | InputError::TooLarge(message) => {
                Self::bad_request("validation", message)
            }
            InputError::Invalid(fields) => Self::wrong_fields("validation", fields),
        }
    }
}

impl From<SignatureError> for SimplifyError {
    fn from(error: SignatureError) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, error.code(), error.message())
    }
}

impl IntoResponse for SimplifyError {
    fn into_response(self) -> Response {
        let field_errors = self.fields.iter().map(|(field, message)| {
            object! {"field": field, "code": "invalid", "message": message}
        });
        let error = object! {
            "code": self.code,
            "message": self.message,
            "fieldErrors": field_errors.collect::<Json>(),
        };
        let body = object! {"reference": &new_key()[..16], "error": error};
        json_response(self.status, body.to_string())
    }
}
