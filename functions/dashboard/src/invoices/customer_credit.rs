//! The customer's credit on an invoice's page: for this invoice, or from it for their others.

use maud::{Markup, html};
use shared::Tx;
use shared::access::Staff;
use shared::domain::contact::Contact;
use shared::domain::customer_statement::Customer;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Invoice, Summary};
use shared::domain::language::Language;
use shared::domain::money::{Amount, Money};
use shared::invoices::{customer_books, is_chasing_paused};
use shared::payments::{ApplyCredit, Credit, apply_credit, credits_of, usable_credit};
use ui::components::Notice;
use web::input::Mode;
use web::input::readers::{AmountReader, RawAmount};
use web::{Json, input};

use super::page::path;
use crate::error::Result;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

/// The oldest open invoices that an overpayment is offered for.
const OTHER_INVOICES: usize = 10;

/// Payments whose credit surely fits into one commit, whichever invoices it comes off.
const PAYMENTS_AT_ONCE: usize = 5;

pub async fn offer(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: Option<&Contact>,
) -> Result<Markup> {
    let overpaid = invoice.currency.of(invoice.account.overpaid());
    let takes_credit = invoice.check_credit(&request.who.location, request.today()).is_ok();
    match contact {
        Some(contact) if overpaid.money.is_positive() => {
            for_others(request, invoice, contact).await
        }
        Some(contact) if takes_credit => for_this(request, invoice, contact).await,
        None if overpaid.money.is_positive() => Ok(html! {
            (Notice::warning(format!("{} more was paid than is owed. Refund it under Payments.", request.money(overpaid))))
        }),
        _ => Ok(html! {}),
    }
}

/// What can be applied now, in the invoice's currency, the oldest payment's first.
async fn usable(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: &Contact,
) -> Result<Vec<Credit>> {
    let mut credits = credits_of(&request.app, &request.who.location, &contact.id).await?;
    credits.retain(|credit| credit.payment.currency == invoice.currency);
    Ok(credits)
}

async fn for_this(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: &Contact,
) -> Result<Markup> {
    let credits = usable(request, invoice, contact).await?;
    let credit = usable_credit(&credits, invoice.currency);
    let today = request.today();
    let is_paused = invoice.is_paused_on(today) || contact.details.pause.holds_on(today);
    let is_held = credit.is_positive()
        && !is_paused
        && is_chasing_paused(&request.app, invoice, today).await?;
    Ok(html! {
        @if credit.is_positive() {
            (Notice::good(html! {
                p { "This customer has " (request.money(invoice.currency.of(credit))) " of credit."
                    @if is_held { " It would pay this invoice in full, so no reminder or late fee goes." }
                }
                div.buttons { (button(request, path(invoice, "apply-credit"), invoice.payable(), &credits)) }
            }))
        }
    })
}

async fn for_others(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: &Contact,
) -> Result<Markup> {
    let credits = usable(request, invoice, contact).await?;
    let credit = usable_credit(&credits, invoice.currency);
    let customer = Customer::Contact(contact.id.clone());
    let books = customer_books(&request.app, request.location(), &customer).await?;
    let mut others = books.open_invoices(request.today());
    others.retain(|other| other.currency == invoice.currency && other.payable().is_positive());
    Ok(html! {
        (Notice::good(html! {
            p {
                (request.money(invoice.currency.of(invoice.account.overpaid()))) " more was paid than is owed. "
                "That is the customer's credit. "
                @if !credit.is_positive() {
                    "It cannot be applied while it is being refunded, or if it was paid before an import."
                } @else if others.is_empty() {
                    "They have no other open invoice, so it waits for their next one, unless you refund it."
                } @else {
                    "It can go towards their other open invoices."
                }
            }
            @if credit.is_positive() {
                @for other in others.iter().take(OTHER_INVOICES) { (other_entry(request, invoice, other, &credits)) }
                @if others.len() > OTHER_INVOICES { p.small.aside { "These are the oldest " (OTHER_INVOICES) "." } }
            }
        }))
    })
}

fn other_entry(
    request: &DashboardRequest,
    invoice: &Invoice,
    other: &Summary,
    credits: &[Credit],
) -> Markup {
    let action = path(invoice, &format!("give-credit/{}", other.id));
    let number = other.shown_number().filter(|_| other.title.is_some());
    html! {
        div.spaced {
            a href=(request.url(format_args!("/invoices/{}", other.id))) { bdi { (other.name(Language::English)) } }
            @if let Some(number) = number { " " bdi.small.whole { (number) } }
            div.small {
                (request.money(other.currency.of(other.payable()))) " left to pay"
                @if let Some(due) = other.next_due() { ", due " (request.day(due)) }
            }
            div.aside { (button(request, action, other.currency.of(other.payable()), credits)) }
        }
    }
}

/// It carries its amount, so that it applies what it says or nothing. If that takes more payments
/// than one commit may hold, it names none, and applies as much as fits.
fn button(request: &DashboardRequest, action: String, owed: Amount, credits: &[Credit]) -> Markup {
    let amount = owed.currency.of(usable_credit(credits, owed.currency).min(owed.money));
    let at_once: Money = credits.iter().take(PAYMENTS_AT_ONCE).map(|credit| credit.amount).sum();
    let fields = html! {
        @if amount.money <= at_once {
            input type="hidden" name="amount" value=(amount.decimal());
            button { "Apply " (request.money(amount)) " of credit" }
        } @else {
            button { "Apply credit" }
            p.small.muted { "It comes from many payments. If some is left, press again." }
        }
    };
    html! { @if request.is_staff() { (request.form(action, Json::Null).around(fields)) } }
}

input! {
    struct CreditFields in "credit" {
        amount: RawAmount = AmountReader;
    }
}

pub async fn apply(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    id: &InvoiceId,
) -> Result<Confirmation> {
    let amount = request.read(CreditFields::within, Mode::Create)?.amount.value();
    apply_credit(tx, staff, id, &ApplyCredit { amount }).await?;
    Ok(Confirmation::CreditApplied)
}
