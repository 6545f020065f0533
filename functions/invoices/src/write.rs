//! The routes that change an invoice.

use shared::access::Staff;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::Invoice;
use shared::files::Source;
use shared::invoices::{self};
use shared::payments::{link_transaction, unlink_transaction};
use web::input::readers::id;
use web::input::{Body, Mode, Required};
use web::output::no_content;
use web::v2::Expander;
use web::v2::fields::invoice::InvoiceFields;
use web::v2::invoice::INVOICE;
use web::{Answer, ApiError, Call, Errors, Json, input};

pub async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (mut fields, mut errors) = InvoiceFields::read(&body, Mode::Create)?;
    fields.check_together(Mode::Create, &call.who.location, &mut errors);
    let currency = fields.currency.value().unwrap_or(call.who.location.currency);
    let (write, files) = (fields.writer(currency, &mut errors), file_parts(body, &mut errors));
    let command = fields.create(&write, currency, files, &mut errors);
    if !command.files.is_empty() {
        web::v2::require_storage(&call.who.location)?;
    }
    let named = |error: ApiError| error.renamed("item_list", fields.items_field());
    errors
        .finish_with(invoices::check_new_invoice(&call.app, &call.who, &command))
        .await
        .map_err(named)?;
    let invoice = invoices::create_invoice(&call.app, &call.who, &command)
        .await
        .map_err(|it| named(it.into()))?;
    INVOICE.created(Expander::of(&call, &call.who).invoice(invoice).await?)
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

pub async fn update(call: Call<Staff>, mut body: Body) -> Answer {
    let id = call.id("id")?;
    let current = invoices::find_invoice(&call.app, call.location(), &id).await?;
    body.drop_echo(INVOICE.root, &web::v2::invoice::json(&current, &call.urls));
    let (mut fields, mut errors) = InvoiceFields::read(&body, Mode::Update)?;
    fields.check_together(Mode::Update, &call.who.location, &mut errors);
    if !body.files.is_empty() {
        errors.about("files", "are attached to an existing invoice by a POST to its files route");
    }
    let write = fields.writer(current.currency, &mut errors);
    let form = fields.edit(&write, &current, &mut errors);
    let named = |error: ApiError| error.renamed("item_list", fields.items_field());
    errors
        .finish_with(invoices::check_edit(&call.app, &call.who, &id, &form))
        .await
        .map_err(named)?;
    let invoice =
        invoices::edit_invoice(&call.app, &call.who, &id, &form, fields.status_id.value()).await;
    let invoice = invoice.map_err(|it| named(it.into()))?;
    INVOICE.ok(Expander::of(&call, &call.who).invoice(invoice).await?)
}

pub async fn delete(call: Call<Staff>) -> Answer {
    invoices::delete_invoice(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}

input! {
    pub struct Link in "quickinvoice" {
        transaction_id: TransactionId = id::<TransactionId>(), Always;
    }
}

pub async fn link(call: Call<Staff>, body: Body) -> Answer {
    let transaction = transaction_id(&call, &body).await?;
    with_transactions(
        &call,
        link_transaction(&call.app, &call.who, &call.id("id")?, &transaction).await?,
    )
    .await
}

pub async fn unlink(call: Call<Staff>, body: Body) -> Answer {
    let transaction = transaction_id(&call, &body).await?;
    with_transactions(
        &call,
        unlink_transaction(&call.app, &call.who, &call.id("id")?, &transaction).await?,
    )
    .await
}

async fn transaction_id(call: &Call<Staff>, body: &Body) -> Result<TransactionId, ApiError> {
    let (fields, errors) = Link::read(body, Mode::Update)?;
    let found = async {
        invoices::find_invoice(&call.app, call.location(), &call.id("id")?).await.map(drop)
    };
    errors.finish_with(found).await?;
    fields.transaction_id.required("transaction_id")
}

async fn with_transactions(call: &Call<Staff>, invoice: Invoice) -> Answer {
    let mut expander = Expander::of(call, &call.who);
    expander.names.push("transactions");
    INVOICE.ok(expander.invoice(invoice).await?)
}
