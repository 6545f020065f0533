//! What can be wrong with a request's input. Each API and page words these errors in its own way.

use std::fmt::Display;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::domain::limits;

use crate::Json;
use crate::output::status_response;

/// Words of a field's name that its label writes in capitals.
const ABBREVIATIONS: [&str; 9] = ["id", "api", "cc", "ach", "dl", "url", "ssn4", "dob", "tz"];

#[derive(Debug)]
pub enum InputError {
    /// The body cannot be read. The sentence says why.
    Malformed(String),
    /// The body is over a limit. The sentence names the limit.
    TooLarge(String),
    /// The request was read, and these fields are wrong.
    Invalid(Errors),
}

impl InputError {
    /// One wrong field. The predicate completes a sentence that starts with the field's label.
    pub fn invalid(field: &str, predicate: impl Display) -> Self {
        let mut errors = Errors::default();
        errors.about(field, predicate);
        Self::Invalid(errors)
    }

    /// The answer would be over Lambda's limit. `size_parameter` is what makes it smaller.
    pub fn answer_too_large(size_parameter: &str) -> Self {
        let limit = limits::ANSWER_BYTES;
        Self::invalid(
            size_parameter,
            format_args!("is too large for these records: an answer holds at most {limit} bytes"),
        )
    }

    pub fn status(&self) -> StatusCode {
        match self {
            Self::Malformed(_) => StatusCode::BAD_REQUEST,
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
        }
    }
}

/// The answer when an extractor refuses a body, before any handler can word the error.
impl IntoResponse for InputError {
    fn into_response(self) -> Response {
        let status = self.status();
        match self {
            Self::Malformed(message) | Self::TooLarge(message) => status_response(status, &message),
            Self::Invalid(errors) => status_response(status, &errors.sentences()),
        }
    }
}

/// Logs a failure of our own, and returns the sentence that the client is told in its place.
pub fn log_fault(fault: &dyn Display) -> &'static str {
    tracing::error!(fault = fault.to_string(), "a request failed");
    "Something went wrong on our side. The operator's log has the cause."
}

/// What is wrong with each field of a request, in the order in which it was found.
#[derive(Clone, Debug, Default)]
pub struct Errors(Vec<FieldError>);

#[derive(Clone, Debug)]
struct FieldError {
    /// The field's path, with a dot before the name of an inner field.
    field: String,
    message: String,
    /// The message without the field's label, if it starts with that.
    predicate: Option<String>,
}

impl Errors {
    /// Square brackets become round ones, because some clients cut a message at the first pair.
    pub fn add(&mut self, field: &str, message: impl AsRef<str>) {
        let message = message.as_ref().replace('[', "(").replace(']', ")");
        self.0.push(FieldError { field: field.to_owned(), message, predicate: None });
    }

    /// Adds a sentence that starts with the field's label, such as "Due Date" for `due_date`.
    pub fn about(&mut self, field: &str, predicate: impl Display) {
        self.add(field, format!("{} {predicate}.", label(field)));
        if let Some(added) = self.0.last_mut() {
            added.predicate = Some(predicate.to_string());
        }
    }

    /// For a form, which has labels of its own: each field with its message and that one's predicate.
    pub fn with_predicates(&self) -> impl Iterator<Item = (&str, &str, Option<&str>)> {
        self.0.iter().map(|error| (&*error.field, &*error.message, error.predicate.as_deref()))
    }

    /// Each field with each of its messages.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|error| (error.field.as_str(), error.message.as_str()))
    }

    /// Adds the errors of an inner object, under the paths that `path_of` gives its fields.
    pub fn adopt(&mut self, inner: Self, path_of: impl Fn(&str) -> String) {
        for error in inner.0 {
            self.0.push(FieldError { field: path_of(&error.field), ..error });
        }
    }

    /// `{field: [message]}`.
    pub fn json(&self) -> Json {
        let mut fields = Json::Object(Vec::new());
        for (field, _) in self.iter() {
            let own_errors = self.0.iter().filter(|error| error.field == field);
            let messages: Json = own_errors.map(|error| Json::text(&error.message)).collect();
            fields.set(field, messages);
        }
        fields
    }

    pub fn sentences(&self) -> String {
        self.iter().map(|(_, message)| message).collect::<Vec<_>>().join(" ")
    }

    /// For a field that has turned out not to be needed.
    pub fn remove(&mut self, field: &str) {
        self.0.retain(|error| error.field != field);
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.iter().any(|error| error.field == field)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Refuses the request if any field is wrong.
    pub fn finish(self) -> Result<(), InputError> {
        if self.is_empty() { Ok(()) } else { Err(InputError::Invalid(self)) }
    }
}

fn label(field: &str) -> String {
    let own_name = field.rsplit('.').next().unwrap_or(field);
    let words = own_name.split('_').filter(|word| !word.is_empty());
    words.map(capitalised).collect::<Vec<_>>().join(" ")
}

fn capitalised(word: &str) -> String {
    if ABBREVIATIONS.contains(&word) {
        return word.to_uppercase();
    }
    let mut letters = word.chars();
    let initial = letters.next().into_iter().flat_map(char::to_uppercase);
    initial.chain(letters).collect()
}
