//! Errors in Paya's two shapes.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use shared::Error;
use shared::domain::refusal::Refusal;
use shared::domain::transaction::Method;

use crate::Json;
use crate::output::json_response;
use crate::v2::settings::template_field;

#[derive(Debug)]
pub enum ApiError {
    /// `{"name", "message", "code", "status"}`.
    Status(StatusCode, String),
    /// 422 `{"errors": {field: [message]}}`.
    Invalid(Errors),
}

/// What is wrong with each field of a request.
#[derive(Clone, Debug, Default)]
pub struct Errors(Vec<(String, String)>);

impl Errors {
    /// One of Paya's clients shows the text between the first two square brackets, so a message
    /// holds none.
    pub fn add(&mut self, field: &str, message: impl AsRef<str>) {
        self.0.push((field.to_owned(), message.as_ref().replace('[', "(").replace(']', ")")));
    }

    /// Adds "Due Date …" for `due_date`, as Paya words it.
    pub fn about(&mut self, field: &str, predicate: impl std::fmt::Display) {
        let word = |word: &str| match word {
            "id" | "api" | "cc" | "ach" | "dl" | "url" | "ssn4" | "dob" | "tz" => {
                word.to_uppercase()
            }
            _ => word
                .chars()
                .take(1)
                .flat_map(char::to_uppercase)
                .chain(word.chars().skip(1))
                .collect(),
        };
        let own_name = field.rsplit('.').next().unwrap_or(field);
        let label: Vec<String> =
            own_name.split('_').filter(|it| !it.is_empty()).map(word).collect();
        self.add(field, format!("{} {predicate}.", label.join(" ")));
    }

    /// Each field with each of its messages.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(field, message)| (field.as_str(), message.as_str()))
    }

    /// Adds the errors of an inner object, under the names that `name` gives them.
    pub fn adopt(&mut self, inner: Self, name: impl Fn(&str) -> String) {
        self.0.extend(inner.0.into_iter().map(|(field, message)| (name(&field), message)));
    }

    /// Under another door's names: each pair is that of `/v2` and the door's own.
    pub fn renamed(self, names: &[(&str, &str)]) -> Self {
        let mut renamed = Self::default();
        renamed.adopt(self, |field| {
            names.iter().find(|it| it.0 == field).map_or(field, |it| it.1).to_owned()
        });
        renamed
    }

    /// `{field: [message]}`.
    pub fn json(&self) -> Json {
        let mut fields = Json::Object(Vec::new());
        for (field, _) in self.iter() {
            fields.set(
                field,
                self.iter().filter(|it| it.0 == field).map(|it| Json::text(it.1)).collect::<Json>(),
            );
        }
        fields
    }

    pub fn sentences(&self) -> String {
        self.iter().map(|it| it.1).collect::<Vec<_>>().join(" ")
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.iter().any(|(known, _)| known == field)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn finish(self) -> Result<(), ApiError> {
        if self.is_empty() { Ok(()) } else { Err(ApiError::Invalid(self)) }
    }

    /// Refuses if any field is wrong, adding what a dry run of the use case finds in the others.
    pub async fn finish_with(
        mut self,
        dry_run: impl Future<Output = shared::Result<()>>,
    ) -> Result<(), ApiError> {
        if self.is_empty() {
            return Ok(());
        }
        match dry_run.await.map_err(ApiError::from) {
            Err(ApiError::Invalid(more)) => {
                let new: Vec<_> =
                    more.0.into_iter().filter(|(field, _)| !self.has(field)).collect();
                self.0.extend(new);
            }
            other => other?,
        }
        self.finish()
    }
}

impl ApiError {
    pub fn invalid(field: &str, predicate: impl std::fmt::Display) -> Self {
        let mut errors = Errors::default();
        errors.about(field, predicate);
        Self::Invalid(errors)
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
                refusals
                    .iter()
                    .for_each(|refusal| errors.add(&field(refusal), refusal.to_string()));
                return Self::Invalid(errors);
            }
            Error::Unauthenticated => StatusCode::UNAUTHORIZED,
            Error::Forbidden(_) => StatusCode::FORBIDDEN,
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::PayRefused(_) | Error::KeyReused => StatusCode::CONFLICT,
            Error::Stale | Error::Contended => StatusCode::TOO_MANY_REQUESTS,
            Error::Fault(fault) => {
                tracing::error!(fault, "a request failed");
                let message = "Something went wrong on our side. The operator's log has the cause.";
                return Self::Status(StatusCode::INTERNAL_SERVER_ERROR, message.into());
            }
        };
        Self::Status(status, error.to_string())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        match self {
            Self::Status(status, message) => {
                let body = Json::object([
                    ("name", Json::text(status.canonical_reason().unwrap_or_default())),
                    ("message", Json::Text(message)),
                    ("code", Json::number(0)),
                    ("status", Json::number(status.as_u16())),
                ]);
                let mut response = json_response(status, body.to_string());
                if status == StatusCode::UNAUTHORIZED {
                    response.headers_mut().insert(
                        header::WWW_AUTHENTICATE,
                        HeaderValue::from_static("Basic realm=\"duebook\""),
                    );
                }
                response
            }
            Self::Invalid(errors) => json_response(
                StatusCode::UNPROCESSABLE_ENTITY,
                Json::object([("errors", errors.json())]).to_string(),
            ),
        }
    }
}
