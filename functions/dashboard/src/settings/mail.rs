//! The wording of each kind of mail, with a preview.

use maud::{Markup, html};
use shared::domain::limits;
use shared::domain::location::LocationPatch;
use shared::domain::template::{MailKind, PLACEHOLDERS, Part};
use shared::mail::{PreviewMail, TemplateEdit, Templates, find_templates, save_settings};
use shared::ports::Wording;
use shared::{Error, Missing, Tx};
use ui::components::{Tab, chips};
use web::input::readers::Text;
use web::input::{Mode, read_field};
use web::{Errors, Json};

use super::{mail_preview, page, saved, settings_form};
use crate::error::{Answer, Result, template_control};
use crate::frame::words;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PARTS: [Part; 2] = [Part::Subject, Part::Body];

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.show("/dashboard/settings/mail", show);
    screens.edit("/dashboard/settings/mail/{kind}", change, show)
}

fn name(kind: MailKind) -> String {
    match kind {
        MailKind::ReminderBefore => "Reminder before".into(),
        MailKind::ReminderDue => "Reminder on the day".into(),
        MailKind::ReminderCustomer => "Reminder for all invoices".into(),
        _ if kind.is_for_merchant() => format!("{} (to you)", words(kind.name())),
        _ => words(kind.name()),
    }
}

fn path(kind: MailKind) -> String {
    format!("/settings/mail/{}", kind.name())
}

fn chosen_kind(request: &DashboardRequest) -> shared::Result<MailKind> {
    match request.variable("kind") {
        "" => Ok(MailKind::Invoice),
        name => MailKind::named(name).ok_or(Error::NotFound(Missing::Template)),
    }
}

fn values(templates: &Templates, kind: MailKind) -> Json {
    Json::object(PARTS.map(|part| (template_control(kind, part), templates.get(kind, part).into())))
}

fn read_edits(fields: &Json, kind: MailKind) -> Result<[TemplateEdit; 2]> {
    let mut errors = Errors::default();
    let edits = PARTS.map(|part| {
        let reader = match part {
            Part::Subject => Text(1, limits::TEMPLATE_SUBJECT_CHARS),
            Part::Body => Text(1, limits::TEMPLATE_BODY_CHARS),
        };
        let name = template_control(kind, part);
        (kind, part, read_field(fields, &name, &reader, &[], Mode::Update, &mut errors))
    });
    errors.finish()?;
    Ok(edits)
}

pub fn frame(request: &DashboardRequest, kind: MailKind) -> Markup {
    mail_preview::frame(request, &path(kind))
}

async fn show(request: DashboardRequest) -> Answer {
    let kind = chosen_kind(&request)?;
    if mail_preview::is_asked(&request) {
        return mail_preview::answer(preview(&request, kind).await);
    }
    let templates = find_templates(&request.app, request.location()).await?;
    let form = settings_form(&request, &path(kind), values(&templates, kind));
    let hint =
        "HTML, above the invoice's figures and its button. Empty a field to get its default back.";
    let fields = html! {
        h2 { (name(kind)) }
        (about(&request, kind))
        (form.text(template_control(kind, Part::Subject), "Subject"))
        (form.area(template_control(kind, Part::Body), "Message", 8).hint(hint))
        (placeholders())
        p.buttons { button.primary { "Save" } button name="do" value="preview" formtarget="preview" { "Preview" } }
    };
    let all_kinds = MailKind::ALL.map(|other| Tab {
        url: request.url(path(other)),
        name: name(other),
        is_here: other == kind,
    });
    let content = html! {
        (chips("Kinds of mail", all_kinds))
        div.halves { section.card { (form.around(fields)) } (frame(&request, kind)) }
    };
    page(&request, content).await
}

fn about(request: &DashboardRequest, kind: MailKind) -> Markup {
    html! {
        @if kind.is_reminder() {
            p.small.muted {
                "Each step can have " a href=(request.url("/settings/reminders/steps")) { "wording of its own" } "."
            }
        } @else if kind == MailKind::ReminderCustomer {
            p.small.muted {
                "It lists all that a customer owes. It goes if you choose "
                a href=(request.url("/settings/reminders")) { "one reminder for each customer" } "."
            }
        }
    }
}

pub fn placeholders() -> Markup {
    html! {
        p.small.muted { "Placeholders: " @for (name, _) in PLACEHOLDERS { code.whole { "{{" (name) "}}" } " " } }
    }
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let kind = chosen_kind(request)?;
    let templates = find_templates(tx, request.location()).await?;
    let edits = read_edits(&request.changes(&values(&templates, kind))?, kind)?;
    save_settings(tx, &owner, &LocationPatch::default(), &edits).await?;
    saved(request)
}

async fn preview(request: &DashboardRequest, kind: MailKind) -> Result<Wording> {
    let edits = read_edits(&request.posted, kind)?;
    mail_preview::word(request, &PreviewMail { kind, invoice: None, edits: &edits, message: None })
        .await
}
