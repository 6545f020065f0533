//! Shows how a payment is divided, with the controls that change it.

use axum::response::{Html, IntoResponse, Response};
use maud::{Markup, html};
use shared::domain::invoice::Standing;
use shared::domain::limits;
use shared::domain::money::Money;
use ui::components::Button;

use super::split::Split;
use super::split_row::Row;
use crate::form::Form;
use crate::invoices::rows::customer_of;
use crate::request::DashboardRequest;

impl Split {
    /// The answer to the script, which asks after each change.
    pub fn preview(&self, request: &DashboardRequest, form: &Form<'_>) -> Option<Response> {
        let is_asked_for = request.field("do") == "preview";
        is_asked_for.then(|| Html(self.controls(request, form).into_string()).into_response())
    }

    pub fn controls(&self, request: &DashboardRequest, form: &Form<'_>) -> Markup {
        html! {
            div data-split {
                h2 { "Invoices" }
                @if self.rows.is_empty() {
                    p.muted { "No invoice is open in " (self.currency) @if self.keeps_credit { ", so all of it is kept as credit" } "." }
                } @else {
                    p.small.muted {
                        "The payment goes to the selected invoices, the oldest first. \
                         Type an amount to give one more or less."
                    }
                    @for row in &self.rows { (self.row(request, form, row)) }
                }
                @if self.left_out > 0 {
                    p.small.muted { "These are the oldest. Newer ones that are not listed: " (request.number(self.left_out)) "." }
                }
                (form.refusal_at("allocations"))
                div data-outcome role="status" { (self.outcome(request)) }
            }
        }
    }

    fn money(&self, request: &DashboardRequest, money: Money) -> String {
        request.money(self.currency.of(money))
    }

    fn row(&self, request: &DashboardRequest, form: &Form<'_>, row: &Row) -> Markup {
        let plain = |money| self.currency.of(money).decimal().to_string();
        let name = row.name();
        let amount = row.control("amount");
        let error = form.errors_at(amount.as_str().into());
        let error_id = (!error.is_empty()).then(|| row.control("error"));
        let gets = if row.gets.is_positive() { plain(row.gets) } else { String::new() };
        html! {
            div.allocation data-row=(row.id) data-short[row.shortfall.is_positive()] {
                input type="hidden" name=(row.control("owed")) value=(plain(row.owed_as_shown()));
                label.chosen {
                    input type="checkbox" name=(row.control("pay")) value="1" checked[row.is_ticked]
                        autocomplete="off" data-pay;
                    div { strong { bdi { (name) } } (about_invoice(request, row)) }
                }
                span.figure { span.small.muted { "Balance " } (self.money(request, row.owed_as_shown())) }
                div.control {
                    input type="text" name=(amount) value=(row.typed) placeholder=(gets) data-amount
                        inputmode="decimal" autocomplete="off" aria-label={ "Amount for " (name) }
                        aria-describedby=[&error_id] aria-invalid=[error_id.as_ref().map(|_| "true")];
                }
                label.check.small data-write-off {
                    input type="checkbox" name=(row.control("write_off")) value="1" checked[row.write_off];
                    span {
                        @if row.shortfall.is_positive() {
                            "Write off the " (self.money(request, row.shortfall)) " that is left"
                        } @else { "Write off what is left" }
                        span.unseen { " of " (name) }
                    }
                }
                @if let Some(id) = &error_id { p.small.wrong id=(id) { (error) } }
            }
        }
    }

    fn outcome(&self, request: &DashboardRequest) -> Markup {
        let Some(total) = self.total else { return self.sum_of_ticked(request) };
        let count = self.paid_rows().count();
        let credit = self.credit();
        let undone: Money = self.paid_rows().map(|row| row.undone_fees).sum();
        let line = |label: &str, money| {
            html! { tr { th scope="row" { (label) } td { (self.money(request, money)) } } }
        };
        let rest = if self.keeps_credit { "Left as credit" } else { "Not applied yet" };
        let on_invoices = format!("Applied to {}", request.count(count, "invoice"));
        html! {
            table.sums.totals {
                (line(&on_invoices, total - credit))
                @if self.written_off().is_positive() { (line("Written off", self.written_off())) }
                (line(rest, credit.or_zero_if_negative()))
            }
            @if credit < Money::ZERO {
                p.wrong { "The amounts come to " (self.money(request, -credit)) " more than the payment." }
            }
            @if undone.is_positive() {
                p.small.muted { "Late fees of " (self.money(request, undone)) " came after that day, and are left out." }
            }
            @if count >= limits::ALLOCATIONS && credit.is_positive() {
                p.small.muted {
                    "A payment goes to " (limits::ALLOCATIONS) " invoices at most. For the others, use \
                    “Apply credit” on the customer's page afterwards."
                }
            }
        }
    }

    fn sum_of_ticked(&self, request: &DashboardRequest) -> Markup {
        let ticked = self.rows.iter().filter(|row| row.is_ticked);
        let owed = self.money(request, ticked.map(Row::owed_as_shown).sum());
        let are_all = self.rows.iter().all(|row| row.is_ticked);
        html! {
            @if !self.rows.is_empty() {
                p.aside { @if are_all { "These invoices" } @else { "The selected invoices" } " come to " strong { (owed) } "." }
            }
        }
    }
}

fn about_invoice(request: &DashboardRequest, row: &Row) -> Markup {
    let Some(invoice) = &row.invoice else { return html! {} };
    let title = invoice.title.as_ref().filter(|_| invoice.shown_number().is_some());
    let billed = customer_of(invoice).filter(|_| invoice.contact.is_none());
    let asked = invoice.parts().asked_first(request.today());
    html! {
        @if let Some(title) = title { " " bdi.muted { (title) } }
        div.small.muted {
            @if let Some(name) = billed { bdi { (name) } " · " }
            @match (invoice.standing(request.today()), invoice.next_due()) {
                (Standing::Deleted, _) => "Deleted",
                (Standing::Late, Some(due)) => span.wrong { "Was due " (request.day(due)) },
                (_, Some(due)) => { "Due " (request.day(due)) },
                (_, None) => "Due on receipt",
            }
            @if let Some(asked) = asked { " · " (request.money(invoice.currency.of(asked))) " by its payment plan" }
        }
    }
}

/// The first button is the one that the Enter key presses.
pub fn buttons(label: &str, cancel_url: &str) -> Markup {
    html! {
        div.buttons {
            (Button::new(label).primary())
            button.button name="do" value="refresh" formnovalidate data-without-script { "Show how it is divided" }
            (Button::link("Cancel", cancel_url).quiet())
        }
    }
}
