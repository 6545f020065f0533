//! Creating, updating and deleting an invoice.

use paya::fields::invoice::{InvoiceFields, without_echo};
use paya::records::invoice::INVOICE;
use paya::records::{self, require_storage};
use paya::{Answer, ApiRequest, FieldErrors, FinishWith, NameFields};
use shared::Tx;
use shared::access::Staff;

use shared::domain::refusal::Field;
use shared::files::{Incoming, Source};
use shared::invoices::{
    CreateInvoice, EditInvoice, create_invoice, delete_invoice, edit_invoice, find_invoice,
    invoice_defaults,
};
use web::input::{Body, Mode, is_blank};
use web::output::no_content;
use web::{Errors, Json};

use crate::expanded;

const FILES_AS_PARTS: &str =
    "must be parts of a multipart form, each with a file name, under quickinvoice and then files";

pub async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let staff = &request.who;
    let (mut fields, mut errors) = InvoiceFields::read(body, Mode::Create)?;
    let defaults = invoice_defaults(tx, &staff.location, fields.customer().as_ref()).await?;
    let due_date = body.root_or_nothing(INVOICE.root)?.get("due_date");
    let has_schedule = fields.installments.get().is_some_and(|parts| !parts.is_empty())
        || errors.has("installments");
    if (defaults.days_to_pay.is_some() || has_schedule) && due_date.is_none_or(is_blank) {
        errors.remove("due_date");
    }
    fields.check_together(Mode::Create, &staff.location, &mut errors);
    // A file that the sender meant to attach is never dropped in silence.
    if has_misplaced_file(body) {
        errors.about("files", FILES_AS_PARTS);
    }
    let mut errors = FieldErrors::from(errors);
    let mut patch = fields.new_patch(tx, &staff.location, &defaults, &mut errors).await?;
    defaults.fill_due_date(&mut patch);
    let command = CreateInvoice {
        patch,
        files: files(body, &fields),
        draft: fields.draft.value().unwrap_or(false),
        send: fields.send_email.value().unwrap_or(false),
        ..CreateInvoice::default()
    };
    if !command.files.is_empty() {
        require_storage(&staff.location)?;
    }

    let names = [(Field::Lines, fields.items_field())];
    let dry_run = request.app.dry_run(|tx| Box::pin(create_invoice(tx, staff, &command)));
    errors.finish_with(async { dry_run.await.name_fields(&names) }).await?;
    let invoice = create_invoice(tx, staff, &command).await.name_fields(&names)?;
    INVOICE.created(expanded(tx, request, invoice).await?)
}

fn has_misplaced_file(body: &Body) -> bool {
    let has_text = |json: &Json| matches!(json, Json::Text(text) if !text.is_empty());
    let is_sent_as_text = match body.json.get(INVOICE.root).and_then(|fields| fields.get("files")) {
        Some(Json::List(items)) => items.iter().any(|item| matches!(item, Json::Text(_))),
        Some(Json::Object(members)) => members.iter().any(|(_, value)| has_text(value)),
        Some(other) => has_text(other),
        None => false,
    };
    is_sent_as_text || body.files.iter().any(|part| !part.field.starts_with("quickinvoice[files]"))
}

/// The parts of a multipart form, and then the finished uploads.
fn files(body: &Body, fields: &InvoiceFields) -> Vec<Incoming> {
    let parts = body
        .files
        .iter()
        .map(|part| Source::Bytes { name: part.name.clone(), bytes: part.bytes.clone() });
    let uploads = fields.upload_ids.value().into_iter().flatten().map(Source::Upload);
    parts.chain(uploads).map(|source| Incoming { source, description: None }).collect()
}

pub async fn update(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let staff = &request.who;
    let id = request.id("id")?;
    let current = find_invoice(tx, request.location(), &id).await?;
    let mut errors = Errors::default();
    let sent = body.root(INVOICE.root, &mut errors)?;
    let answered = records::invoice::json(&current, staff.today(tx), &request.urls);
    let changed = without_echo(sent, &answered);
    let mut fields = InvoiceFields::within(&changed, Mode::Update, &mut errors);
    fields.check_together(Mode::Update, &staff.location, &mut errors);
    if !body.files.is_empty() {
        errors.about("files", "are attached to an existing invoice by a POST to its files route");
    }
    let mut errors = FieldErrors::from(errors);
    let command = EditInvoice {
        patch: fields
            .update_patch(tx, &staff.location, &current.content(), &answered, &mut errors)
            .await?,
        status: fields.status(),
        seen_version: None,
    };

    let names = [(Field::Lines, fields.items_field())];
    let dry_run = request.app.dry_run(|tx| Box::pin(edit_invoice(tx, staff, &id, &command)));
    errors.finish_with(async { dry_run.await.name_fields(&names) }).await?;
    let invoice = edit_invoice(tx, staff, &id, &command).await.name_fields(&names)?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}

pub async fn delete(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    delete_invoice(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
