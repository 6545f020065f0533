//! `/v2/quickinvoicesettings/{id}`: default terms, the brand, mail templates and their preview.

use paya::fields::settings::{BODY, SUBJECT, SettingsFields, edits};
use paya::output::Shape;
use paya::output::kinds::*;
use paya::records::settings::{self, SETTINGS};
use paya::{Answer, ApiRequest, ApiRoutes, FieldErrors, FinishWith, NameFields, Op, columns};
use render::MailRenderer;
use shared::Tx;
use shared::access::{Owner, Staff};
use shared::accounts::locations::find_location;
use shared::domain::ids::InvoiceId;
use shared::domain::limits;
use shared::domain::refusal::Field;
use shared::domain::template::{MailKind, Part};
use shared::mail::{self, PreviewMail};
use shared::ports::Wording;
use web::input::readers::{OneOf, Text, id};
use web::input::{Body, Mode};
use web::{Routes, input};

pub fn routes() -> Routes {
    let path = "/v2/quickinvoicesettings/{id}";
    let update_op =
        Op::put(path, "Update the settings. Null restores a template's default").for_owners();
    let preview_op = Op::post(
        "/v2/quickinvoicesettings/{id}/preview",
        "Show a mail without sending or saving it",
    );
    Routes::default()
        .api(Op::get(path, "Read a location's settings and templates").answers(&SETTINGS), read)
        .write(update_op.takes(SettingsFields::TABLE).answers(&SETTINGS), update)
        .write(preview_op.takes(PreviewFields::TABLE).answers(&PREVIEW), preview)
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    let templates = mail::find_templates(&request.app, request.location()).await?;
    SETTINGS.ok(settings::json(&request.who.location, templates, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    request.require_own_location()?;
    let (fields, mut errors) = SettingsFields::read(body, Mode::Update)?;
    let patch = fields.patch(&find_location(tx, request.location()).await?, &mut errors);
    let mut errors = FieldErrors::from(errors);
    let steps = fields.steps(&mut errors);
    let edits = fields.templates();
    let dry_run = async { mail::find_templates(tx, request.location()).await?.with(&edits) };
    errors.finish_with(dry_run).await?;
    if let Some(steps) = steps {
        mail::save_reminder_steps(tx, &request.who, &steps).await?;
    }
    let (location, templates) = mail::save_settings(tx, &request.who, &patch, &edits).await?;
    SETTINGS.ok(settings::json(&location, templates, &request.urls))
}

input! {
    struct PreviewFields in "preview" {
        /// By default invoice.
        kind: MailKind = OneOf(&MailKind::ALL, MailKind::name);
        /// By default a sample invoice is shown.
        quick_invoice_id: InvoiceId = id::<InvoiceId>();
        /// To try in place of the saved subject.
        subject: String = SUBJECT;
        /// To try in place of the saved template.
        template: String = BODY;
        /// Personal words, as when an invoice is sent.
        message: String = Text(1, limits::MESSAGE_CHARS);
    }
}

static PREVIEW: Shape<Wording> = Shape {
    root: "preview",
    plural: "previews",
    address: None,
    columns: columns! { |wording|
        "subject": TEXT => &wording.subject;
        "text": TEXT => &wording.text;
        "html": TEXT => &wording.html;
    },
    extras: &[],
};

async fn preview(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = PreviewFields::read(body, Mode::Create)?;
    errors.finish()?;
    let kind = fields.kind.value().unwrap_or(MailKind::Invoice);
    let edits = edits(kind, &fields.subject, &fields.template);
    let wanted = PreviewMail {
        kind,
        invoice: fields.quick_invoice_id.get(),
        edits: &edits,
        message: fields.message.get().map(String::as_str),
    };
    let shown =
        mail::preview(&tx.preview(), &request.who, &MailRenderer, &request.urls, &wanted).await;
    let wording = shown.name_fields(&[
        (Field::MailTemplate(kind, Part::Subject), "subject"),
        (Field::MailTemplate(kind, Part::Body), "template"),
    ])?;
    PREVIEW.ok(PREVIEW.json(&wording, &request.urls))
}
