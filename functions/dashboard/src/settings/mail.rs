//! The wording of each kind of mail, with a preview.

use maud::{Markup, html};
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::location::LocationPatch;
use shared::domain::template::{MailKind, Part};
use shared::mail::{PreviewMail, TemplateEdit, Templates, find_templates, save_settings};
use shared::ports::Wording;
use shared::{Error, Given, Missing, Tx};
use ui::components::{Button, Menu};
use web::input::readers::Text;
use web::input::{Mode, read_field};
use web::{Errors, Json};

use super::template_fields::{describe, placeholders};
use super::{mail_preview, page_with_tools, saved, settings_form};
use crate::error::{Answer, Result, template_control};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PARTS: [Part; 2] = [Part::Subject, Part::Body];

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.show("/dashboard/settings/mail", show);
    screens.edit("/dashboard/settings/mail/{kind}", change, show)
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
    Json::object(PARTS.map(|part| {
        (template_control(kind, part), as_shown(templates.get(kind, part), part).into())
    }))
}

/// A message that is one plain paragraph, as each default is, is shown without its tags.
fn as_shown(template: &str, part: Part) -> &str {
    let inside = template.strip_prefix("<p>").and_then(|rest| rest.strip_suffix("</p>"));
    inside.filter(|text| part == Part::Body && !text.contains(['<', '\n'])).unwrap_or(template)
}

fn read_edits(fields: &Json, kind: MailKind) -> Result<[TemplateEdit; 2]> {
    let mut errors = Errors::default();
    let edits = PARTS.map(|part| {
        let reader = match part {
            Part::Subject => Text(1, limits::TEMPLATE_SUBJECT_CHARS),
            Part::Body => Text(1, limits::TEMPLATE_BODY_CHARS),
        };
        let name = template_control(kind, part);
        let text = read_field(fields, &name, &reader, &[], Mode::Update, &mut errors);
        // Only the default is translated for each customer.
        let default = as_shown(kind.default_template(part, Language::English), part);
        let is_default = text.get().is_some_and(|text| text == default);
        (kind, part, if is_default { Given::Null } else { text })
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
    let form = settings_form(&request, &path(kind), values(&templates, kind)).guarded();
    let hint = "The amount and the button are added for you. Write plain text or HTML. Empty a field to get its default back.";
    let (name, occasion) = describe(kind);
    let fields = html! {
        h2 { (name) }
        p.muted { (occasion) " " (about(&request, kind)) }
        (form.text(template_control(kind, Part::Subject), "Subject"))
        (form.area(template_control(kind, Part::Body), "Message", 8).hint(hint))
        (placeholders())
        div.buttons {
            (Button::new("Save").primary())
            button.button name="do" value="preview" formtarget="preview" { "Preview" }
        }
    };
    let content = html! { div.beside-preview { section.card { (form.around(fields)) } (frame(&request, kind)) } };
    page_with_tools(&request, html! { (kinds_menu(&request)) }, content).await
}

fn kinds_menu(request: &DashboardRequest) -> Menu {
    MailKind::ALL.into_iter().fold(Menu::new("Choose an email"), |menu, kind| {
        let starts_group =
            [MailKind::Receipt, MailKind::Quote, MailKind::PaidNotice].contains(&kind);
        let menu = if starts_group { menu.divider() } else { menu };
        menu.link(describe(kind).0, request.url(path(kind)))
    })
}

fn about(request: &DashboardRequest, kind: MailKind) -> Markup {
    html! {
        @if kind.is_reminder() {
            "Each reminder can also have " a href=(request.url("/settings/reminders/steps")) { "wording of its own" } "."
        } @else if kind == MailKind::ReminderCustomer {
            "It goes if you choose " a href=(request.url("/settings/reminders")) { "one reminder for each customer" } "."
        }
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
