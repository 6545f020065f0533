//! Errors with only the statuses that Quaderno's Ruby client knows. It takes any other for success.

use axum::http::{Method, StatusCode};
use axum::response::Response;
use shared::Error;
use shared::domain::refusal::{Field, PrintedField, Problem, Refusal};
use web::output::json_response;
use web::{Errors, InputError, Json, log_fault, object};

/// The field of an error that is about the record or the request as a whole.
const BASE: &str = "base";
const RECIPIENTS: &str = "delivery_recipients";

pub enum QuadernoError {
    /// `{"error": message}`.
    Status(StatusCode, String),
    /// 400 `{"errors": {"base": [message]}}`.
    BadRequest(String),
    /// `{"errors": {field: [message]}}`. How it is answered depends on the [`Operation`].
    Invalid(Errors),
}

#[derive(Clone, Copy)]
pub enum Operation {
    Deliver,
    ReadOrDelete,
    Write,
}

impl Operation {
    pub fn of(method: &Method, path: &str) -> Self {
        if path.contains("/deliver") {
            Self::Deliver
        } else if [Method::GET, Method::DELETE].contains(method) {
            Self::ReadOrDelete
        } else {
            Self::Write
        }
    }
}

impl QuadernoError {
    pub fn into_response(self, operation: Operation) -> Response {
        let errors = match self {
            Self::Status(status, message) => return respond(status, &object! {"error": message}),
            Self::BadRequest(message) => return bad_request(&message),
            Self::Invalid(errors) => errors,
        };
        let mut body = object! {"errors": errors.json()};
        match operation {
            Operation::ReadOrDelete => return bad_request(&errors.sentences()),
            Operation::Deliver if errors.has(RECIPIENTS) => {
                body.set(
                    RECIPIENTS,
                    Json::List(vec!["can't be blank".into(), "is invalid".into()]),
                );
            }
            Operation::Deliver | Operation::Write => {}
        }
        respond(StatusCode::UNPROCESSABLE_ENTITY, &body)
    }
}

fn respond(status: StatusCode, body: &Json) -> Response {
    json_response(status, body.to_string())
}

fn bad_request(message: &str) -> Response {
    let mut errors = Errors::default();
    errors.add(BASE, message);
    respond(StatusCode::BAD_REQUEST, &object! {"errors": errors.json()})
}

fn field_name(problem: &Problem) -> &'static str {
    match problem.field {
        Field::Lines | Field::Line(..) | Field::Adjustment(..) => "items_attributes",
        Field::Status | Field::Draft => "state",
        Field::Number => "number",
        Field::Currency => "currency",
        Field::IssueDate => "issue_date",
        Field::ExpiryDate => "expire_date",
        Field::Email => RECIPIENTS,
        Field::Contact => "contact_id",
        Field::Tags | Field::TagTitle => "tag_list",
        Field::Files | Field::Uploads => "attachment",
        Field::PaymentAmount => "amount",
        Field::PaymentDate => "date",
        Field::Printed(field) => printed_name(field),
        // A payment's invoice is in the path, so no field names it.
        Field::Invoice if matches!(problem.refusal, Refusal::Standing(_)) => "state",
        Field::Invoice | Field::Transaction | Field::Record | Field::ClosedThrough => BASE,
        // Quaderno has none of these fields.
        Field::Version
        | Field::Answer
        | Field::InvoiceKey
        | Field::LateFee
        | Field::MinimumPayment
        | Field::AcceptsCard
        | Field::AcceptsBank
        | Field::ContactKey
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
        | Field::Username
        | Field::Url
        | Field::PaymentProduct
        | Field::GatewayKey
        | Field::GatewaySecret => BASE,
    }
}

fn printed_name(field: PrintedField) -> &'static str {
    use PrintedField::*;
    match field {
        Title => "subject",
        DueDate => "due_date",
        PurchaseOrder => "po_number",
        Note => "notes",
        Instructions => "payment_details",
        BillTo => "contact_name",
        Adjustments | TaxIncluded | DiscountRate => "items_attributes",
        // No request of this door can change these.
        CustomerReference | SupplyDate | ShipTo | Seller | Language | Header | Footer
        | TaxExemption | AccountNumber | Reference => BASE,
    }
}

impl From<Error> for QuadernoError {
    fn from(error: Error) -> Self {
        // Quaderno answers too many requests with 403.
        let too_many_requests = StatusCode::FORBIDDEN;
        let is_resend_limit = |problem: &Problem| problem.refusal == Refusal::TooManyResends;
        let status = match &error {
            Error::Refused(problems) if problems.iter().any(is_resend_limit) => too_many_requests,
            Error::Refused(problems) => {
                let mut errors = Errors::default();
                for problem in problems {
                    errors.add(field_name(problem), problem.refusal.to_string());
                }
                return Self::Invalid(errors);
            }
            Error::Unauthenticated | Error::Forbidden(_) => StatusCode::UNAUTHORIZED,
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::Stale | Error::Contended | Error::NotReady => too_many_requests,
            Error::PayRefused(_) | Error::KeyReused => return Self::BadRequest(error.to_string()),
            Error::Fault(fault) => {
                return Self::Status(StatusCode::INTERNAL_SERVER_ERROR, log_fault(fault).into());
            }
        };
        Self::Status(status, error.to_string())
    }
}

impl From<InputError> for QuadernoError {
    fn from(error: InputError) -> Self {
        match error {
            InputError::Malformed(message) | InputError::TooLarge(message) => {
                Self::BadRequest(message)
            }
            InputError::Invalid(errors) => Self::Invalid(errors),
        }
    }
}
