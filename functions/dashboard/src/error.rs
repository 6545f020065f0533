//! How a screen or an action can fail, and what is wrong with a form.

use std::fmt::Display;
use std::sync::{Arc, OnceLock};

use axum::http::StatusCode;
use axum::response::Response;
use shared::Error;
use shared::domain::refusal::{Problem, Refusal};
use web::{Errors, InputError, log_fault};

use crate::frame::words;
use crate::request::DashboardRequest;
pub use crate::spots::{RowKind, Spot, step_control, template_control};
use crate::wording::{not_found, too_large, wording};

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

    /// A refusal that belongs to no one field.
    pub fn about_form(message: impl Into<String>) -> Self {
        Self::at(Spot::Form, message)
    }

    /// One wrong field, with whole sentences.
    pub fn at(spot: impl Into<Spot>, message: impl Into<String>) -> Self {
        let mut errors = FormErrors::default();
        errors.add(spot, message);
        Self::Invalid(errors)
    }

    /// With dates and amounts as this merchant writes them.
    pub fn worded_for(mut self, request: &DashboardRequest) -> Self {
        if let Self::Invalid(errors) = &mut self {
            for error in &mut errors.0 {
                if let Some(refusal) = error.refusal.take() {
                    error.message = request.wording(&refusal);
                }
            }
        }
        self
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
        let is_rate_limit = |problem: &&Problem| {
            matches!(problem.refusal, Refusal::TooManyResends | Refusal::TooManyQuoteMails)
        };
        match error {
            Error::Unauthenticated => Self::SignedOut,
            Error::Refused(problems) => match problems.iter().find(is_rate_limit) {
                Some(limit) => Self::TryLater(wording(&limit.refusal)),
                None => Self::Invalid(problems.into()),
            },
            Error::Stale | Error::Contended => {
                Self::TryLater("Others are working on this right now. Try again.".into())
            }
            Error::NotReady => Self::Failed(StatusCode::SERVICE_UNAVAILABLE, message),
            Error::Forbidden(_) => Self::Failed(StatusCode::FORBIDDEN, message),
            Error::NotFound(missing) => Self::Failed(StatusCode::NOT_FOUND, not_found(missing)),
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
            InputError::Malformed(_) => Self::Failed(
                status,
                "The form did not arrive whole. Go back, and send it again.".into(),
            ),
            InputError::TooLarge(_) => Self::Failed(status, too_large()),
            InputError::Invalid(errors) => Self::Invalid(errors.into()),
        }
    }
}

#[derive(Clone, Debug)]
pub struct FormError {
    pub spot: Spot,
    message: String,
    /// If the message starts with the field's name: what follows that.
    predicate: Option<String>,
    refusal: Option<Refusal>,
    /// For a field that someone else has changed meanwhile: the value that the message reports.
    pub their_value: Option<String>,
    /// The message as its control has shown it, which the summary above the form then repeats.
    shown: Arc<OnceLock<String>>,
}

impl FormError {
    pub fn new(spot: impl Into<Spot>, message: impl Into<String>) -> Self {
        Self {
            spot: spot.into(),
            message: message.into(),
            predicate: None,
            refusal: None,
            their_value: None,
            shown: Arc::default(),
        }
    }

    pub fn refused(spot: impl Into<Spot>, refusal: &Refusal) -> Self {
        Self { refusal: Some(refusal.clone()), ..Self::new(spot, wording(refusal)) }
    }

    /// Someone else has given the field `their_value`.
    pub fn conflict(
        spot: impl Into<Spot>,
        message: impl Into<String>,
        their_value: String,
    ) -> Self {
        Self { their_value: Some(their_value), ..Self::new(spot, message) }
    }

    /// What a table of fields found wrong with the field `name`.
    fn of_field(spot: Spot, name: &str, message: &str, predicate: Option<&str>) -> Self {
        let message = predicate.map_or(message.into(), |rest| format!("{} {rest}.", words(name)));
        Self { predicate: predicate.map(String::from), ..Self::new(spot, message) }
    }

    pub fn message(&self) -> &str {
        self.shown.get().unwrap_or(&self.message)
    }

    /// Whether a control has shown it.
    pub fn is_shown(&self) -> bool {
        self.shown.get().is_some()
    }

    /// The message in the words of its control. A choice is never wrong in its spelling or its form.
    pub fn beside(&self, label: &str, is_choice: bool) -> &str {
        self.shown.get_or_init(|| match &self.predicate {
            Some(_) if is_choice => format!("{label} must be chosen from the list."),
            Some(predicate) => format!("{label} {predicate}."),
            None => self.message.clone(),
        })
    }

    /// The message as it reads away from its control.
    pub fn sentence(&self) -> String {
        let Spot::Row { kind, place, .. } = &self.spot else { return self.message().into() };
        let row = match kind {
            RowKind::Line => "Line",
            RowKind::Adjustment => "Discount or charge",
            RowKind::Part => "Payment plan, row",
        };
        format!("{row} {}: {}", place + 1, self.message())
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
        self.push(FormError::new(spot, message));
    }

    /// Adds what a table of fields found wrong.
    pub fn adopt(&mut self, errors: Errors) {
        for (name, message, predicate) in errors.with_predicates() {
            self.push(FormError::of_field(name.into(), name, message, predicate));
        }
    }

    /// Adds what a table of fields found wrong in one row.
    pub fn adopt_row(&mut self, kind: RowKind, place: usize, errors: Errors) {
        for (column, message, predicate) in errors.with_predicates() {
            let spot = Spot::row(kind, place, column);
            self.push(FormError::of_field(spot, column, message, predicate));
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
            all.push(FormError::refused(problem.field, &problem.refusal));
        }
        all
    }
}
