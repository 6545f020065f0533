//! Reminding the selected invoices at once.

use std::collections::BTreeSet;

use axum::response::{IntoResponse, Redirect};

use shared::domain::ids::{Id, InvoiceId};

use shared::domain::limits;
use shared::invoices::{invoices_by_id, is_chasing_paused, remind_invoice};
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
    let ids: Vec<_> = selected.iter().copied().filter_map(InvoiceId::parse).collect();
    let mut sent = 0;
    let mut paused = 0;
    for invoice in invoices_by_id(&request.app, request.location(), &ids).await? {
        if invoice.is_owed() && is_chasing_paused(&request.app, &invoice, request.today()).await? {
            paused += 1;
            continue;
        }
        match remind_once(&request, invoice.id).await {
            Ok(_) => sent += 1,
            Err(error) if error.status().is_server_error() => return Err(error),
            Err(_) => {}
        }
    }
    let left_out = selected.len() - sent - paused;
    let mut url = request.url(format_args!("/invoices?status=open&count={sent}&left={left_out}"));
    if paused > 0 {
        url.push_str(&format!("&paused={paused}"));
    }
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
