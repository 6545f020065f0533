//! Creating, finding, updating and deleting an invoice.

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
use web::input::Mode;
use web::{ApiError, Errors};

use crate::failure::Failure;
use crate::invoice_fields::InvoiceFields;
use crate::values::{id, millis};
use crate::{Asked, Found, invoice_json, items};

pub async fn find(asked: &Asked, text: &str) -> Result<Invoice, Error> {
    Ok(find_invoice(&asked.call.app, asked.call.location(), &id(text)?).await?.value)
}

pub fn check_not_cancelled(invoice: &Invoice) -> Result<(), Failure> {
    match invoice_json::status(&invoice.summary()) {
        "CANCELLED" => Err(Failure::not_allowed("A cancelled invoice cannot be updated.")),
        _ => Ok(()),
    }
}

pub async fn read(asked: &Asked, text: &str) -> Found {
    let mut json = invoice_json::one(asked, &find(asked, text).await?).await?;
    json.set("lastViewed", millis(asked.call.app.now()));
    Ok(json)
}

pub async fn delete(asked: &Asked, text: &str) -> Found {
    let invoice = find(asked, text).await?;
    let was = invoice_json::one(asked, &invoice).await?;
    invoices::delete_invoice(&asked.call.app, &asked.call.who.permit()?, &invoice.id).await?;
    Ok(was)
}

/// The customer by its id, or by a name and an address: the one that has both, or else a new one.
async fn customer(
    asked: &Asked,
    staff: &Staff,
    fields: &InvoiceFields,
) -> Result<Given<ContactRef>, Failure> {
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
            find_or_create_contact(&asked.call.app, staff, fits, &write).await?
        }
        (None, None) => return Ok(Given::Absent),
    };
    Ok(Given::Is(ContactRef::Id(id)))
}

/// `old` is the invoice that is updated or copied.
async fn priced(
    asked: &Asked,
    fields: &InvoiceFields,
    old: Option<&Invoice>,
    errors: &mut Errors,
) -> Result<(Items, Currency), Failure> {
    let currency = fields
        .currency
        .value()
        .or(old.map(|it| it.currency))
        .unwrap_or(asked.call.who.location.currency);
    let mut items = match fields.items.or_empty() {
        Some(given) => items::replaced(asked, &given, old, currency, errors).await?,
        None => old.map(|it| it.items.clone()).unwrap_or_default(),
    };
    fields.discountRate.set(&mut items.discount_rate);
    Ok((items, currency))
}

pub async fn create(asked: &Asked) -> Found {
    let (app, staff, mut errors) =
        (&asked.call.app, asked.call.who.permit::<Staff>()?, Errors::default());
    let fields = InvoiceFields::within(&asked.body, Mode::Create, &mut errors);
    let original = match fields.invoiceToCopy.get() {
        Some(text) => Some(find(asked, text).await?),
        None => None,
    };
    for (field, is_absent) in
        [("name", fields.name.is_absent()), ("email", fields.email.is_absent())]
    {
        if is_absent && original.is_none() && fields.customer.is_absent() && !errors.has(field) {
            errors.about(field, "cannot be blank, unless customer or invoiceToCopy is given");
        }
    }
    let (items, currency) = priced(asked, &fields, original.as_ref(), &mut errors).await?;
    let given = fields.writer(&staff.location, &mut errors);
    errors.finish()?;

    let write = |details: &mut Details| {
        original.iter().for_each(|original| *details = original.details.for_copy());
        given(details);
    };
    let invoice = app.store.atomically(|| async {
        let form = InvoiceForm {
            items: Some(items.clone()),
            contact: customer(asked, &staff, &fields).await?,
            email: fields.email.clone(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        let command = CreateInvoice {
            draft: true,
            draft_numbers: NumberFormat::parse("{seq:07}"),
            ..CreateInvoice::new(form)
        };
        Ok::<_, Failure>(invoices::create_invoice(app, &staff, &command).await?)
    });
    Ok(invoice_json::one(asked, &invoice.await?).await?)
}

pub async fn update(asked: &Asked, text: &str) -> Found {
    let (app, staff) = (&asked.call.app, asked.call.who.permit::<Staff>()?);
    let updated = app.store.atomically(|| async {
        let (old, mut errors) = (find(asked, text).await?, Errors::default());
        let changed = asked.body.without_echo(&invoice_json::one(asked, &old).await?);
        if InvoiceFields::DESCRIBED
            .fields
            .iter()
            .any(|field| changed.get(field.name.trim_start_matches("r#")).is_some())
        {
            check_not_cancelled(&old)?;
        }
        let fields = InvoiceFields::within(&changed, Mode::Update, &mut errors);
        let (items, currency) = priced(asked, &fields, Some(&old), &mut errors).await?;
        let write = fields.writer(&staff.location, &mut errors);
        errors.finish()?;
        if items != old.items {
            items::check_unpaid(&old)?;
        }
        let form = InvoiceForm {
            items: Some(items),
            contact: customer(asked, &staff, &fields).await?,
            email: fields.email.clone(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        move_on(
            asked,
            &staff,
            &invoices::edit_invoice(app, &staff, &old.id, &form, None).await?,
            &fields,
        )
        .await
    });
    updated.await?;
    Ok(invoice_json::one(asked, &find(asked, text).await?).await?)
}

/// `OPEN` issues a draft and mails it. `DRAFT` or `OPEN` on a later state is a stale echo.
async fn move_on(
    asked: &Asked,
    staff: &Staff,
    invoice: &Invoice,
    fields: &InvoiceFields,
) -> Result<(), Failure> {
    let (app, wanted) = (&asked.call.app, fields.status.value());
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
