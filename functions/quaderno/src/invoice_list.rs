//! The list of invoices.

use shared::accounts::contacts::contacts_named;
use shared::domain::ids::ContactId;
use shared::domain::invoice::Summary;
use shared::invoices::{invoices_by_id, invoices_on};
use shared::query::folded;
use shared::query::{Query, contains};
use shared::{Error, Missing, Result};
use web::Errors;

use crate::invoice_json::{self, issue_date};
use crate::paging::{Cursor, Paging};
use crate::states::State;
use crate::values::{if_found, parse_date};
use crate::{Answer, DoorRequest};

pub async fn list(request: &DoorRequest) -> Answer {
    let mut query = Query::default();
    let mut errors = Errors::default();
    filter_by_text(request, &mut query).await?;
    filter_by_state(request, &mut query, &mut errors);
    filter_by_date(request, &mut query, &mut errors);
    filter_by_contact(request, &mut query).await?;
    let cursor = cursor(request).await?;
    let created = |invoice: &Summary| invoice.stamps.created.at;
    let paging = Paging::apply(request, &mut query, created, cursor, &mut errors);
    errors.finish()?;

    let page = request.app().list(request.location(), &query).await?;
    let invoices = invoices_on(request.app(), request.location(), &page).await?;
    paging.answer(request, &page, invoice_json::all(request, &invoices).await?)
}

async fn filter_by_text(request: &DoorRequest, query: &mut Query<Summary>) -> Result<()> {
    let Some(text) = request.authed.query.get("q") else { return Ok(()) };
    let part = folded(text);
    let contacts =
        contacts_named(request.app(), request.location(), std::slice::from_ref(&part)).await?;
    query.filter(move |invoice| {
        let texts = [
            invoice.shown_number(),
            invoice.customer_name.as_ref(),
            invoice.purchase_order.as_ref(),
        ];
        let is_in_texts = texts.into_iter().flatten().any(|text| contains(text, &part));
        is_in_texts || invoice.contact.as_ref().is_some_and(|id| contacts.contains(id))
    });
    Ok(())
}

fn filter_by_state(request: &DoorRequest, query: &mut Query<Summary>, errors: &mut Errors) {
    let Some(name) = request.authed.query.get("state") else { return };
    let today = request.authed.who.today(request.app());
    match State::ALL.into_iter().find(|state| name.eq_ignore_ascii_case(state.name())) {
        Some(wanted) => query.filter(move |invoice| wanted.includes(State::of(invoice, today))),
        None => {
            let answered = State::ALL.into_iter().filter(|state| *state != State::Outstanding);
            let names: Vec<&str> = answered.map(State::name).collect();
            errors.about("state", format_args!("must be one of {}", names.join(", ")));
        }
    }
}

fn filter_by_date(request: &DoorRequest, query: &mut Query<Summary>, errors: &mut Errors) {
    let Some(range) = request.authed.query.get("date") else { return };
    let (first, last) = range.split_once(',').unwrap_or((range, range));
    let Some((first, last)) = parse_date(first).zip(parse_date(last)) else {
        errors.about("date", "must be two dates, like 2031-01-01,2031-01-31");
        return;
    };
    let location = request.authed.who.location.clone();
    query.filter(move |invoice| (first..=last).contains(&issue_date(invoice, &location)));
}

/// An unknown contact has no invoices.
async fn filter_by_contact(request: &DoorRequest, query: &mut Query<Summary>) -> Result<()> {
    let Some(number) = request.authed.query.get("contact") else { return Ok(()) };
    let wanted: Option<ContactId> = if_found(request.resolve(number, Missing::Contact).await)?;
    query.filter(move |invoice| wanted.is_some() && invoice.contact == wanted);
    Ok(())
}

/// The invoice may have been deleted since the client read it.
async fn cursor(request: &DoorRequest) -> Result<Option<Cursor>> {
    let Some(number) = request.authed.query.get("created_before") else { return Ok(None) };
    let id = request.resolve(number, Missing::Invoice).await?;
    let found = invoices_by_id(request.app(), request.location(), &[id]).await?;
    let invoice = found.first().ok_or(Error::NotFound(Missing::Invoice))?;
    Ok(Some(Cursor { created: invoice.stamps.created.at, id: invoice.id.to_string() }))
}
