//! The routes of an invoice.

use axum::http::StatusCode;
use shared::access::Staff;
use shared::accounts::aliases::resolve_alias;
use shared::accounts::contacts::{ContactRef, contacts_named};
use shared::domain::ids::{ContactId, InvoiceId};
use shared::domain::invoice::{Details, Invoice, Lifecycle, Summary};
use shared::domain::items::Items;
use shared::domain::numbering::NumberFormat;
use shared::files::attach_file;
use shared::invoices::history::history;
use shared::invoices::{
    self, CreateInvoice, InvoiceForm, find_invoice, invoices_by_id, invoices_on,
};
use shared::listing::{Query, contains};
use shared::payments::record_balance;
use shared::{Error, Given, Result};
use web::input::Mode;
use web::output::no_content;
use web::{Answer, ApiError, Errors, Json, object};

use crate::invoice_fields::{InvoiceFields, day};
use crate::invoice_json::{self, STATES, issue_date, state};
use crate::paging::Paging;
use crate::{Asked, answer, contacts, items};

pub async fn find(asked: &Asked, id: &str) -> Result<Invoice> {
    let (app, location) = (&asked.call.app, asked.call.location());
    Ok(find_invoice(app, location, &resolve_alias(app, location, id, "Invoice").await?)
        .await?
        .value)
}

pub async fn read(asked: &Asked, id: &str) -> Answer {
    answer(StatusCode::OK, &invoice_json::one(asked, &find(asked, id).await?).await?)
}

pub async fn list(asked: &Asked) -> Answer {
    let (call, mut query, mut errors) =
        (&asked.call, Query::<Summary>::default(), Errors::default());
    let (app, location, today) = (&call.app, call.who.location.clone(), call.who.today(&call.app));
    if let Some(part) = call.query.get("q").map(str::to_lowercase) {
        let named = contacts_named(app, &location.id, &part).await?;
        query.filter(move |Summary { details: it, .. }| {
            let texts = [it.shown_number(), it.customer_name.as_ref(), it.purchase_order.as_ref()];
            texts.into_iter().flatten().any(|text| contains(text, &part))
                || it.contact.as_ref().is_some_and(|id| named.contains(id))
        });
    }
    match call.query.get("state").map(str::to_lowercase) {
        Some(wanted) if wanted == "outstanding" => {
            query.filter(move |it| STATES[..3].contains(&state(it, today)))
        }
        Some(wanted) if STATES.contains(&wanted.as_str()) => {
            query.filter(move |it| state(it, today) == wanted)
        }
        Some(_) => errors.about("state", format_args!("must be one of {}", STATES.join(", "))),
        None => {}
    }
    if let Some(range) = call.query.get("date") {
        let (from, to) = range.split_once(',').unwrap_or((range, range));
        match day(from).zip(day(to)) {
            Some((from, to)) => {
                query.filter(move |it| (from..=to).contains(&issue_date(it, &location)))
            }
            None => errors.about("date", "must be two dates, like 2031-01-01,2031-01-31"),
        }
    }
    if let Some(id) = call.query.get("contact") {
        let wanted = known(resolve_alias::<ContactId>(app, call.location(), id, "Contact").await)?;
        query.filter(move |it| wanted.is_some() && it.details.contact == wanted);
    }
    let mut after = None;
    if let Some(id) = call.query.get("created_before") {
        let id: InvoiceId = resolve_alias(app, call.location(), id, "Invoice").await?;
        let invoice = invoices_by_id(app, call.location(), &[id])
            .await?
            .pop()
            .ok_or(Error::NotFound("Invoice"))?;
        after = Some((invoice.stamps.created.at, invoice.id.to_string()));
    }
    let paging = Paging::apply(asked, &mut query, |it| it.stamps.created.at, after, &mut errors);
    errors.finish()?;
    let page = app.list(call.location(), &query).await?;
    paging.answer(
        asked,
        &page,
        invoice_json::all(asked, &invoices_on(app, call.location(), &page).await?).await?,
    )
}

fn known<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(Error::NotFound(_)) => Ok(None),
        found => found.map(Some),
    }
}

/// `contact_id` wins, since one client sends back the old `contact` beside it.
async fn contact(
    asked: &Asked,
    staff: &Staff,
    fields: &InvoiceFields,
) -> Result<Given<ContactRef>, ApiError> {
    let by_id = fields
        .contact_id
        .get()
        .map(String::as_str)
        .or(fields.contact.get().and_then(|it| it.get("id")?.as_str()));
    let id = match (by_id, fields.contact.get()) {
        (Some(id), _) => {
            known(contacts::find(asked, id).await)?
                .ok_or_else(|| ApiError::invalid("contact_id", "names no contact"))?
                .id
        }
        (None, Some(json)) => contacts::inline(asked, staff, json).await?,
        (None, None) => return Ok(Given::Absent),
    };
    Ok(Given::Is(ContactRef::Id(id)))
}

pub async fn create(asked: &Asked) -> Answer {
    let (app, staff, mut errors) =
        (&asked.call.app, asked.call.who.permit::<Staff>()?, Errors::default());
    let fields = InvoiceFields::within(&asked.body, Mode::Create, &mut errors);
    let currency = fields.currency.value().unwrap_or(staff.location.currency);
    let items = items::apply(
        fields.given_items().map_or(&[], Vec::as_slice),
        (&Items::default(), &[]),
        currency,
        &mut errors,
    );
    for (field, is_missing) in [
        ("contact_id", fields.contact_id.is_absent() && fields.contact.is_absent()),
        ("items_attributes", items.lines.is_empty()),
    ] {
        if is_missing && !errors.has(field) {
            errors.about(field, "cannot be blank");
        }
    }
    errors.finish()?;

    let write = |details: &mut Details| fields.write(details);
    let invoice = app.store.atomically(|| async {
        let form = InvoiceForm {
            items: Some(items.clone()),
            contact: contact(asked, &staff, &fields).await?,
            tags: fields.tag_list.value(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        let (draft_numbers, files) =
            (NumberFormat::parse("{seq:07}"), Vec::from_iter(fields.attachment.value()));
        let invoice = invoices::create_invoice(
            app,
            &staff,
            &CreateInvoice { draft: true, draft_numbers, files, ..CreateInvoice::new(form) },
        )
        .await?;
        move_on(asked, &staff, invoice, &fields).await
    });
    answer(StatusCode::CREATED, &invoice_json::one(asked, &invoice.await?).await?)
}

pub async fn update(asked: &Asked, id: &str) -> Answer {
    let (app, staff) = (&asked.call.app, asked.call.who.permit::<Staff>()?);
    let invoice = app.store.atomically(|| async {
        let (old, mut errors) = (find(asked, id).await?, Errors::default());
        let current = invoice_json::one(asked, &old).await?;
        let fields =
            InvoiceFields::within(&asked.body.without_echo(&current), Mode::Update, &mut errors);
        let (currency, shown) = (
            fields.currency.value().unwrap_or(old.currency),
            current.get("items").and_then(Json::items).unwrap_or_default(),
        );
        let items = fields
            .given_items()
            .map(|given| items::apply(given, (&old.items, &shown), currency, &mut errors));
        errors.finish()?;

        let write = |details: &mut Details| fields.write(details);
        let form = InvoiceForm {
            items,
            contact: contact(asked, &staff, &fields).await?,
            tags: fields.tag_list.or_empty(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        if let Some(file) = fields.attachment.value() {
            attach_file(app, &staff, &old.id, file).await?;
        }
        move_on(
            asked,
            &staff,
            invoices::edit_invoice(app, &staff, &old.id, &form, None).await?,
            &fields,
        )
        .await
    });
    answer(StatusCode::OK, &invoice_json::one(asked, &invoice.await?).await?)
}

/// `sent` issues a draft without mail, and `archived` closes what is unpaid. Any other state may be a
/// stale echo, and changes nothing.
async fn move_on(
    asked: &Asked,
    staff: &Staff,
    invoice: Invoice,
    fields: &InvoiceFields,
) -> Result<Invoice, ApiError> {
    let (app, id, wanted) =
        (&asked.call.app, &invoice.id, fields.state.get().map_or("", String::as_str));
    let pays = fields.payment_method.get().filter(|_| invoice.account.total.is_positive());
    if invoice.lifecycle == Lifecycle::Draft
        && (pays.is_some() || ["sent", "outstanding", "archived"].contains(&wanted))
    {
        invoices::issue_invoice(app, staff, id, false).await?;
    }
    if let Some(means) = pays {
        record_balance(app, staff, id, Some(means), None).await?;
    } else if wanted == "archived" && invoice.account.balance().is_positive() {
        invoices::edit_invoice(app, staff, id, &InvoiceForm::new(&|_| {}), Some(false)).await?;
    }
    Ok(find_invoice(app, &invoice.location, id).await?.value)
}

pub async fn delete(asked: &Asked, id: &str) -> Answer {
    invoices::delete_invoice(
        &asked.call.app,
        &asked.call.who.permit()?,
        &find(asked, id).await?.id,
    )
    .await?;
    no_content()
}

pub async fn deliver(asked: &Asked, id: &str) -> Answer {
    let app = &asked.call.app;
    let invoice =
        invoices::deliver_invoice(app, &asked.call.who.permit()?, &find(asked, id).await?.id)
            .await?;
    let activities = history(app, &invoice).await?.into_iter().map(|it| {
        object! {"action": it.kind, "description": it.text, "created_at": Json::number(it.occasion.at.as_second())}
    });
    let mut json = invoice_json::one(asked, &invoice).await?;
    json.set("activities", activities.collect::<Json>());
    answer(StatusCode::OK, &json)
}
