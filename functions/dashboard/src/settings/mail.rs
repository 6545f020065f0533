//! The wording of each kind of mail, with a preview.

use maud::{Markup, html};
use render::MailRenderer;
use shared::domain::limits;
use shared::domain::location::LocationPatch;
use shared::domain::template::{MailKind, PLACEHOLDERS, Part};
use shared::mail::{PreviewMail, TemplateEdit, Templates, find_templates, save_settings};
use shared::ports::Wording;
use shared::{Error, Missing, Tx};
use web::input::readers::Text;
use web::input::{Mode, read_field};
use web::{Errors, Json};

use super::{page, saved, settings_form};
use crate::error::{Answer, DashboardError, Result, template_control};
use crate::frame::{Tab, tabs, words};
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
    html! {
        section.card {
            h2 { "Preview" }
            iframe name="preview" title="The mail" src=(request.url(format_args!("{}?preview=1", path(kind)))) {}
        }
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let kind = chosen_kind(&request)?;
    if request.field("do") == "preview" || request.query.get("preview").is_some() {
        return Ok(ui::page::mail(preview(&request, kind).await?));
    }
    let templates = find_templates(&request.app, request.location()).await?;
    let form = settings_form(&request, &path(kind), values(&templates, kind));
    let hint =
        "HTML, above the invoice's figures and its button. Empty a field to get its default back.";
    let fields = html! {
        h2 { (name(kind)) }
        (form.text(template_control(kind, Part::Subject), "Subject"))
        (form.area(template_control(kind, Part::Body), "Message", 8).hint(hint))
        p.small.muted { "Placeholders: " @for (name, _) in PLACEHOLDERS { code.whole { "{{" (name) "}}" } " " } }
        p.buttons { button.primary { "Save" } button name="do" value="preview" formtarget="preview" { "Preview" } }
    };
    let all_kinds = MailKind::ALL.map(|other| Tab {
        url: request.url(path(other)),
        name: name(other),
        is_here: other == kind,
    });
    let content = html! {
        div.chips { (tabs("Kinds of mail", all_kinds)) }
        div.halves { section.card { (form.around(fields)) } (frame(&request, kind)) }
    };
    page(&request, content).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let kind = chosen_kind(request)?;
    let templates = find_templates(tx, request.location()).await?;
    let edits = read_edits(&request.changes(&values(&templates, kind))?, kind)?;
    save_settings(tx, &owner, &LocationPatch::default(), &edits).await?;
    saved(request)
}

/// The mail under its subject, or why it cannot be shown.
async fn preview(request: &DashboardRequest, kind: MailKind) -> Result<String> {
    match wording_as_typed(request, kind).await {
        Ok(Wording { mut html, subject, .. }) => {
            let start = start_of_body(&html).unwrap_or(0);
            html.insert_str(start, &banner(&subject));
            Ok(html)
        }
        Err(refused @ DashboardError::Invalid(_)) => Ok(banner(&refused.message())),
        Err(other) => Err(other),
    }
}

async fn wording_as_typed(request: &DashboardRequest, kind: MailKind) -> Result<Wording> {
    let edits = read_edits(&request.posted, kind)?;
    let mail = PreviewMail { kind, invoice: None, edits: &edits };
    let wording =
        shared::mail::preview(&request.app, &request.who, &MailRenderer, &request.urls, &mail);
    Ok(wording.await?)
}

fn start_of_body(html: &str) -> Option<usize> {
    let tag = html.find("<body")?;
    Some(tag + html[tag..].find('>')? + 1)
}

fn banner(text: &str) -> String {
    let style = "margin:0;padding:12px;background:#fff;font:600 15px system-ui,sans-serif";
    html! { p style=(style) { (text) } }.into_string()
}
