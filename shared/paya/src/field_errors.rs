//! The wrong fields of a request, as a 422 lists them.

use web::{Errors, Json};

use crate::ApiError;

/// In the order in which they were found. Unlike [`Errors`], it knows the rows of a list.
#[derive(Clone, Debug, Default)]
pub struct FieldErrors(Vec<FieldError>);

#[derive(Clone, Debug)]
struct FieldError {
    place: Place,
    message: String,
}

#[derive(Clone, Debug)]
enum Place {
    Field(String),
    /// A field of one row. Rows count from 0.
    Row {
        list: RowList,
        row: usize,
        field: String,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum RowList {
    Lines,
    Adjustments,
    Installments,
    Allocations,
    ReminderSteps,
}

impl RowList {
    fn field(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Adjustments => "adjustments",
            Self::Installments => "installments",
            Self::Allocations => "allocations",
            Self::ReminderSteps => "reminder_steps",
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Lines => "Line",
            Self::Adjustments => "Adjustment",
            Self::Installments => "Installment",
            Self::Allocations => "Allocation",
            Self::ReminderSteps => "Step",
        }
    }
}

impl FieldError {
    /// The key that it is listed under.
    fn key(&self) -> &str {
        match &self.place {
            Place::Field(field) => field,
            Place::Row { list, .. } => list.field(),
        }
    }

    fn text(&self) -> String {
        let message = &self.message;
        match &self.place {
            Place::Field(_) => message.clone(),
            Place::Row { list, row, field } => {
                format!("{} {}, {field}: {message}", list.noun(), row + 1)
            }
        }
    }
}

impl FieldErrors {
    pub(crate) fn add(&mut self, field: &str, message: &str) {
        self.0.push(FieldError { place: Place::Field(field.into()), message: message.into() });
    }

    pub(crate) fn add_to_row(&mut self, list: RowList, row: usize, field: &str, message: &str) {
        let place = Place::Row { list, row, field: field.into() };
        self.0.push(FieldError { place, message: message.into() });
    }

    pub(crate) fn add_all(&mut self, errors: &Errors) {
        for (field, message) in errors.iter() {
            self.add(field, message);
        }
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.0.iter().any(|error| error.key() == key)
    }

    /// Refuses the request if any field is wrong.
    pub fn finish(self) -> Result<(), ApiError> {
        if self.0.is_empty() { Ok(()) } else { Err(ApiError::Invalid(self)) }
    }

    /// `{field: [message]}`.
    pub(crate) fn json(&self) -> Json {
        let mut errors = Errors::default();
        for error in &self.0 {
            errors.add(error.key(), error.text());
        }
        errors.json()
    }
}

impl From<Errors> for FieldErrors {
    fn from(errors: Errors) -> Self {
        let mut all = Self::default();
        all.add_all(&errors);
        all
    }
}

pub trait FinishWith: Into<FieldErrors> {
    /// Refuses if any field is wrong, adding what a dry run of the use case finds in the others.
    /// If none is wrong, the dry run is never awaited.
    fn finish_with<T, E: Into<ApiError>>(
        self,
        dry_run: impl Future<Output = Result<T, E>> + Send,
    ) -> impl Future<Output = Result<(), ApiError>> + Send {
        let mut errors: FieldErrors = self.into();
        async move {
            if errors.0.is_empty() {
                return Ok(());
            }
            match dry_run.await.map_err(Into::into) {
                Ok(_) => {}
                Err(ApiError::Invalid(mut more)) => {
                    more.0.retain(|error| !errors.has(error.key()));
                    errors.0.extend(more.0);
                }
                Err(other) => return Err(other),
            }
            errors.finish()
        }
    }
}

impl FinishWith for Errors {}
impl FinishWith for FieldErrors {}
