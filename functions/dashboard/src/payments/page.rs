//! One payment: whose it is, which invoices it is on, and what is left of it.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use render::status;
use shared::accounts::contacts::surviving_contact;
use shared::accounts::users::authors_by_id;
use shared::domain::contact::Contact;
use shared::domain::invoice::{Invoice, Summary};
use shared::domain::language::Language::English;
use shared::domain::money::Money;
use shared::domain::transaction::Transaction;
use shared::payments::{find_transaction, overpaid_by};
use ui::components::{Column, table_with_totals};
use ui::summary::badge;

use super::{invoice_name, invoices_of, moving, path, refunds};
use crate::customers;
use crate::error::Answer;
use crate::frame::{byline, day};
use crate::request::DashboardRequest;

pub async fn show(request: DashboardRequest) -> Answer {
    let app = &request.app;
    let location = request.location();
    let payment = find_transaction(app, location, &request.id("id")?).await?.value;
    if let Some(refunded) = &payment.refund_of {
        return Ok(Redirect::to(&request.url(path(refunded))).into_response());
    }
    let invoices = invoices_of(&request, &payment).await?;
    let contact = surviving_contact(app, location, moving::owner(&payment, &invoices)).await?;
    let author = Vec::from_iter(payment.stamps.created.by.user().cloned());
    let users = authors_by_id(app, location, &author).await?;
    let overpaid = overpaid_by(app, &payment.id, &invoices).await?;
    let mut invoices: Vec<Summary> = invoices.iter().map(Invoice::summary).collect();
    invoices.sort_by_key(Summary::age_order);

    let page = PaymentPage { request: &request, payment: &payment, contact, invoices, overpaid };
    let content = html! {
        div.split {
            div {
                section.card { (page.facts()) (byline(&request, &payment.stamps.created, &users)) }
                @if payment.net().is_positive() { (page.allocations()) }
                (refunds::history(&request, &payment))
            }
            div { (refunds::card(&request, &payment, overpaid)) }
        }
    };
    let receipt = request.url(format_args!("/documents/{}/receipt.pdf", payment.id));
    let tools = html! {
        @if has_receipt(&payment) { a.button href=(receipt) { "Receipt" } }
        (super::receive_button(&request, ""))
    };
    request.page("Payment", tools, content).await
}

fn has_receipt(payment: &Transaction) -> bool {
    let came_on_account = payment.split.as_ref().is_some_and(|split| split.has_receipt);
    came_on_account || (payment.invoice.is_some() && payment.is_received())
}

struct PaymentPage<'a> {
    request: &'a DashboardRequest,
    payment: &'a Transaction,
    contact: Option<Contact>,
    /// Those that it is on, the oldest first.
    invoices: Vec<Summary>,
    /// Its part of what they have beyond what they ask for.
    overpaid: Money,
}

impl PaymentPage<'_> {
    fn facts(&self) -> Markup {
        let Self { request, payment, .. } = self;
        let notes = &payment.notes;
        let billed = self.invoices.first().and_then(|invoice| invoice.customer_name.as_ref());
        let fact = |label: &str, value: Option<&String>| {
            html! { @if let Some(value) = value { dt { (label) } dd { bdi { (value) } } } }
        };
        html! {
            p.amount {
                (payment.sum())
                @if let Some(state) = status::of_transaction(payment, English) { " " (badge(state)) }
            }
            dl.facts {
                @if let Some(contact) = &self.contact {
                    dt { "Customer" } dd { (customers::link(request, contact)) }
                } @else { (fact("Customer", billed)) }
                (fact("Payer", notes.payer_name.as_ref()))
                dt { "Date" } dd { (day(payment.day(&request.who.location))) }
                dt { "Paid by" } dd { (payment.means(English)) }
                (fact("Reference", payment.reference()))
                (fact("Note", notes.description.as_ref()))
                (fact("Why it failed", payment.failure.as_ref()))
                @for address in &payment.receipts_sent_to { dt { "Receipt to" } dd { (address) } }
            }
        }
    }

    fn allocations(&self) -> Markup {
        let payment = self.payment;
        let credit = payment.currency.of(payment.unallocated());
        let overpaid = payment.currency.of(self.overpaid);
        html! {
            section.card {
                h2 { "Applied to" }
                @if !self.invoices.is_empty() {
                    (self.table())
                } @else if payment.split.is_some() {
                    p { "No invoice yet. All " (credit) " is the customer's credit." }
                } @else {
                    p { "No invoice. The " (credit) " is in no customer's balance until you put it on their account." }
                }
                @if overpaid.money.is_positive() {
                    p.small.muted { (overpaid) " of it is more than was owed." }
                }
                @if self.request.is_staff() { (self.ways_to_move()) }
            }
        }
    }

    fn table(&self) -> Markup {
        let Self { request, payment, .. } = self;
        let columns = [
            Column::text("Invoice"),
            Column::text("Status"),
            Column::figure("Left to pay").wide_only(),
            Column::figure("Applied"),
        ];
        let rows = html! {
            @for invoice in &self.invoices {
                @let standing = invoice.standing(request.today());
                @let name = html! { bdi { (invoice_name(invoice)) } };
                tr {
                    @if invoice.deleted {
                        th scope="row" { (name) }
                        td { span.badge { "Deleted" } }
                    } @else {
                        th scope="row" { a href=(request.url(format_args!("/invoices/{}", invoice.id))) { (name) } }
                        td { (badge(status::of_invoice(standing, &invoice.account, English))) }
                    }
                    td.figure.wide { (invoice.currency.of(invoice.account.remaining())) }
                    td.figure { (payment.currency.of(payment.share_of(&invoice.id))) }
                }
            }
        };
        let credit = payment.currency.of(payment.unallocated());
        let totals = html! {
            tr { th scope="row" colspan="2" { "Left as credit" } td.wide {} td.figure { (credit) } }
        };
        table_with_totals(
            "Its invoices",
            &columns,
            rows,
            credit.money.is_positive().then_some(totals),
        )
    }

    fn ways_to_move(&self) -> Markup {
        let Self { request, payment, .. } = self;
        if let Err(refusal) = payment.check_no_refund_under_way() {
            return html! { p.small.muted { (refusal) } };
        }
        let url = |rest: &str| request.url(format_args!("{}/{rest}", path(&payment.id)));
        let has_spare = (payment.unallocated() + self.overpaid).is_positive();
        match (&self.contact, self.invoices.is_empty()) {
            (None, false) => html! {
                p.small.muted { "To move it to another invoice, first choose a saved customer for this one." }
            },
            (None, true) => html! {
                p.buttons { a.button.primary href=(url("customer")) { "Put it on a customer's account" } }
            },
            (Some(_), true) => html! {
                p.buttons {
                    a.button.primary href=(url("move")) {
                        @if payment.split.is_some() { "Apply the credit" } @else { "Put it on their account" }
                    }
                    a.button href=(url("customer")) { "It is another customer's" }
                }
            },
            (Some(_), false) => html! {
                p.buttons {
                    @if has_spare { a.button.primary href=(url("move?apply=1")) { "Apply the credit" } }
                    a.button href=(url("move")) { "Change the invoices" }
                }
            },
        }
    }
}
