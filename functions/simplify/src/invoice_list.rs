//! The list of invoices.

use std::sync::Arc;

use shared::domain::ids::Id;
use shared::domain::invoice::Summary;
use shared::domain::location::Location;
use shared::invoices::invoices_on;
use web::output::ToCell;

use crate::criteria::Criteria;
use crate::invoice_json::{self, due_date, invoice_date, total};
use crate::states::{CHANNEL, Channel, STATUS, Status};
use crate::{DoorRequest, JsonResult};

pub async fn list(request: &DoorRequest) -> JsonResult {
    let mut criteria = Criteria::of(request);
    add_filters(&mut criteria);
    add_columns(&mut criteria, &request.authed.who.location);
    let list = criteria.finish(|invoice| Some(invoice.stamps.created.at))?;

    let page = request.app().list(request.location(), &list.query).await?;
    let invoices = invoices_on(request.app(), request.location(), &page).await?;
    Ok(list.answer(&page, invoice_json::all(request, &invoices).await?))
}

fn add_filters(criteria: &mut Criteria<Summary>) {
    criteria.amount("amount", |invoice, amount| total(invoice).0 == amount);
    criteria.text("text", |invoice| {
        let texts =
            [invoice.customer_name.as_ref(), invoice.title.as_ref(), invoice.shown_number()];
        texts.into_iter().flatten().map(String::as_str).collect()
    });
    criteria
        .text("reference", |invoice| Vec::from_iter(invoice.rare().simplify.reference.as_deref()));
    criteria.filter("customer", |invoice, id| {
        invoice.contact.as_ref().is_some_and(|own| own.as_str() == id)
    });
    criteria.filter("invoiceId", |invoice, number| {
        invoice.shown_number().is_some_and(|own| own == number)
    });
    criteria.any_of("status", &STATUS, Status::of);
    criteria.any_of("type", &CHANNEL, Channel::of);
    criteria.any_of("statuses", &STATUS, Status::of);
    criteria.any_of("types", &CHANNEL, Channel::of);
    criteria.instant("datePaid", |invoice| invoice.paid_at);
}

fn add_columns(criteria: &mut Criteria<Summary>, location: &Arc<Location>) {
    criteria.column("invoiceDate", {
        let location = location.clone();
        move |invoice| invoice_date(invoice, &location).cell()
    });
    criteria.column("dueDate", {
        let location = location.clone();
        move |invoice| due_date(invoice, &location).cell()
    });
    criteria.column("customer", |invoice| (&invoice.customer_name).cell());
    criteria.column("status", |invoice| Status::of(invoice).name().cell());
}
