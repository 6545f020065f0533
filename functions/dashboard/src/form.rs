//! Forms that show the saved values, or else what was typed together with what is wrong with it.

use std::fmt::Display;

use maud::{Markup, html};
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::user::Role;
use shared::secrets::new_key;
use ui::components::{
    Button, Consequences, Control, ControlKind, Dialog, Notice, Weight, element_id,
};
use web::{Errors, Json};

use crate::changes::ORIGINAL;
use crate::error::{FormError, Spot};
use crate::frame::words;
use crate::request::DashboardRequest;

/// The action of a form that is sent by GET to its own page.
pub const FILTERS: &str = "?";

pub struct Form<'a> {
    pub request: &'a DashboardRequest,
    /// What follows `/dashboard`.
    action: String,
    saved: Json,
    role: Role,
    tracks_changes: bool,
    is_guarded: bool,
    /// In place of what was posted.
    amended: Option<Json>,
    /// Fields of a posted form that now show, and count as shown with, another person's value.
    renewed: Vec<(String, Json)>,
}

impl DashboardRequest {
    pub fn form(&self, action: impl Display, saved: Json) -> Form<'_> {
        Form {
            request: self,
            action: action.to_string(),
            saved,
            role: Role::Staff,
            tracks_changes: false,
            is_guarded: false,
            amended: None,
            renewed: Vec::new(),
        }
    }

    /// A form that is one button, for those who have the role.
    pub fn button(&self, role: Role, action: impl Display, button: impl Into<Button>) -> Markup {
        html! {
            @if self.who.user.role >= role {
                (self.form(action, Json::Null).open_to(role).around(html! { (button.into()) }))
            }
        }
    }

    /// For what cannot be undone: it asks first, and says what will happen. `label` names the
    /// action, as in "Void invoice".
    pub fn confirmation(
        &self,
        role: Role,
        action: impl Display,
        label: &str,
        consequences: &Consequences,
    ) -> Dialog {
        let form = self.form(action, Json::Null).open_to(role);
        let dialog = form.dialog(label, &Button::new(label).danger(), html! { (consequences) });
        dialog.title(format!("{label}?")).weight(Weight::Danger)
    }
}

fn overlaid(mut values: Json, others: &[(String, Json)]) -> Json {
    for (name, value) in others {
        values.set(name, value.clone());
    }
    values
}

impl Form<'_> {
    pub fn open_to(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// The form carries the values that it is shown with, for [`DashboardRequest::changes`].
    pub fn tracking_changes(self) -> Self {
        Self { tracks_changes: true, ..self }
    }

    /// With the script, leaving the page asks first if anything has been typed.
    pub fn guarded(self) -> Self {
        Self { is_guarded: true, ..self }
    }

    /// For a posted form into which something has been filled since.
    pub fn showing(self, values: Json) -> Self {
        Self { amended: Some(values), ..self }
    }

    /// Shows the members of `changes` in place of what those fields have.
    pub fn amend(&mut self, changes: Json) {
        self.amended = Some(overlaid(self.values().clone(), changes.members()));
    }

    /// When it is shown again, those of these fields that the user has left alone get their present values.
    pub fn renewing(self, current: &Json) -> Self {
        if !self.was_posted() {
            return self;
        }
        let renewed = self.request.untouched(current);
        let values = overlaid(self.values().clone(), &renewed);
        Self { renewed, ..self.showing(values) }
    }

    pub fn was_posted(&self) -> bool {
        self.request.field("form") == self.action
    }

    pub fn values(&self) -> &Json {
        match &self.amended {
            Some(values) => values,
            None if self.was_posted() => &self.request.posted,
            None => &self.saved,
        }
    }

    /// `name` may nest, as in `lines[0][quantity]`.
    pub fn value(&self, name: &str) -> String {
        let mut steps = name.split(['[', ']']).filter(|step| !step.is_empty());
        steps.try_fold(self.values(), Json::get).map(control_text).unwrap_or_default()
    }

    /// What is wrong at that spot, if this is the form that was refused.
    fn errors(&self, spot: Spot) -> impl Iterator<Item = &FormError> {
        let is_refused =
            if self.action == FILTERS { !self.request.is_post } else { self.was_posted() };
        self.request.errors.iter().filter(move |error| is_refused && error.spot == spot)
    }

    pub fn errors_at(&self, spot: Spot) -> String {
        self.errors(spot).map(FormError::message).collect::<Vec<_>>().join(" ")
    }

    /// What is wrong with a group of controls as a whole.
    pub fn refusal_at(&self, name: &str) -> Markup {
        let label = words(name);
        html! { @for error in self.errors(name.into()) { p.small.wrong { (error.beside(&label, false)) } } }
    }

    /// Carries a fingerprint of what the form showed. Shown again, the form keeps the one that it had,
    /// until it has been refused for that very change.
    pub fn seen_field(&self, present: &str) -> Markup {
        let keeps_seen = self.was_posted() && !self.request.errors.has("seen");
        let seen = if keeps_seen { self.request.field("seen") } else { present };
        html! { input type="hidden" name="seen" value=(seen); }
    }

    fn original(&self) -> Json {
        if !self.was_posted() {
            return self.saved.clone();
        }
        overlaid(self.request.original_after_refusal(), &self.renewed)
    }

    pub fn around(&self, fields: Markup) -> Markup {
        let request = self.request;
        let may_change = request.who.user.role >= self.role;
        html! {
            form method="post" action=(request.url(&self.action)) enctype="multipart/form-data" autocomplete="off"
                data-guarded[self.is_guarded] data-unsaved[self.is_guarded && self.was_posted()] {
                input type="hidden" name="csrf" value=(request.csrf());
                input type="hidden" name="business" value=(request.location());
                input type="hidden" name="form" value=(self.action);
                input type="hidden" name="shown" value=(new_key());
                @if self.tracks_changes {
                    input type="hidden" name=(ORIGINAL) value=(self.original().to_string());
                }
                @if !may_change { p.small.muted { "Your role can see this, and cannot change it." } }
                fieldset disabled[!may_change] { (fields) }
            }
        }
    }

    /// The form in a dialog, which is left out for those who lack the role. It is open if the form
    /// was refused. `label` is that of the button that opens it.
    pub fn dialog(&self, label: &str, submit: &Button, fields: Markup) -> Dialog {
        let id = element_id("dialog", &self.action);
        let unplaced: Vec<_> =
            self.request.errors.iter().filter(|error| !error.is_shown()).collect();
        let content = self.around(html! {
            @if self.was_posted() && !unplaced.is_empty() {
                (Notice::problem(html! { @for error in unplaced { p { (error.sentence()) } } }))
            }
            (fields)
            (Dialog::buttons(&id, submit))
        });
        let dialog = Dialog::new(&id, label, content).open_if(self.was_posted());
        dialog.only_if(self.request.who.user.role >= self.role)
    }

    /// `spot` is where its errors are filed.
    pub fn control(&self, kind: ControlKind, name: &str, label: &str, spot: Spot) -> Control {
        let is_choice = matches!(kind, ControlKind::Select(_));
        let errors: Vec<_> =
            self.errors(spot).map(|error| error.beside(label, is_choice)).collect();
        let id = element_id("field", &format!("{} {name}", self.action));
        Control::new(id, name.into(), label, kind).value(self.value(name)).error(errors.join(" "))
    }

    pub fn text(&self, name: impl Display, label: &str) -> Control {
        self.input("text", &name.to_string(), label)
    }

    /// `kind` is the type of an HTML input.
    pub fn input(&self, kind: &'static str, name: &str, label: &str) -> Control {
        self.control(ControlKind::Input(kind), name, label, name.into())
    }

    pub fn area(&self, name: impl Display, label: &str, rows: u8) -> Control {
        let name = name.to_string();
        self.control(ControlKind::Area(rows), &name, label, name.as_str().into())
    }

    pub fn check(&self, name: &str, label: &str) -> Control {
        self.control(ControlKind::Check, name, label, name.into())
    }

    pub fn select<V: Display, L: Display>(
        &self,
        name: &str,
        label: &str,
        options: impl IntoIterator<Item = (V, L)>,
    ) -> Control {
        let options =
            options.into_iter().map(|(value, label)| (value.to_string(), label.to_string()));
        self.control(ControlKind::Select(options.collect()), name, label, name.into())
    }

    /// With `default`, the language may be left open.
    pub fn language(&self, default: Option<&str>) -> Control {
        let all = Language::ALL.map(|language| (language.code(), format!("{language:?}")));
        let open = default.map(|label| ("", label.to_owned()));
        self.select("language", "Language", open.into_iter().chain(all))
    }
}

/// A value as its control shows it, and as a browser sends it back.
pub fn control_text(value: &Json) -> String {
    match value {
        Json::Bool(flag) => u8::from(*flag).to_string(),
        Json::List(items) => items.iter().filter_map(Json::as_str).collect::<Vec<_>>().join(", "),
        other => other.as_str().unwrap_or_default().into(),
    }
}

/// The same, for comparing: a browser changes line ends, and the readers drop the space around a value.
pub fn plain_text(value: &Json) -> String {
    control_text(value).trim().replace("\r\n", "\n")
}

pub fn address_list(addresses: &[Email]) -> String {
    addresses.iter().map(Email::as_str).collect::<Vec<_>>().join(", ")
}

/// Says what to do about a control for copies, whose reader counts items.
pub fn reword_copies(errors: &mut Errors, name: &str) {
    if errors.has(name) {
        errors.remove(name);
        let most = limits::COPY_ADDRESSES;
        errors.add(name, format!("Write up to {most} email addresses, with commas between them."));
    }
}

/// The same for a control for more reminders.
pub fn reword_reminder_days(errors: &mut Errors, name: &str) {
    if errors.has(name) {
        errors.remove(name);
        let most = limits::MORE_REMINDERS;
        errors.add(
            name,
            format!(
                "Write up to {most} numbers of days from -365 to 365, with commas between them."
            ),
        );
    }
}

pub fn save() -> Markup {
    html! { div.buttons { (Button::new("Save").primary()) } }
}
