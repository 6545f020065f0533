//! Creating, finding, updating and deleting an invoice.

use paya::ApiError;
use shared::access::Staff;
use shared::accounts::contacts::{ContactRef, find_or_create_contact};
use shared::domain::contact::{Contact, ContactDetails};
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::invoice::{Details, Invoice, Lifecycle};
use shared::domain::items::Items;
use shared::domain::money::Currency;
use shared::domain::numbering::NumberFormat;
use shared::invoices::{self, CreateInvoice, InvoiceForm, find_invoice};
use shared::payments::{link_transaction, record_balance};
use shared::{Error, Given};
use web::Errors;
use web::input::Mode;

use crate::failure::SimplifyError;
use crate::invoice_fields::InvoiceFields;
use crate::values::{id, millis};
use crate::{DoorRequest, JsonResult, invoice_json, items};

pub async fn find(request: &DoorRequest, text: &str) -> Result<Invoice, Error> {
    Ok(find_invoice(&request.authed.app, request.authed.location(), &id(text)?).await?.value)
}

pub fn check_not_cancelled(invoice: &Invoice) -> Result<(), SimplifyError> {
    match invoice_json::status(&invoice.summary()) {
        "CANCELLED" => Err(SimplifyError::not_allowed("A cancelled invoice cannot be updated.")),
        _ => Ok(()),
    }
}

pub async fn read(request: &DoorRequest, text: &str) -> JsonResult {
    let mut json = invoice_json::one(request, &find(request, text).await?).await?;
    json.set("lastViewed", millis(request.authed.app.now()));
    Ok(json)
}

pub async fn delete(request: &DoorRequest, text: &str) -> JsonResult {
    let invoice = find(request, text).await?;
    let was = invoice_json::one(request, &invoice).await?;
    invoices::delete_invoice(&request.authed.app, &request.authed.who.permit()?, &invoice.id)
        .await?;
    Ok(was)
}

/// The customer by its id, or by a name and an address: the one that has both, or else a new one.
async fn customer(
    request: &DoorRequest,
    staff: &Staff,
    fields: &InvoiceFields,
) -> Result<Given<ContactRef>, SimplifyError> {
    let id = match (fields.customer.get(), fields.name.get().zip(fields.email.get())) {
        (Some(id), _) => {
            Id::parse(id).ok_or_else(|| ApiError::invalid("customer", "names no customer"))?
        }
        (None, Some((name, email))) => {
            let fits = |it: &Contact| {
                it.name() == *name
                    && it.details.email.as_ref().map(Email::folded) == Some(email.folded())
            };
            let write = |it: &mut ContactDetails| {
                it.set_name(name);
                it.email = Some(email.clone());
            };
            find_or_create_contact(&request.authed.app, staff, fits, &write).await?
        }
        (None, None) => return Ok(Given::Absent),
    };
    Ok(Given::Is(ContactRef::Id(id)))
}

/// `old` is the invoice that is updated or copied.
async fn priced(
    request: &DoorRequest,
    fields: &InvoiceFields,
    old: Option<&Invoice>,
    errors: &mut Errors,
) -> Result<(Items, Currency), SimplifyError> {
    let currency = fields
        .currency
        .value()
        .or(old.map(|it| it.currency))
        .unwrap_or(request.authed.who.location.currency);
    let mut items = match fields.items.or_empty() {
        Some(given) => items::replaced(request, &given, old, currency, errors).await?,
        None => old.map(|it| it.items.clone()).unwrap_or_default(),
    };
    fields.discountRate.set(&mut items.discount_rate);
    Ok((items, currency))
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    let (app, staff, mut errors) =
        (&request.authed.app, request.authed.who.permit::<Staff>()?, Errors::default());
    let fields = InvoiceFields::within(&request.body, Mode::Create, &mut errors);
    let original = match fields.invoiceToCopy.get() {
        Some(text) => Some(find(request, text).await?),
        None => None,
    };
    for (field, is_absent) in
        [("name", fields.name.is_absent()), ("email", fields.email.is_absent())]
    {
        if is_absent && original.is_none() && fields.customer.is_absent() && !errors.has(field) {
            errors.about(field, "cannot be blank, unless customer or invoiceToCopy is given");
        }
    }
    let (items, currency) = priced(request, &fields, original.as_ref(), &mut errors).await?;
    let given = fields.writer(&staff.location, &mut errors);
    errors.finish()?;

    let write = |details: &mut Details| {
        original.iter().for_each(|original| *details = original.details.for_copy());
        given(details);
    };
    let invoice = app.store.atomically(|| async {
        let form = InvoiceForm {
            items: Some(items.clone()),
            contact: customer(request, &staff, &fields).await?,
            email: fields.email.clone(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        let command = CreateInvoice {
            draft: true,
            draft_numbers: NumberFormat::parse("{seq:07}"),
            ..CreateInvoice::new(form)
        };
        Ok::<_, SimplifyError>(invoices::create_invoice(app, &staff, &command).await?)
    });
    Ok(invoice_json::one(request, &invoice.await?).await?)
}

pub async fn update(request: &DoorRequest, text: &str) -> JsonResult {
    let (app, staff) = (&request.authed.app, request.authed.who.permit::<Staff>()?);
    let updated = app.store.atomically(|| async {
        let (old, mut errors) = (find(request, text).await?, Errors::default());
        let changed = request.body.without_echo(&invoice_json::one(request, &old).await?);
        if InvoiceFields::TABLE
            .fields
            .iter()
            .any(|field| changed.get(field.name.trim_start_matches("r#")).is_some())
        {
            check_not_cancelled(&old)?;
        }
        let fields = InvoiceFields::within(&changed, Mode::Update, &mut errors);
        let (items, currency) = priced(request, &fields, Some(&old), &mut errors).await?;
        let write = fields.writer(&staff.location, &mut errors);
        errors.finish()?;
        if items != old.items {
            items::check_unpaid(&old)?;
        }
        let form = InvoiceForm {
            items: Some(items),
            contact: customer(request, &staff, &fields).await?,
            email: fields.email.clone(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        move_on(
            request,
            &staff,
            &invoices::edit_invoice(app, &staff, &old.id, &form, None).await?,
            &fields,
        )
        .await
    });
    updated.await?;
    Ok(invoice_json::one(request, &find(request, text).await?).await?)
}

/// `OPEN` issues a draft and mails it. `DRAFT` or `OPEN` on a later state is a stale echo.
async fn move_on(
    request: &DoorRequest,
    staff: &Staff,
    invoice: &Invoice,
    fields: &InvoiceFields,
) -> Result<(), SimplifyError> {
    let (app, wanted) = (&request.authed.app, fields.status.value());
    if invoice.lifecycle == Lifecycle::Draft && matches!(wanted, Some("OPEN" | "PAID")) {
        invoices::issue_invoice(app, staff, &invoice.id, wanted == Some("OPEN")).await?;
    }
    if let Some(payment) = fields.payment.get() {
        link_transaction(app, staff, &invoice.id, &id(payment)?).await?;
    }
    match wanted {
        Some("PAID") => {
            record_balance(app, staff, &invoice.id, None, fields.datePaid.value()).await?
        }
        Some("CANCELLED") => drop(invoices::void_invoice(app, staff, &invoice.id).await?),
        _ => {}
    }
    Ok(())
}
