//! The wording of each kind of mail, with a preview.

use maud::{Markup, html};
use render::MailRenderer;
use shared::Error;
use shared::domain::template::{MailKind, PLACEHOLDERS, Part};
use web::input::Mode;
use web::v2::fields::settings::SettingsFields;
use web::v2::settings::template_field;
use web::{Answer, ApiError};

use super::{change_settings, owners_form, page, saved_settings};
use crate::desk::Desk;
use crate::frame::{tabs, words};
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

pub fn frame(desk: &Desk, kind: MailKind) -> Markup {
    html! {
        section.card {
            h2 { "Preview" }
            iframe name="preview" title="The mail" src=(desk.url(format_args!("/settings/mail/{}?preview=1", kind.name()))) {}
        }
    }
}

async fn edit(desk: Desk) -> Answer {
    let kind = match desk.variable("kind") {
        "" => MailKind::Invoice,
        name => MailKind::ALL
            .into_iter()
            .find(|it| it.name() == name)
            .ok_or(Error::NotFound("Template"))?,
    };
    if desk.field("do") == "preview" || desk.query.get("preview").is_some() {
        return Ok(web::page::mail(preview(&desk, kind).await?));
    }
    let path = |kind: MailKind| format!("/settings/mail/{}", kind.name());
    let form = owners_form(&desk, &path(kind), saved_settings(&desk).await?);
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
        .map(|(it, name)| (desk.url(path(it)), name.as_str(), it == kind));
    let content = html! { div.chips { (tabs("Kinds of mail", kinds)) } div.halves { section.card { (form.around(fields)) } (frame(&desk, kind)) } };
    page(&desk, content).await
}

/// The mail under its subject, or why it cannot be shown.
async fn preview(desk: &Desk, kind: MailKind) -> Result<String, ApiError> {
    let shown = async {
        let edits = desk.read(SettingsFields::within, Mode::Update)?.templates();
        Ok(shared::mail::preview(
            &desk.app,
            &desk.who,
            (&MailRenderer, &desk.urls),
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
