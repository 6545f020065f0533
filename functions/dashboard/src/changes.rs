//! Lets two people edit one record at once. A form carries the values that it was shown with, so a
//! save can tell what its user changed from what someone else changed meanwhile.

use web::Json;

use crate::error::{FormError, FormErrors, Result, Spot};
use crate::form::{control_text, plain_text};
use crate::request::DashboardRequest;

/// The hidden field that holds, as a JSON object, what the form was shown with.
pub const ORIGINAL: &str = "original";

/// How much of the other person's value a message quotes.
const QUOTED_CHARS: usize = 80;

impl DashboardRequest {
    /// The posted fields that the user changed, to be read as a patch. `current` has the form's
    /// values as they are stored now, and must have been read through the saving transaction.
    ///
    /// Refuses if someone else has given one of those fields another value meanwhile.
    pub fn changes(&self, current: &Json) -> Result<Json> {
        let original = self.original();
        let mut changes = Json::Object(Vec::new());
        let mut conflicts = FormErrors::default();
        for (name, stored) in current.members() {
            let Some(typed) = self.posted.get(name) else { continue };
            // A form that does not say what it showed is taken to have shown what is stored.
            let shown = original.get(name).unwrap_or(stored);
            if is_same(typed, shown) || is_same(typed, stored) {
                continue;
            }
            if is_same(shown, stored) {
                changes.set(name, typed.clone());
            } else {
                conflicts.push(conflict(name, stored, &quote(stored)));
            }
        }
        conflicts.finish()?;
        Ok(changes)
    }

    /// For a value that the user replaces without typing it, such as a file.
    pub fn check_unchanged(&self, name: &str, current: &Json, conflicts: &mut FormErrors) {
        if let Some(stored) = current.get(name)
            && self.original().get(name).is_some_and(|shown| !is_same(shown, stored))
        {
            conflicts.push(conflict(name, stored, ""));
        }
    }

    /// The present values of those of these fields that the user has left alone.
    pub fn untouched(&self, current: &Json) -> Vec<(String, Json)> {
        let original = self.original();
        let is_untouched = |(name, _): &&(String, Json)| {
            let both = self.posted.get(name).zip(original.get(name));
            both.is_some_and(|(typed, shown)| is_same(typed, shown))
        };
        current.members().iter().filter(is_untouched).cloned().collect()
    }

    /// What a refused form carries when it is shown again. A field whose conflict has now been
    /// reported counts as shown with the other person's value, so the next save replaces that.
    pub fn original_after_refusal(&self) -> Json {
        let mut original = self.original();
        for error in self.errors.iter() {
            if let Spot::Control(name) = &error.spot
                && let Some(value) = &error.their_value
            {
                original.set(name, value);
            }
        }
        original
    }

    fn original(&self) -> Json {
        Json::parse(self.field(ORIGINAL)).unwrap_or(Json::Object(Vec::new()))
    }
}

fn is_same(one: &Json, other: &Json) -> bool {
    plain_text(one) == plain_text(other)
}

/// A sentence that tells the other person's value, unless that is long.
fn quote(their_value: &Json) -> String {
    let text = control_text(their_value);
    match text.chars().count() {
        0 => " It is now empty.".into(),
        1..=QUOTED_CHARS => format!(" It is now “{text}”."),
        _ => String::new(),
    }
}

fn conflict(name: &str, their_value: &Json, quote: &str) -> FormError {
    let advice = "Saving again replaces their change with yours.";
    let message = format!("Someone changed this while you were editing.{quote} {advice}");
    FormError::conflict(name, message, control_text(their_value))
}
