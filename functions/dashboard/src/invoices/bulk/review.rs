//! The page that says what a bulk action will do, before it is done.

use maud::{Markup, html};
use shared::domain::invoice::Invoice;
use shared::invoices::invoices_by_id;
use ui::components::{Button, Column, Weight, table};
use web::{Json, Params};

use super::action::{Applied, Bulk, recipients};
use super::{seen_field, selected};
use crate::error::Answer;
use crate::frame::Heading;
use crate::invoices::due::reminded_amount;
use crate::invoices::rows::customer_of;
use crate::notices::Outcome;
use crate::payments::invoice_name;
use crate::request::{DashboardRequest, with_query};

pub async fn review(request: DashboardRequest) -> Answer {
    request.staff()?;
    let filters = Params::parse(request.query.get("list").unwrap_or_default().as_bytes());
    let list = with_query(
        "/invoices",
        filters.0.iter().map(|(name, value)| (name.as_str(), value.as_str())),
    );
    let ids = match selected(request.query.all("ids")) {
        Ok(ids) => ids,
        Err(refused) => return request.done(&list, Outcome::warning(refused.message())),
    };
    let action = request.query.get("action").unwrap_or_default();
    let bulk = Bulk::named(action)?;
    let mut invoices = invoices_by_id(&request.app, request.location(), &ids).await?;
    invoices.sort_by_key(|invoice| ids.iter().position(|id| *id == invoice.id));

    let mut taken = Vec::new();
    let mut fingerprints = Vec::new();
    let mut taken_rows = Vec::new();
    let mut left_out = Vec::new();
    for invoice in &invoices {
        match request.app.dry_run(|tx| Box::pin(bulk.apply(tx, &request, &invoice.id))).await {
            Ok(Applied { invoice: after, fingerprint }) => {
                fingerprints.push((&invoice.id, fingerprint));
                taken_rows.push(row(
                    &request,
                    invoice,
                    destination(&request, bulk, invoice, &after),
                ));
                taken.push(after);
            }
            Err(error) if error.status().is_server_error() => return Err(error),
            Err(refused) => left_out.push(row(
                &request,
                invoice,
                html! { (refused.worded_for(&request).message()) },
            )),
        }
    }
    let label = bulk.label(&request, taken.len());
    let weight = if bulk == Bulk::DeleteDrafts { Weight::Danger } else { Weight::Primary };
    let question = html! {
        input type="hidden" name="action" value=(action);
        @for (id, fingerprint) in fingerprints {
            input type="hidden" name="ids[]" value=(id);
            input type="hidden" name=(seen_field(id)) value=(fingerprint);
        }
        (bulk.consequences(&request, &taken))
        div.spaced { (rows_table("Invoices that are included", if bulk == Bulk::DeleteDrafts { "Title" } else { "Goes to" }, &taken_rows)) }
        div.buttons { (Button::new(&label).weight(weight)) (Button::link("Cancel", request.url(&list))) }
    };
    let content = html! {
        @if !taken.is_empty() { section.card { (request.form(&list, Json::Null).around(question)) } }
        @if !left_out.is_empty() {
            section.card { h2 { "Left out" } (rows_table("Invoices that are left out", "Why", &left_out)) }
        }
    };
    let title = if taken.is_empty() {
        "Nothing to do for these invoices".into()
    } else {
        format!("{label}?")
    };
    request.page(Heading::new(title).under("Invoices", list), html! {}, content).await
}

fn destination(
    request: &DashboardRequest,
    bulk: Bulk,
    before: &Invoice,
    after: &Invoice,
) -> Markup {
    html! {
        @if bulk == Bulk::DeleteDrafts { bdi { (before.name()) } } @else {
            @for address in recipients(request, after) { div { (address) } }
            @if bulk == Bulk::Remind && before.has_schedule() {
                div.small.muted { "It asks for " (request.money(reminded_amount(before, request.today()))) " of its payment plan." }
            }
        }
    }
}

fn row(request: &DashboardRequest, invoice: &Invoice, detail: Markup) -> Markup {
    let summary = invoice.summary();
    html! {
        tr {
            th scope="row" {
                a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (invoice_name(&summary)) } }
                div.small.muted { bdi { (customer_of(&summary).unwrap_or_default()) } }
            }
            td { (detail) }
            td.figure.wide { (request.money(invoice.remaining())) }
        }
    }
}

fn rows_table(label: &str, detail: &str, rows: &[Markup]) -> Markup {
    let columns =
        [Column::text("Invoice"), Column::text(detail), Column::figure("Balance").wide_only()];
    table(label, &columns, html! { @for row in rows { (row) } })
}
