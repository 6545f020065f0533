//! A customer's credit: where it came from, and applying it.

use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::customer_books::CustomerBooks;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Summary;
use shared::domain::language::Language::English;
use shared::domain::refusal::Refusal;
use shared::invoices::find_invoice;
use shared::payments::{ApplyCredit, Credit, apply_credit, credits_of, usable_credit};
use shared::{Error, Tx};
use ui::components::{Button, Dialog, Menu};
use web::input::readers::{AmountReader, RawAmount, id};
use web::input::{Mode, Required};
use web::{Json, input};

use super::{named, path};
use crate::error::{Answer, Result};
use crate::notices::Confirmation;
use crate::payments::{self, invoice_name};
use crate::request::DashboardRequest;

/// The oldest credits that are listed, and the oldest invoices that are offered.
const CREDITS: usize = 10;
const INVOICES: usize = 100;

pub async fn card(
    request: &DashboardRequest,
    contact: &Contact,
    books: &CustomerBooks,
) -> Result<Markup> {
    let mut ageing = books.ageing(request.today());
    ageing.retain(|_, ageing| ageing.credit.is_positive());
    if ageing.is_empty() {
        return Ok(html! {});
    }
    let credits = credits_of(&request.app, &request.who.location, &contact.id).await?;
    let usable = |currency| usable_credit(&credits, currency);
    let mut open = books.open_invoices(request.today());
    open.retain(|invoice| usable(invoice.currency).is_positive());
    let offered: Vec<&Summary> = open.iter().take(INVOICES).map(|invoice| &***invoice).collect();
    Ok(html! {
        section.card #credit {
            div.heading { h2 { "Credit" } (apply_dialog(request, contact, &offered)) }
            @for credit in credits.iter().take(CREDITS) {
                @let can_apply = open.iter().any(|invoice| invoice.currency == credit.payment.currency);
                (entry(request, books, credit, can_apply))
            }
            @if credits.len() > CREDITS {
                p.aside.small.muted { "These are the oldest " (CREDITS) " of " (credits.len()) " payments with credit." }
            }
            @for (currency, ageing) in &ageing {
                @let held = currency.of(ageing.credit - usable(*currency));
                @if held.money.is_positive() {
                    p.aside.small.muted {
                        (request.money(held)) " cannot be applied or refunded here. It is being refunded, \
                        or was paid before its invoice was imported."
                    }
                }
            }
        }
    })
}

fn entry(
    request: &DashboardRequest,
    books: &CustomerBooks,
    credit: &Credit,
    can_apply: bool,
) -> Markup {
    let payment = &credit.payment;
    let url = request.url(payments::path(&payment.id));
    let overpaid = books.invoices.iter().find(|each| Some(&each.id) == credit.on_invoice.as_ref());
    let mut menu = Menu::about(&format!(
        "the credit of {}",
        request.money(payment.currency.of(credit.amount))
    ));
    if can_apply {
        menu = menu.link("Apply to several invoices", format!("{url}/move?apply=1"));
    }
    let menu = menu.link("Refund", format!("{url}?open=refund"));
    html! {
        div.entry {
            div {
                strong { (request.money(payment.currency.of(credit.amount))) }
                @if let Some(invoice) = overpaid { " overpaid on " bdi { (invoice_name(invoice)) } }
                div.small.muted {
                    a href=(url) { (request.means(&payment.means(English))) ", " (request.day(payment.day(&request.who.location))) }
                    @if let Some(reference) = payment.reference() { " · " bdi { (reference) } }
                }
            }
            @if request.is_staff() { (menu) }
        }
    }
}

fn apply_dialog(request: &DashboardRequest, contact: &Contact, invoices: &[&Summary]) -> Dialog {
    let form = request.form(format!("{}/apply-credit", path(&contact.id)), Json::Null);
    let options = invoices.iter().map(|invoice| {
        let owed = request.money(invoice.currency.of(invoice.payable()));
        (&invoice.id, format!("{} ({owed} due)", invoice_name(invoice)))
    });
    let fields = html! {
        (form.select("invoice", "Invoice", options))
        (form.text("amount", "Amount").hint("Leave it empty to apply as much as the invoice needs."))
    };
    let dialog = form.dialog("Apply credit", &Button::new("Apply").primary(), fields);
    dialog.only_if(!invoices.is_empty())
}

input! {
    struct CreditFields in "credit" {
        invoice: InvoiceId = id::<InvoiceId>(), Required;
        amount: RawAmount = AmountReader;
    }
}

pub async fn apply(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let contact = named(request, "id").await?;
    let fields = request.read(CreditFields::within, Mode::Create)?;
    let id = fields.invoice.required("invoice")?;
    let invoice = find_invoice(tx, request.location(), &id).await?;
    if invoice.details.parties.contact.as_ref() != Some(&contact.id) {
        return Err(Error::from(Refusal::OtherCustomer).into());
    }
    apply_credit(tx, &staff, &id, &ApplyCredit { amount: fields.amount.value() }).await?;
    request.done(path(&contact.id), Confirmation::CreditApplied)
}
