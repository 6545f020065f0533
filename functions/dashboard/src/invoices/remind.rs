//! Reminding the selected invoices at once.

use std::collections::BTreeSet;

use axum::response::{IntoResponse, Redirect};
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::limits;
use shared::invoices::remind_invoice;
use web::Json;

use crate::error::{Answer, DashboardError};
use crate::request::DashboardRequest;
use crate::screens::at_most_once;

pub async fn remind_selected(request: DashboardRequest) -> Answer {
    request.staff()?;
    let ticked = request.posted.get("ids").and_then(Json::items).unwrap_or_default();
    let selected: BTreeSet<&str> = ticked.into_iter().filter_map(Json::as_str).collect();
    let most = limits::BULK_REMINDERS;
    if !(1..=most).contains(&selected.len()) {
        return Err(DashboardError::invalid(
            "selection",
            format!("must hold 1 to {most} invoices"),
        ));
    }
    let mut sent = 0;
    for text in &selected {
        let Some(id) = InvoiceId::parse(text) else { continue };
        match remind_once(&request, id).await {
            Ok(_) => sent += 1,
            Err(error) if error.status().is_server_error() => return Err(error),
            Err(_) => {}
        }
    }
    let left_out = selected.len() - sent;
    let url = request.url(format_args!("/invoices?status=open&count={sent}&left={left_out}"));
    Ok(Redirect::to(&url).into_response())
}

/// Each invoice has a transaction and a key of its own, so a second click reminds nobody twice.
async fn remind_once(request: &DashboardRequest, id: InvoiceId) -> Answer {
    at_most_once(request, id.as_str(), &|tx, request| {
        let id = id.clone();
        Box::pin(async move {
            remind_invoice(tx, &request.staff()?, &id).await?;
            Ok(().into_response())
        })
    })
    .await
}
