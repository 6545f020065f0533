//! The wording of single steps of the reminders, such as a firmer one after a month.

use maud::{Markup, html};
use shared::domain::limits;
use shared::domain::refusal::Field;
use shared::domain::template::{MailKind, Part};
use shared::domain::user::Role;
use shared::mail::{PreviewMail, ReminderStep, find_templates, save_reminder_steps};
use shared::ports::Wording;
use shared::secrets::hash;
use shared::{Error, Given, Tx};
use web::Json;
use web::input::readers::{Text, Whole};
use web::input::{Reader, is_blank};

use super::template_fields::placeholders;
use super::{location, mail_preview, page_headed, saved};
use crate::error::{Answer, DashboardError, FormErrors, Result, step_control};
use crate::form::{Form, save};
use crate::frame::Heading;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/reminders/steps";

const CHANGED: &str = "Someone changed these steps while you were editing. \
    Saving again replaces theirs with yours.";

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/reminders/steps", change, show)
}

/// With an empty step at the end, while there is room for one.
fn values(steps: &[ReminderStep]) -> Json {
    let mut values = Json::Object(Vec::new());
    for place in 0..=steps.len().min(limits::REMINDER_WORDINGS - 1) {
        let step = steps.get(place);
        values.set(&step_control(place, None), step.map(|step| Json::text(step.days)));
        for part in [Part::Subject, Part::Body] {
            values.set(&step_control(place, Some(part)), step.and_then(|step| step.part(part)));
        }
    }
    values
}

/// The places of the steps that a form has.
fn places(values: &Json) -> impl Iterator<Item = usize> {
    (0..limits::REMINDER_WORDINGS).filter(|place| values.get(&step_control(*place, None)).is_some())
}

fn remove_control(place: usize) -> String {
    format!("step_{place}_remove")
}

/// Steps have no ids, so two people's changes are not merged.
fn fingerprint(steps: &[ReminderStep]) -> String {
    hash(&[&format!("{steps:?}")])
}

fn in_words(days: i16) -> String {
    match days {
        0 => "on the due date".into(),
        1 => "1 day after".into(),
        -1 => "1 day before".into(),
        ..0 => format!("{} days before", -days),
        _ => format!("{days} days after"),
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let steps = find_templates(&request.app, request.location()).await?.steps;
    let form = request.form(PATH, values(&steps)).open_to(Role::Owner).guarded();
    if mail_preview::is_asked(&request) {
        return mail_preview::answer(preview(&request, form.values()).await);
    }
    let calendar = location(&request).await?.default_reminders.steps();
    let calendar: Vec<String> = calendar.into_iter().map(in_words).collect();
    let fields = html! {
        (form.seen_field(&fingerprint(&steps)))
        p.muted {
            "A step sets the wording from its day on, until the next step or the due date. "
            "It sends nothing by itself, and is not translated. "
            @if calendar.is_empty() { "New invoices get no reminders. " }
            @else { "New invoices are reminded " (calendar.join(", ")) ". " }
            a href=(request.url("/settings/reminders")) { "Change the days" } "."
        }
        @for place in places(form.values()) { (step_fields(&request, &form, place, steps.get(place))) }
        (placeholders())
        (save())
    };
    let content = html! {
        div.beside-preview { section.card { (form.around(fields)) } div { (mail_preview::frame(&request, PATH)) } }
    };
    let heading = Heading::new("Reminder wording")
        .under("Reminders", "/settings/reminders")
        .with_summary("Give later reminders their own words, such as firmer ones after a month.");
    page_headed(&request, heading, html! {}, content).await
}

fn step_fields(
    request: &DashboardRequest,
    form: &Form<'_>,
    place: usize,
    stored: Option<&ReminderStep>,
) -> Markup {
    let heading =
        stored.map_or("A new step".into(), |step| format!("Reminder {}", in_words(step.days)));
    let days_hint = "30 is thirty days after it, and -3 is three days before.";
    let body_hint = "What you leave empty comes from the usual template.";
    let preview_url = request.url(format_args!("{PATH}?step={place}"));
    html! {
        h2.part { (heading) }
        (form.text(step_control(place, None), "Days from the due date").hint(days_hint))
        (form.text(step_control(place, Some(Part::Subject)), "Subject"))
        (form.area(step_control(place, Some(Part::Body)), "Message", 4).hint(body_hint))
        @if stored.is_some() { (form.check(&remove_control(place), "Remove this step")) }
        div.control {
            button.button name="do" value="preview" formaction=(preview_url) formtarget="preview" { "Preview this step" }
        }
    }
}

/// `None` for a step that is empty or wrong.
fn read_step(values: &Json, place: usize, errors: &mut FormErrors) -> Option<ReminderStep> {
    let typed = |part| values.get(&step_control(place, part)).filter(|value| !is_blank(value));
    if [None, Some(Part::Subject), Some(Part::Body)].into_iter().all(|part| typed(part).is_none()) {
        return None;
    }
    let mut text = |part, label: &str, most| {
        let read = Text(1, most).read(typed(Some(part))?);
        let control = step_control(place, Some(part));
        read.map_err(|problem| errors.add(control.as_str(), format!("{label} {problem}."))).ok()
    };
    let subject = text(Part::Subject, "The subject", limits::TEMPLATE_SUBJECT_CHARS);
    let body = text(Part::Body, "The message", limits::TEMPLATE_BODY_CHARS);
    let days = typed(None).and_then(|days| Whole(-365_i16, 365).read(days).ok());
    if days.is_none() {
        let advice = "Write the days from the due date as a whole number from -365 to 365.";
        errors.add(step_control(place, None).as_str(), advice);
    }
    Some(ReminderStep { days: days?, subject, body })
}

/// Of the step that the address names, or else the first.
async fn preview(request: &DashboardRequest, values: &Json) -> Result<Wording> {
    let place = request.query.get("step").and_then(|place| place.parse().ok()).unwrap_or(0);
    let mut errors = FormErrors::default();
    let step = read_step(values, place, &mut errors);
    errors.finish()?;
    let kind = MailKind::reminder(step.as_ref().map_or(1, |step| step.days));
    let edits = [Part::Subject, Part::Body].map(|part| {
        let text = step.as_ref().and_then(|step| step.part(part));
        (kind, part, text.map_or(Given::Absent, |text| Given::Is(text.to_owned())))
    });
    mail_preview::word(request, &PreviewMail { kind, invoice: None, edits: &edits, message: None })
        .await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let mut errors = FormErrors::default();
    if request.field("seen") != fingerprint(&find_templates(tx, request.location()).await?.steps) {
        errors.add("seen", CHANGED);
    }
    let kept =
        places(&request.posted).filter(|place| request.field(&remove_control(*place)) != "1");
    let (form_places, steps): (Vec<usize>, Vec<ReminderStep>) = kept
        .filter_map(|place| Some((place, read_step(&request.posted, place, &mut errors)?)))
        .unzip();

    let outcome = save_reminder_steps(tx, &owner, &steps).await;
    errors.finish_with(outcome.map_err(|error| at_form_places(error, &form_places)))?;
    saved(request)
}

/// The core counts only the steps that it was given.
fn at_form_places(mut error: Error, form_places: &[usize]) -> DashboardError {
    if let Error::Refused(problems) = &mut error {
        for problem in problems {
            if let Field::ReminderStep(place, _) = &mut problem.field {
                *place = form_places[*place];
            }
        }
    }
    error.into()
}
