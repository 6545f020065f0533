//! The routes of an invoice. There are no drafts here, and nothing is mailed but reminders and receipts.

use std::collections::HashSet;

use paya::{Answer, ApiError};
use shared::access::Staff;
use shared::accounts::contacts::{ContactRef, contacts_named};
use shared::accounts::issuers::{Issuer, issuer_of};
use shared::domain::ids::Id;
use shared::domain::invoice::{Details, Invoice, Lifecycle, Summary};
use shared::invoices::{self, CreateInvoice, InvoiceForm, find_invoice, invoices_on};
use shared::listing::contains;
use shared::payments::record_balance;
use shared::{Given, Result};
use web::Errors;
use web::input::Mode;
use web::input::readers::OneOf;
use web::output::ToCell;

use crate::invoice_fields::InvoiceFields;
use crate::invoice_json::{self, STATUSES, due_date, issued_date, status};
use crate::listing::{self, column};
use crate::values::id;
use crate::{DoorRequest, answer};

async fn find(request: &DoorRequest, text: &str) -> Result<Invoice> {
    Ok(find_invoice(&request.authed.app, request.authed.location(), &id(text)?).await?.value)
}

pub async fn read(request: &DoorRequest, text: &str) -> Answer {
    answer(&invoice_json::one(request, &find(request, text).await?).await?)
}

pub async fn delete(request: &DoorRequest, text: &str) -> Answer {
    let deleted =
        invoices::delete_invoice(&request.authed.app, &request.authed.who.permit()?, &id(text)?)
            .await?;
    answer(&invoice_json::one(request, &deleted).await?)
}

pub async fn create(request: &DoorRequest) -> Answer {
    let staff = request.authed.who.permit()?;
    let invoice = request.authed.app.store.atomically(|| save(request, &staff, None)).await?;
    answer(&invoice_json::one(request, &invoice).await?)
}

pub async fn update(request: &DoorRequest, text: &str) -> Answer {
    let staff = request.authed.who.permit()?;
    let invoice = request
        .authed
        .app
        .store
        .atomically(|| async { save(request, &staff, Some(&find(request, text).await?)).await })
        .await?;
    answer(&invoice_json::one(request, &invoice).await?)
}

async fn save(
    request: &DoorRequest,
    staff: &Staff,
    old: Option<&Invoice>,
) -> Result<Invoice, ApiError> {
    let (app, location, mut errors) = (&request.authed.app, &staff.location, Errors::default());
    let fields = match old {
        Some(old) => InvoiceFields::within(
            &request.body.without_echo(&invoice_json::one(request, old).await?),
            Mode::Update,
            &mut errors,
        ),
        None => InvoiceFields::within(&request.body, Mode::Create, &mut errors),
    };
    let currency =
        fields.currency.value().or(old.map(|it| it.currency)).unwrap_or(location.currency);
    let (items, remarks) = fields.priced(old, currency, location, &mut errors);
    let contact = fields
        .user
        .and_then(|text| Id::parse(text).map_or(Given::Absent, |id| Given::Is(ContactRef::Id(id))));
    if contact.is_absent() && !fields.user.is_absent() {
        errors.about("user", "names no user");
    }
    errors.finish()?;

    let account = fields
        .account_number
        .get()
        .or(old.and_then(|it| it.details.particulars.account_number.as_ref()));
    let issuer = match account
        .filter(|_| !fields.account_number.is_absent() || fields.issuer.get().is_some())
    {
        Some(account) => {
            let name =
                request.body.get("issuer").and_then(web::Json::as_str).unwrap_or(&location.name);
            Some(issuer_of(app, staff, account, name).await?)
        }
        None => None,
    };
    let write = |details: &mut Details| {
        if old.is_none() {
            details.set_due_at(Some(app.now()), location);
        }
        fields.write(details, location);
        let particulars = &mut *details.particulars;
        particulars.issuer = issuer.clone().or(particulars.issuer.take());
        particulars.paper.remarks = remarks.clone().or(particulars.paper.remarks.take());
    };
    let form = InvoiceForm {
        items: Some(items),
        contact,
        currency: Some(currency),
        ..InvoiceForm::new(&write)
    };
    let invoice = match old {
        Some(old) => invoices::edit_invoice(app, staff, &old.id, &form, None).await?,
        None => invoices::create_invoice(app, staff, &CreateInvoice::new(form)).await?,
    };
    match fields.status.value() {
        Some("CANCELLED") => drop(invoices::void_invoice(app, staff, &invoice.id).await?),
        Some("DONE") => {
            match invoice.lifecycle {
                Lifecycle::Draft => {
                    drop(invoices::issue_invoice(app, staff, &invoice.id, false).await?)
                }
                Lifecycle::Void => {
                    return Err(shared::domain::refusal::Refusal::Standing(
                        invoice.standing(staff.today(app)),
                    )
                    .into());
                }
                Lifecycle::Open | Lifecycle::Closed => {}
            }
            record_balance(app, staff, &invoice.id, None, None).await?;
        }
        _ => return Ok(invoice),
    }
    Ok(find_invoice(app, &location.id, &invoice.id).await?.value)
}

pub async fn list(request: &DoorRequest, is_search: bool) -> Answer {
    let (app, location, mut errors) =
        (&request.authed.app, &request.authed.who.location, Errors::default());
    let (first, second) = (location.clone(), location.clone());
    let columns = [
        column::<Summary>("created", |it| it.stamps.created.at.cell()),
        column::<Summary>("modified", |it| it.stamps.modified.at.cell()),
        column::<Summary>("due_date", move |it| due_date(it, &first).cell()),
        column::<Summary>("issued_date", move |it| issued_date(it, &second).cell()),
        column::<Summary>("amount", |it| it.currency.of(it.account.total).cell()),
        column::<Summary>("currency", |it| it.currency.code().cell()),
        column::<Summary>("status", |it| status(it).cell()),
        column::<Summary>("account_number", |it| (&it.details.particulars.account_number).cell()),
        column::<Summary>("message", |it| (&it.details.particulars.payment_reference).cell()),
        column::<Summary>("kind", |it| (&it.details.particulars.kind).cell()),
        column::<Summary>("_id", |it| (&it.id).cell()),
    ];
    let mut query =
        listing::query(request, &columns, if is_search { "-created" } else { "-due_date" })?;
    if let Some(wanted) =
        request.authed.parameter("status", &OneOf(STATUSES, |word| word), &mut errors)
    {
        query.filter(move |it| status(it) == wanted);
    }
    errors.finish()?;
    if is_search {
        let part = listing::search_text(request)?;
        let users = contacts_named(app, &location.id, &part).await?;
        let issuers: HashSet<_> = app
            .rows::<Issuer>(&location.id)
            .await?
            .iter()
            .filter(|it| contains(&it.name, &part))
            .map(|it| it.id.clone())
            .collect();
        query.filter(move |Summary { id, details, .. }| {
            let texts = [Some(id.as_str()), details.particulars.account_number.as_deref()];
            texts.into_iter().flatten().any(|text| contains(text, &part))
                || details.contact.as_ref().is_some_and(|id| users.contains(id))
                || details.particulars.issuer.as_ref().is_some_and(|id| issuers.contains(id))
        });
    }
    let page = app.list(&location.id, &query).await?;
    listing::page(
        &page,
        invoice_json::all(request, &invoices_on(app, &location.id, &page).await?).await?,
    )
}
