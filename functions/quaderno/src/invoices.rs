//! The routes of an invoice.

use axum::http::StatusCode;
use paya::{Answer, ApiError};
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
use web::{Errors, Json, object};

use crate::invoice_fields::{InvoiceFields, day};
use crate::invoice_json::{self, STATES, issue_date, state};
use crate::paging::Paging;
use crate::{DoorRequest, answer, contacts, items};

pub async fn find(request: &DoorRequest, id: &str) -> Result<Invoice> {
    let (app, location) = (&request.authed.app, request.authed.location());
    Ok(find_invoice(app, location, &resolve_alias(app, location, id, "Invoice").await?)
        .await?
        .value)
}

pub async fn read(request: &DoorRequest, id: &str) -> Answer {
    answer(StatusCode::OK, &invoice_json::one(request, &find(request, id).await?).await?)
}

pub async fn list(request: &DoorRequest) -> Answer {
    let (authed, mut query, mut errors) =
        (&request.authed, Query::<Summary>::default(), Errors::default());
    let (app, location, today) =
        (&authed.app, authed.who.location.clone(), authed.who.today(&authed.app));
    if let Some(part) = authed.query.get("q").map(str::to_lowercase) {
        let named = contacts_named(app, &location.id, &part).await?;
        query.filter(move |Summary { details: it, .. }| {
            let texts = [it.shown_number(), it.customer_name.as_ref(), it.purchase_order.as_ref()];
            texts.into_iter().flatten().any(|text| contains(text, &part))
                || it.contact.as_ref().is_some_and(|id| named.contains(id))
        });
    }
    match authed.query.get("state").map(str::to_lowercase) {
        Some(wanted) if wanted == "outstanding" => {
            query.filter(move |it| STATES[..3].contains(&state(it, today)))
        }
        Some(wanted) if STATES.contains(&wanted.as_str()) => {
            query.filter(move |it| state(it, today) == wanted)
        }
        Some(_) => errors.about("state", format_args!("must be one of {}", STATES.join(", "))),
        None => {}
    }
    if let Some(range) = authed.query.get("date") {
        let (from, to) = range.split_once(',').unwrap_or((range, range));
        match day(from).zip(day(to)) {
            Some((from, to)) => {
                query.filter(move |it| (from..=to).contains(&issue_date(it, &location)))
            }
            None => errors.about("date", "must be two dates, like 2031-01-01,2031-01-31"),
        }
    }
    if let Some(id) = authed.query.get("contact") {
        let wanted =
            known(resolve_alias::<ContactId>(app, authed.location(), id, "Contact").await)?;
        query.filter(move |it| wanted.is_some() && it.details.contact == wanted);
    }
    let mut after = None;
    if let Some(id) = authed.query.get("created_before") {
        let id: InvoiceId = resolve_alias(app, authed.location(), id, "Invoice").await?;
        let invoice = invoices_by_id(app, authed.location(), &[id])
            .await?
            .pop()
            .ok_or(Error::NotFound("Invoice"))?;
        after = Some((invoice.stamps.created.at, invoice.id.to_string()));
    }
    let paging = Paging::apply(request, &mut query, |it| it.stamps.created.at, after, &mut errors);
    errors.finish()?;
    let page = app.list(authed.location(), &query).await?;
    paging.answer(
        request,
        &page,
        invoice_json::all(request, &invoices_on(app, authed.location(), &page).await?).await?,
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
    request: &DoorRequest,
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
            known(contacts::find(request, id).await)?
                .ok_or_else(|| ApiError::invalid("contact_id", "names no contact"))?
                .id
        }
        (None, Some(json)) => contacts::inline(request, staff, json).await?,
        (None, None) => return Ok(Given::Absent),
    };
    Ok(Given::Is(ContactRef::Id(id)))
}

pub async fn create(request: &DoorRequest) -> Answer {
    let (app, staff, mut errors) =
        (&request.authed.app, request.authed.who.permit::<Staff>()?, Errors::default());
    let fields = InvoiceFields::within(&request.body, Mode::Create, &mut errors);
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
            contact: contact(request, &staff, &fields).await?,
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
        move_on(request, &staff, invoice, &fields).await
    });
    answer(StatusCode::CREATED, &invoice_json::one(request, &invoice.await?).await?)
}

pub async fn update(request: &DoorRequest, id: &str) -> Answer {
    let (app, staff) = (&request.authed.app, request.authed.who.permit::<Staff>()?);
    let invoice = app.store.atomically(|| async {
        let (old, mut errors) = (find(request, id).await?, Errors::default());
        let current = invoice_json::one(request, &old).await?;
        let fields =
            InvoiceFields::within(&request.body.without_echo(&current), Mode::Update, &mut errors);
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
            contact: contact(request, &staff, &fields).await?,
            tags: fields.tag_list.or_empty(),
            currency: Some(currency),
            ..InvoiceForm::new(&write)
        };
        if let Some(file) = fields.attachment.value() {
            attach_file(app, &staff, &old.id, file).await?;
        }
        move_on(
            request,
            &staff,
            invoices::edit_invoice(app, &staff, &old.id, &form, None).await?,
            &fields,
        )
        .await
    });
    answer(StatusCode::OK, &invoice_json::one(request, &invoice.await?).await?)
}

/// `sent` issues a draft without mail, and `archived` closes what is unpaid. Any other state may be a
/// stale echo, and changes nothing.
async fn move_on(
    request: &DoorRequest,
    staff: &Staff,
    invoice: Invoice,
    fields: &InvoiceFields,
) -> Result<Invoice, ApiError> {
    let (app, id, wanted) =
        (&request.authed.app, &invoice.id, fields.state.get().map_or("", String::as_str));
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

pub async fn delete(request: &DoorRequest, id: &str) -> Answer {
    invoices::delete_invoice(
        &request.authed.app,
        &request.authed.who.permit()?,
        &find(request, id).await?.id,
    )
    .await?;
    Ok(no_content())
}

pub async fn deliver(request: &DoorRequest, id: &str) -> Answer {
    let app = &request.authed.app;
    let invoice =
        invoices::deliver_invoice(app, &request.authed.who.permit()?, &find(request, id).await?.id)
            .await?;
    let activities = history(app, &invoice).await?.into_iter().map(|it| {
        object! {"action": it.kind, "description": it.text, "created_at": Json::number(it.occasion.at.as_second())}
    });
    let mut json = invoice_json::one(request, &invoice).await?;
    json.set("activities", activities.collect::<Json>());
    answer(StatusCode::OK, &json)
}
