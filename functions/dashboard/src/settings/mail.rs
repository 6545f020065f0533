//! The wording of each kind of mail, with a preview.

use maud::{Markup, html};
use paya::fields::settings::SettingsFields;
use paya::records::settings::template_field;
use paya::{Answer, ApiError};
use render::MailRenderer;
use shared::Error;
use shared::domain::template::{MailKind, PLACEHOLDERS, Part};
use web::input::Mode;

use super::{change_settings, owners_form, page, saved_settings};
use crate::frame::{tabs, words};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/settings/mail", edit).edit(
        "/dashboard/settings/mail/{kind}",
        change_settings,
        edit,
    )
}

fn name(kind: MailKind) -> String {
    match kind {
        MailKind::ReminderBefore => "Reminder before".into(),
        MailKind::ReminderDue => "Reminder on the day".into(),
        _ if kind.is_for_merchant() => format!("{} (to you)", words(kind.name())),
        _ => words(kind.name()),
    }
}

pub fn frame(request: &DashboardRequest, kind: MailKind) -> Markup {
    html! {
        section.card {
            h2 { "Preview" }
            iframe name="preview" title="The mail" src=(request.url(format_args!("/settings/mail/{}?preview=1", kind.name()))) {}
        }
    }
}

async fn edit(request: DashboardRequest) -> Answer {
    let kind = match request.variable("kind") {
        "" => MailKind::Invoice,
        name => MailKind::ALL
            .into_iter()
            .find(|it| it.name() == name)
            .ok_or(Error::NotFound("Template"))?,
    };
    if request.field("do") == "preview" || request.query.get("preview").is_some() {
        return Ok(ui::page::mail(preview(&request, kind).await?));
    }
    let path = |kind: MailKind| format!("/settings/mail/{}", kind.name());
    let form = owners_form(&request, &path(kind), saved_settings(&request).await?);
    let fields = html! {
        h2 { (name(kind)) }
        (form.text(template_field(kind, Part::Subject), "Subject"))
        (form.area(template_field(kind, Part::Body), "Message", 8).hint("HTML, above the invoice's figures and its button. Empty a field to get its default back."))
        p.small.muted { "Placeholders: " @for (name, _) in PLACEHOLDERS { code.whole { "{{" (name) "}}" } " " } }
        p.buttons { button.primary { "Save" } button name="do" value="preview" formtarget="preview" { "Preview" } }
    };
    let names = MailKind::ALL.map(name);
    let kinds = MailKind::ALL
        .into_iter()
        .zip(&names)
        .map(|(it, name)| (request.url(path(it)), name.as_str(), it == kind));
    let content = html! { div.chips { (tabs("Kinds of mail", kinds)) } div.halves { section.card { (form.around(fields)) } (frame(&request, kind)) } };
    page(&request, content).await
}

/// The mail under its subject, or why it cannot be shown.
async fn preview(request: &DashboardRequest, kind: MailKind) -> Result<String, ApiError> {
    let shown = async {
        let edits = request.read(SettingsFields::within, Mode::Update)?.templates();
        Ok(shared::mail::preview(
            &request.app,
            &request.who,
            (&MailRenderer, &request.urls),
            kind,
            None,
            &edits,
        )
        .await?)
    };
    let line = |text: &str| {
        html! { p style="margin:0;padding:12px;background:#fff;font:600 15px system-ui,sans-serif" { (text) } }.into_string()
    };
    match shown.await {
        Ok(mut wording) => {
            let body = wording
                .html
                .find("<body")
                .and_then(|at| Some(at + wording.html[at..].find('>')? + 1));
            wording.html.insert_str(body.unwrap_or(0), &line(&wording.subject));
            Ok(wording.html)
        }
        Err(ApiError::Invalid(errors)) => Ok(line(&errors.sentences())),
        Err(other) => Err(other),
    }
}
