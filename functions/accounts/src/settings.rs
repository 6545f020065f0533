//! `/v2/quickinvoicesettings/{id}`: default terms, the brand, mail templates and their preview.

use paya::fields::settings::{BODY, SUBJECT, SettingsFields, edits};
use paya::output::Shape;
use paya::output::kinds::*;
use paya::records::settings::{self, SETTINGS, template_field};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FinishWith, Op, columns};
use render::MailRenderer;
use shared::access::{Owner, Staff};
use shared::domain::ids::InvoiceId;
use shared::domain::location::Location;
use shared::domain::template::{MailKind, Part};
use shared::mail::{self};
use shared::ports::Wording;
use web::input::readers::{OneOf, id};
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
        .api(update_op.takes(SettingsFields::TABLE).answers(&SETTINGS), update)
        .api(preview_op.takes(PreviewFields::TABLE).answers(&PREVIEW), preview)
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    let templates = mail::find_templates(&request.app, request.location()).await?;
    SETTINGS.ok(settings::json(&(Location::clone(&request.who.location), templates), &request.urls))
}

async fn update(request: ApiRequest<Owner>, body: Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = SettingsFields::read(&body, Mode::Update)?;
    let edits = fields.templates();
    errors
        .finish_with(async {
            mail::find_templates(&request.app, request.location()).await?.with(&edits).map(drop)
        })
        .await?;
    let saved =
        mail::save_settings(&request.app, &request.who, &|location| fields.write(location), &edits)
            .await?;
    SETTINGS.ok(settings::json(&saved, &request.urls))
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
    }
}

static PREVIEW: Shape<Wording> = Shape {
    root: "preview",
    plural: "previews",
    address: None,
    columns: columns! { |it|
        "subject": TEXT => &it.subject;
        "text": TEXT => &it.text;
        "html": TEXT => &it.html;
    },
    extras: &[],
};

async fn preview(request: ApiRequest<Staff>, body: Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = PreviewFields::read(&body, Mode::Create)?;
    errors.finish()?;
    let kind = fields.kind.value().unwrap_or(MailKind::Invoice);
    let edits = edits(kind, (&fields.subject, &fields.template));
    let shown = mail::preview(
        &request.app,
        &request.who,
        (&MailRenderer, &request.urls),
        kind,
        fields.quick_invoice_id.get(),
        &edits,
    );
    let wording = shown.await.map_err(|error| {
        ApiError::from(error)
            .renamed(&template_field(kind, Part::Subject), "subject")
            .renamed(&template_field(kind, Part::Body), "template")
    })?;
    PREVIEW.ok(PREVIEW.json(&wording, &request.urls))
}
