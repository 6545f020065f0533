//! Errors in Paya's two shapes.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use shared::Error;
use shared::domain::refusal::Refusal;
use shared::domain::transaction::Method;
use web::output::{json_response, status_response};
use web::{Errors, InputError, log_fault, object};

use crate::records::settings::template_field;

#[derive(Debug)]
pub enum ApiError {
    /// `{"name", "message", "code", "status"}`.
    Status(StatusCode, String),
    /// 422 `{"errors": {field: [message]}}`.
    Invalid(Errors),
}

pub trait FinishWith {
    /// Refuses if any field is wrong, adding what a dry run of the use case finds in the others.
    fn finish_with(
        self,
        dry_run: impl Future<Output = shared::Result<()>> + Send,
    ) -> impl Future<Output = Result<(), ApiError>> + Send;
}

impl FinishWith for Errors {
    async fn finish_with(
        mut self,
        dry_run: impl Future<Output = shared::Result<()>> + Send,
    ) -> Result<(), ApiError> {
        if self.is_empty() {
            return Ok(());
        }
        match dry_run.await.map_err(ApiError::from) {
            Err(ApiError::Invalid(more)) => self.add_for_other_fields(more),
            other => other?,
        }
        Err(ApiError::Invalid(self))
    }
}

impl ApiError {
    pub fn invalid(field: &str, predicate: impl std::fmt::Display) -> Self {
        InputError::invalid(field, predicate).into()
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::Status(StatusCode::BAD_REQUEST, message.into())
    }

    /// For a route that knows a refusal's field by another name.
    pub fn renamed(self, from: &str, to: &str) -> Self {
        match self {
            Self::Invalid(errors) => Self::Invalid(errors.renamed(&[(from, to)])),
            other => other,
        }
    }
}

impl From<InputError> for ApiError {
    fn from(error: InputError) -> Self {
        let status = error.status();
        match error {
            InputError::Malformed(message) | InputError::TooLarge(message) => {
                Self::Status(status, message)
            }
            InputError::Invalid(errors) => Self::Invalid(errors),
        }
    }
}

impl From<Refusal> for ApiError {
    fn from(refusal: Refusal) -> Self {
        Error::from(refusal).into()
    }
}

/// The field of `/v2` that a refusal is about.
fn field(refusal: &Refusal) -> String {
    use Refusal::*;
    let name = match refusal {
        TooManyLines | LinesTooLarge | Totals(_) | NegativeTotal(_) | TotalBelowPaid(_) => {
            "item_list"
        }
        MinimumAboveMaximum(_) => "single_payment_min_amount",
        MethodAfterPayment(Method::Bank) => "ach_product_transaction_id",
        NoMethod | MethodAfterPayment(_) => "cc_product_transaction_id",
        Standing(shared::domain::invoice::Standing::Expired) => "expire_date",
        Standing(_) => "status_id",
        NoAddress | AddressBlocked | TooManyResends => "email",
        Template(kind, part, _) => return template_field(*kind, *part),
        UnknownContact => "contact_id",
        UnknownContactKey | ContactKeyTaken(_) => "contact_api_id",
        TooManyTags => "tags",
        TagTaken(_) => "title",
        TooManyFiles | FileTooLarge | FileEmpty | FileName => "files",
        UnknownUpload | UploadIncomplete(_) => "upload_ids",
        Logo => "logo",
        UnknownInvoice => "quick_invoice_id",
        UnknownTransaction | LinkedElsewhere | NotLinked | OtherCurrency(..)
        | TooManyTransactions => "transaction_id",
        TransactionKeyTaken(_) => "transaction_api_id",
        PaymentAmount(_) | PaymentNotPositive | PaymentUnreadable(_) => "transaction_amount",
        ReceivedInFuture => "effective_date",
        UsernameTaken(_) => "username",
        OwnAccess | LocationIdTaken | UserIdTaken | NoTestLocations | TooManyEndpoints
        | EndpointGone => "id",
        Destination(_) => "url",
        UnknownProduct => "product_transaction_id",
        TotalBelowCredited(_) | Locked => "item_list",
        NotReceived | VoidAfterRefund | GatewayMoney | Gateway(_) | TooManyRefunds => {
            "transaction_id"
        }
        RefundTooLarge(_) | BankRefundInPart(_) => "transaction_amount",
        GatewayKey(_) => "secret_key",
        GatewaySecret => "webhook_secret",
        InvoiceKeyTaken(_) => "quick_invoice_api_id",
        NumberTaken(_) | NumberFixed => "invoice_number",
        SameNumberFormat => "invoice_number_format",
        NotADraft => "draft",
        CurrencyFixed => "currency",
        VoidWithPayments => "status_id",
        CreditTooLarge(_) | CreditNotPositive | TooManyCreditNotes => "amount",
        StartInPast => "start_date",
        EndBeforeStart => "end_date",
        OneOffField => "quickinvoice",
        Period => "to",
        AnswerTooLarge => "expand",
    };
    name.to_owned()
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Refused(refusals) if refusals.contains(&Refusal::TooManyResends) => {
                StatusCode::TOO_MANY_REQUESTS
            }
            Error::Refused(refusals) => {
                let mut errors = Errors::default();
                for refusal in refusals {
                    errors.add(&field(refusal), refusal.to_string());
                }
                return Self::Invalid(errors);
            }
            Error::Unauthenticated => StatusCode::UNAUTHORIZED,
            Error::Forbidden(_) => StatusCode::FORBIDDEN,
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::PayRefused(_) | Error::KeyReused => StatusCode::CONFLICT,
            Error::Stale | Error::Contended => StatusCode::TOO_MANY_REQUESTS,
            Error::Fault(fault) => {
                return Self::Status(StatusCode::INTERNAL_SERVER_ERROR, log_fault(fault).into());
            }
        };
        Self::Status(status, error.to_string())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        match self {
            Self::Status(status, message) => {
                let mut response = status_response(status, &message);
                if status == StatusCode::UNAUTHORIZED {
                    let challenge = HeaderValue::from_static("Basic realm=\"duebook\"");
                    response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
                }
                response
            }
            Self::Invalid(errors) => {
                let body = object! {"errors": errors.json()};
                json_response(StatusCode::UNPROCESSABLE_ENTITY, body.to_string())
            }
        }
    }
}
