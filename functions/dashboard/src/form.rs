//! Forms that show the saved values, or else what was typed together with what is wrong with it.

use std::fmt::Display;

use maud::{Markup, Render, html};
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::user::Role;
use shared::secrets::{hash, new_key};
use web::{Errors, Json};

use crate::changes::ORIGINAL;
use crate::error::Spot;
use crate::request::DashboardRequest;

pub struct Form<'a> {
    request: &'a DashboardRequest,
    /// What follows `/dashboard`.
    action: String,
    saved: Json,
    role: Role,
    tracks_changes: bool,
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
            amended: None,
            renewed: Vec::new(),
        }
    }

    /// A form that is one button, for those who have the role.
    pub fn button(&self, role: Role, action: impl Display, label: &str) -> Markup {
        html! {
            @if self.who.user.role >= role {
                (self.form(action, Json::Null).open_to(role).around(html! { button { (label) } }))
            }
        }
    }

    /// The same, behind a question.
    pub fn careful_button(
        &self,
        role: Role,
        action: impl Display,
        label: &str,
        warning: &str,
    ) -> Markup {
        let form = self.form(action, Json::Null).open_to(role);
        form.folded(
            label,
            html! { p { (warning) } button.danger { "Yes, " (label.to_lowercase()) } },
        )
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

    /// For a posted form into which something has been filled since.
    pub fn showing(self, values: Json) -> Self {
        Self { amended: Some(values), ..self }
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
    pub fn errors_at(&self, spot: Spot) -> String {
        if !self.was_posted() {
            return String::new();
        }
        let errors = self.request.errors.iter().filter(|error| error.spot == spot);
        errors.map(|error| error.message.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// What is wrong with a group of controls as a whole.
    pub fn refusal_at(&self, name: &str) -> Markup {
        let message = self.errors_at(name.into());
        html! { @if !message.is_empty() { p.small.wrong { (message) } } }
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
            form method="post" action=(request.url(&self.action)) enctype="multipart/form-data" {
                input type="hidden" name="csrf" value=(request.csrf());
                input type="hidden" name="form" value=(self.action);
                input type="hidden" name="shown" value=(new_key());
                @if self.tracks_changes {
                    input type="hidden" name=(ORIGINAL) value=(self.original().to_string());
                }
                @if !may_change { p.small.muted { "Your role can see this, and cannot change it." } }
                fieldset.plain disabled[!may_change] { (fields) }
            }
        }
    }

    /// It opens on a click, and is left out for those who lack the role.
    pub fn folded(&self, label: &str, fields: Markup) -> Markup {
        html! {
            @if self.request.who.user.role >= self.role {
                details.fold open[self.was_posted()] { summary { (label) } (self.around(fields)) }
            }
        }
    }

    pub fn text(&self, name: impl Display, label: &str) -> Control {
        let name = name.to_string();
        Control {
            id: format!("about-{}", &hash(&[&self.action, &name])[..12]),
            error: self.errors_at(name.as_str().into()),
            value: self.value(&name),
            name,
            label: label.into(),
            hint: String::new(),
            required: false,
            kind: ControlKind::Input("text"),
        }
    }

    /// `kind` is the type of an HTML input.
    pub fn input(&self, kind: &'static str, name: &str, label: &str) -> Control {
        Control { kind: ControlKind::Input(kind), ..self.text(name, label) }
    }

    pub fn area(&self, name: impl Display, label: &str, rows: u8) -> Control {
        Control { kind: ControlKind::Area(rows), ..self.text(name, label) }
    }

    pub fn check(&self, name: &str, label: &str) -> Control {
        Control { kind: ControlKind::Check, ..self.text(name, label) }
    }

    pub fn select<V: Display, L: Display>(
        &self,
        name: &str,
        label: &str,
        options: impl IntoIterator<Item = (V, L)>,
    ) -> Control {
        let options =
            options.into_iter().map(|(value, label)| (value.to_string(), label.to_string()));
        Control { kind: ControlKind::Select(options.collect()), ..self.text(name, label) }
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

enum ControlKind {
    Input(&'static str),
    Area(u8),
    Check,
    Select(Vec<(String, String)>),
}

pub struct Control {
    id: String,
    name: String,
    label: String,
    value: String,
    hint: String,
    error: String,
    required: bool,
    kind: ControlKind,
}

impl Control {
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    /// For an error that is not under the control's own name, such as a row's.
    pub fn error(self, error: String) -> Self {
        if error.is_empty() { self } else { Self { error, ..self } }
    }

    pub fn value(self, value: String) -> Self {
        Self { value, ..self }
    }

    pub fn required(self, required: bool) -> Self {
        Self { required, ..self }
    }
}

impl Render for Control {
    fn render(&self) -> Markup {
        let Self { name, value, label, required, .. } = self;
        let about = (!self.hint.is_empty() || !self.error.is_empty()).then_some(&self.id);
        let invalid = (!self.error.is_empty()).then_some("true");
        html! {
            div.control {
                @match &self.kind {
                    ControlKind::Check => {
                        input type="hidden" name=(name) value="0";
                        label.check {
                            input type="checkbox" name=(name) value="1" checked[value == "1"] aria-describedby=[about];
                            (label)
                        }
                    }
                    ControlKind::Input(kind) => label {
                        span { (label) }
                        // A key that was refused is not sent back, and a file cannot be.
                        @let shows_value = !["password", "file"].contains(kind);
                        input type=(kind) name=(name) value=[shows_value.then_some(value)]
                            required[*required] autocomplete="off" aria-describedby=[about] aria-invalid=[invalid];
                    },
                    ControlKind::Area(rows) => label {
                        span { (label) }
                        textarea name=(name) rows=(rows) required[*required]
                            aria-describedby=[about] aria-invalid=[invalid] { (value) }
                    },
                    ControlKind::Select(options) => label {
                        span { (label) }
                        select name=(name) aria-describedby=[about] aria-invalid=[invalid] {
                            @for (choice, text) in options {
                                option value=(choice) selected[choice == value] { (text) }
                            }
                        }
                    },
                }
                @if let Some(id) = about {
                    p.small id=(id) {
                        @if invalid.is_some() { span.wrong { (self.error) } } @else { span.muted { (self.hint) } }
                    }
                }
            }
        }
    }
}

pub fn save() -> Markup {
    html! { p.buttons { button.primary { "Save" } } }
}
