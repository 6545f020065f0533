//! `/v2/quickinvoicesettings/{id}`: default terms, the brand, mail templates and their preview.

use jiff::civil::Time;
use render::MailRenderer;
use shared::Given;
use shared::access::{Owner, Staff};
use shared::domain::brand::{Brand, Colour};
use shared::domain::ids::InvoiceId;
use shared::domain::limits::{TEMPLATE_BODY_CHARS, TEMPLATE_SUBJECT_CHARS};
use shared::domain::location::{DEFAULT_REMINDER_TIME, Location};
use shared::domain::template::{MailKind, Part};
use shared::mail::{self, TemplateEdit};
use shared::ports::Wording;
use web::input::readers::{COLOUR, Flag, OneOf, TIME_OF_DAY, Text, Whole, id};
use web::input::{Body, Mode};
use web::output::Shape;
use web::output::kinds::*;
use web::v2::settings::{self, SETTINGS, template_field};
use web::{Answer, ApiError, Call, Op, Routes, columns, input};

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
        .api(update_op.takes(Fields::DESCRIBED).answers(&SETTINGS), update)
        .api(preview_op.takes(PreviewFields::DESCRIBED).answers(&PREVIEW), preview)
}

const SUBJECT: Text = Text(1, TEMPLATE_SUBJECT_CHARS);
const BODY: Text = Text(1, TEMPLATE_BODY_CHARS);

input! {
    struct Fields in "quickinvoicesetting" {
        default_allow_partial_pay: bool = Flag;
        default_notification_days_before_due_date: u8 = Whole(0, 60);
        default_notification_on_due_date: bool = Flag;
        default_notification_days_after_due_date: u8 = Whole(0, 60);
        /// When reminders go, in the location's time zone.
        reminder_time: Time = TIME_OF_DAY;
        brand_color: Colour = COLOUR;
        /// How to pay without a gateway, shown on the pay page.
        payment_instructions: String = Text(0, 1_000);
        quick_invoice_subject: String = SUBJECT;
        /// HTML with {{placeholders}}: the message above the invoice's figures and its button.
        quick_invoice_template: String = BODY;
        reminder_before_subject: String = SUBJECT;
        reminder_before_template: String = BODY;
        reminder_due_subject: String = SUBJECT;
        reminder_due_template: String = BODY;
        reminder_after_subject: String = SUBJECT;
        reminder_after_template: String = BODY;
        receipt_subject: String = SUBJECT;
        receipt_template: String = BODY;
        paid_notice_subject: String = SUBJECT;
        paid_notice_template: String = BODY;
        overpaid_notice_subject: String = SUBJECT;
        overpaid_notice_template: String = BODY;
    }
}

impl Fields {
    fn write(&self, location: &mut Location) {
        self.default_allow_partial_pay.set_or_reset(&mut location.default_allow_partial);
        let reminders = &mut location.default_reminders;
        self.default_notification_days_before_due_date.set(&mut reminders.days_before);
        self.default_notification_on_due_date.set_or_reset(&mut reminders.on_due_date);
        self.default_notification_days_after_due_date.set(&mut reminders.days_after);
        if !self.reminder_time.is_absent() {
            location.reminder_time = self.reminder_time.value().unwrap_or(DEFAULT_REMINDER_TIME);
        }
        self.brand_color.set(&mut location.brand.colour);
        location.brand.colour.take_if(|colour| *colour == Brand::default().colour());
        self.payment_instructions.set(&mut location.payment_instructions);
    }

    fn templates(&self) -> Vec<TemplateEdit> {
        let pair = |kind| match kind {
            MailKind::Invoice => (&self.quick_invoice_subject, &self.quick_invoice_template),
            MailKind::ReminderBefore => {
                (&self.reminder_before_subject, &self.reminder_before_template)
            }
            MailKind::ReminderDue => (&self.reminder_due_subject, &self.reminder_due_template),
            MailKind::ReminderAfter => {
                (&self.reminder_after_subject, &self.reminder_after_template)
            }
            MailKind::Receipt => (&self.receipt_subject, &self.receipt_template),
            MailKind::PaidNotice => (&self.paid_notice_subject, &self.paid_notice_template),
            MailKind::OverpaidNotice => {
                (&self.overpaid_notice_subject, &self.overpaid_notice_template)
            }
        };
        MailKind::ALL.into_iter().flat_map(|kind| edits(kind, pair(kind))).collect()
    }
}

fn edits(kind: MailKind, (subject, body): (&Given<String>, &Given<String>)) -> [TemplateEdit; 2] {
    [(kind, Part::Subject, subject.clone()), (kind, Part::Body, body.clone())]
}

async fn read(call: Call) -> Answer {
    call.require_own_location()?;
    let templates = mail::find_templates(&call.app, call.location()).await?;
    SETTINGS.ok(settings::json(&(Location::clone(&call.who.location), templates), &call.urls))
}

async fn update(call: Call<Owner>, body: Body) -> Answer {
    call.require_own_location()?;
    let (fields, errors) = Fields::read(&body, Mode::Update)?;
    let edits = fields.templates();
    errors
        .finish_with(async {
            mail::find_templates(&call.app, call.location()).await?.with(&edits).map(drop)
        })
        .await?;
    let saved =
        mail::save_settings(&call.app, &call.who, &|location| fields.write(location), &edits)
            .await?;
    SETTINGS.ok(settings::json(&saved, &call.urls))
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

async fn preview(call: Call<Staff>, body: Body) -> Answer {
    call.require_own_location()?;
    let (fields, errors) = PreviewFields::read(&body, Mode::Create)?;
    errors.finish()?;
    let kind = fields.kind.value().unwrap_or(MailKind::Invoice);
    let edits = edits(kind, (&fields.subject, &fields.template));
    let shown = mail::preview(
        &call.app,
        &call.who,
        (&MailRenderer, &call.urls),
        kind,
        fields.quick_invoice_id.get(),
        &edits,
    );
    let wording = shown.await.map_err(|error| {
        ApiError::from(error)
            .renamed(&template_field(kind, Part::Subject), "subject")
            .renamed(&template_field(kind, Part::Body), "template")
    })?;
    PREVIEW.ok(PREVIEW.json(&wording, &call.urls))
}
