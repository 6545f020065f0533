//! The routes that change an invoice.

use paya::fields::invoice::InvoiceFields;
use paya::records::Expander;
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiError, ApiRequest, FinishWith};
use shared::access::Staff;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::Invoice;
use shared::files::Source;
use shared::invoices::{self};
use shared::payments::{link_transaction, unlink_transaction};
use web::input::readers::id;
use web::input::{Body, Mode, Required};
use web::output::no_content;
use web::{Errors, Json, input};

pub async fn create(request: ApiRequest<Staff>, body: Body) -> Answer {
    let (mut fields, mut errors) = InvoiceFields::read(&body, Mode::Create)?;
    fields.check_together(Mode::Create, &request.who.location, &mut errors);
    let currency = fields.currency.value().unwrap_or(request.who.location.currency);
    let (write, files) = (fields.writer(currency, &mut errors), file_parts(body, &mut errors));
    let command = fields.create(&write, currency, files, &mut errors);
    if !command.files.is_empty() {
        paya::records::require_storage(&request.who.location)?;
    }
    let named = |error: ApiError| error.renamed("item_list", fields.items_field());
    errors
        .finish_with(invoices::check_new_invoice(&request.app, &request.who, &command))
        .await
        .map_err(named)?;
    let invoice = invoices::create_invoice(&request.app, &request.who, &command)
        .await
        .map_err(|it| named(it.into()))?;
    INVOICE.created(Expander::of(&request, &request.who).invoice(invoice).await?)
}

/// A file that the sender meant to attach is never dropped in silence.
fn file_parts(body: Body, errors: &mut Errors) -> Vec<Source> {
    let as_text = match body.json.get("quickinvoice").and_then(|fields| fields.get("files")) {
        Some(Json::Text(text)) => !text.is_empty(),
        Some(Json::List(items)) => items.iter().any(|item| matches!(item, Json::Text(_))),
        Some(list) => list
            .members()
            .iter()
            .any(|(_, value)| matches!(value, Json::Text(text) if !text.is_empty())),
        None => false,
    };
    if as_text || body.files.iter().any(|part| !part.field.starts_with("quickinvoice[files]")) {
        errors.about("files", "must be parts of a multipart form, each with a file name, under quickinvoice and then files");
    }
    body.files
        .into_iter()
        .map(|part| Source::Bytes { name: part.name, bytes: part.bytes })
        .collect()
}

pub async fn update(request: ApiRequest<Staff>, mut body: Body) -> Answer {
    let id = request.id("id")?;
    let current = invoices::find_invoice(&request.app, request.location(), &id).await?;
    body.drop_echo(INVOICE.root, &paya::records::invoice::json(&current, &request.urls));
    let (mut fields, mut errors) = InvoiceFields::read(&body, Mode::Update)?;
    fields.check_together(Mode::Update, &request.who.location, &mut errors);
    if !body.files.is_empty() {
        errors.about("files", "are attached to an existing invoice by a POST to its files route");
    }
    let write = fields.writer(current.currency, &mut errors);
    let form = fields.edit(&write, &current, &mut errors);
    let named = |error: ApiError| error.renamed("item_list", fields.items_field());
    errors
        .finish_with(invoices::check_edit(&request.app, &request.who, &id, &form))
        .await
        .map_err(named)?;
    let invoice =
        invoices::edit_invoice(&request.app, &request.who, &id, &form, fields.status_id.value())
            .await;
    let invoice = invoice.map_err(|it| named(it.into()))?;
    INVOICE.ok(Expander::of(&request, &request.who).invoice(invoice).await?)
}

pub async fn delete(request: ApiRequest<Staff>) -> Answer {
    invoices::delete_invoice(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}

input! {
    pub struct LinkFields in "quickinvoice" {
        transaction_id: TransactionId = id::<TransactionId>(), Always;
    }
}

pub async fn link(request: ApiRequest<Staff>, body: Body) -> Answer {
    let transaction = transaction_id(&request, &body).await?;
    with_transactions(
        &request,
        link_transaction(&request.app, &request.who, &request.id("id")?, &transaction).await?,
    )
    .await
}

pub async fn unlink(request: ApiRequest<Staff>, body: Body) -> Answer {
    let transaction = transaction_id(&request, &body).await?;
    with_transactions(
        &request,
        unlink_transaction(&request.app, &request.who, &request.id("id")?, &transaction).await?,
    )
    .await
}

async fn transaction_id(
    request: &ApiRequest<Staff>,
    body: &Body,
) -> Result<TransactionId, ApiError> {
    let (fields, errors) = LinkFields::read(body, Mode::Update)?;
    let found = async {
        invoices::find_invoice(&request.app, request.location(), &request.id("id")?).await.map(drop)
    };
    errors.finish_with(found).await?;
    Ok(fields.transaction_id.required("transaction_id")?)
}

async fn with_transactions(request: &ApiRequest<Staff>, invoice: Invoice) -> Answer {
    let mut expander = Expander::of(request, &request.who);
    expander.names.push("transactions");
    INVOICE.ok(expander.invoice(invoice).await?)
}
