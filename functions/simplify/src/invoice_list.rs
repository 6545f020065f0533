//! The list of invoices.

use shared::domain::ids::Id;
use shared::domain::invoice::Summary;
use shared::invoices::invoices_on;
use web::output::ToCell;

use crate::criteria::Criteria;
use crate::invoice_json::{self, STATUSES, TYPES, due_date, invoice_date, kind, status, total};
use crate::{DoorRequest, JsonResult};

pub async fn list(request: &DoorRequest) -> JsonResult {
    let (app, location) = (&request.authed.app, &request.authed.who.location);
    let mut criteria = Criteria::<Summary>::of(request);
    criteria.amount("amount", |it, amount| total(it).0 == amount);
    criteria.text("text", |Summary { details: it, .. }| {
        [it.customer_name.as_ref(), it.title.as_ref(), it.shown_number()]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect()
    });
    criteria
        .text("reference", |it| it.details.particulars.reference.as_deref().into_iter().collect());
    criteria.filter("customer", |it, id| {
        it.details.contact.as_ref().is_some_and(|own| own.as_str() == id)
    });
    criteria.filter("invoiceId", |it, number| {
        it.details.shown_number().is_some_and(|own| own == number)
    });
    for (statuses, types) in [("status", "type"), ("statuses", "types")] {
        criteria.words(statuses, STATUSES, |it| status(it));
        criteria.words(types, TYPES, kind);
    }
    criteria.instant("datePaid", |it| it.paid_at);
    let (first, second) = (location.clone(), location.clone());
    criteria.column("invoiceDate", move |it| invoice_date(it, &first).cell());
    criteria.column("dueDate", move |it| due_date(it, &second).cell());
    criteria.column("customer", |it| (&it.details.customer_name).cell());
    criteria.column("status", |it| status(it).cell());

    let listing = criteria.finish(|it| Some(it.stamps.created.at))?;
    let page = app.list(&location.id, &listing.query).await?;
    Ok(listing.answer(
        &page,
        invoice_json::all(request, &invoices_on(app, &location.id, &page).await?).await?,
    ))
}
