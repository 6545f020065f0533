//! The list of invoices, and the search in it.

use std::collections::HashSet;
use std::sync::Arc;

use shared::Result;
use shared::accounts::contacts::contacts_named;
use shared::accounts::issuers::Issuer;
use shared::domain::ids::{Id, IssuerId};
use shared::domain::invoice::Summary;
use shared::domain::location::Location;
use shared::invoices::invoices_on;
use shared::query::{Query, contains};
use web::output::ToCell;
use web::{Errors, InputError};

use crate::invoice_json::{self, due_date, issued_date};
use crate::listing::{Columns, answer_page, search_text};
use crate::states::{STATUS, Status};
use crate::{Answer, DoorRequest};

pub async fn list(request: &DoorRequest) -> Answer {
    answer_query(request, &read_query(request, "-due_date")?).await
}

/// By the id, the account number, or the name of the user or the issuer.
pub async fn search(request: &DoorRequest) -> Answer {
    let mut query = read_query(request, "-created")?;
    let part = search_text(request)?;
    let users =
        contacts_named(request.app(), request.location(), std::slice::from_ref(&part)).await?;
    let issuers = issuers_named(request, &part).await?;
    query.filter(move |invoice| {
        let texts = [Some(invoice.id.as_str()), invoice.rare().account_number.as_deref()];
        let is_in_texts = texts.into_iter().flatten().any(|text| contains(text, &part));
        let is_user = invoice.contact.as_ref().is_some_and(|id| users.contains(id));
        let is_issuer = invoice.rare().kvass_issuer.as_ref().is_some_and(|id| issuers.contains(id));
        is_in_texts || is_user || is_issuer
    });
    answer_query(request, &query).await
}

async fn issuers_named(request: &DoorRequest, part: &str) -> Result<HashSet<IssuerId>> {
    let issuers = request.app().rows::<Issuer>(request.location()).await?;
    let named = issuers.iter().filter(|issuer| contains(&issuer.name, part));
    Ok(named.map(|issuer| issuer.id.clone()).collect())
}

fn columns(location: &Arc<Location>) -> Columns<Summary> {
    Columns::<Summary>::default()
        .with("created", |invoice| invoice.stamps.created.at.cell())
        .with("modified", |invoice| invoice.stamps.modified.at.cell())
        .with("due_date", {
            let location = location.clone();
            move |invoice| due_date(invoice, &location).cell()
        })
        .with("issued_date", {
            let location = location.clone();
            move |invoice| issued_date(invoice, &location).cell()
        })
        .with("amount", |invoice| invoice.currency.of(invoice.account.total).cell())
        .with("currency", |invoice| invoice.currency.code().cell())
        .with("status", |invoice| Status::of(invoice).name().cell())
        .with("account_number", |invoice| (&invoice.rare().account_number).cell())
        .with("message", |invoice| (&invoice.rare().payment_reference).cell())
        .with("kind", |invoice| (&invoice.rare().kvass_kind).cell())
        .with("_id", |invoice| (&invoice.id).cell())
}

fn read_query(request: &DoorRequest, default_sort: &str) -> Result<Query<Summary>, InputError> {
    let mut query = columns(&request.authed.who.location).query(request, default_sort)?;
    let mut errors = Errors::default();
    if let Some(wanted) = request.authed.parameter("status", &STATUS, &mut errors) {
        query.filter(move |invoice| Status::of(invoice) == wanted);
    }
    errors.finish()?;
    Ok(query)
}

async fn answer_query(request: &DoorRequest, query: &Query<Summary>) -> Answer {
    let page = request.app().list(request.location(), query).await?;
    let invoices = invoices_on(request.app(), request.location(), &page).await?;
    answer_page(&page, invoice_json::all(request, &invoices).await?)
}
