//! An invoice's credit notes, and making one for an amount or for chosen lines.

use maud::{Markup, html};
use render::figures::tax_name;
use shared::access::Staff;
use shared::domain::credit_note::{CreditNote, LineCredit};
use shared::domain::invoice::Invoice;
use shared::domain::items::Line;
use shared::domain::language::Language::English;
use shared::domain::money::Money;
use shared::domain::refusal::Refusal;
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::{Error, Tx};
use ui::components::{Button, Consequences, Dialog};
use web::input::readers::{AmountReader, Flag, QUANTITY, RawAmount, Text, money};
use web::input::{Mode, Reader, Required};
use web::{Errors, Json, input, object};

use super::page::path;
use crate::error::{DashboardError, FormError, FormErrors, Result, Spot};
use crate::form::Form;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

pub fn credit_notes(request: &DashboardRequest, invoice: &Invoice, notes: &[CreditNote]) -> Markup {
    html! {
        @if !notes.is_empty() {
            section.card {
                h2 { "Credit notes" }
                @for note in notes {
                    @let url = request.urls.credit_note_document(&invoice.id, &note.id, "pdf");
                    div.entry {
                        div {
                            a href=(url) { bdi { (note.number) } }
                            div.small.muted {
                                (request.day(note.issued))
                                @if let Some(reason) = &note.reason { " · " bdi { (reason) } }
                            }
                        }
                        span.figure { (request.money(note.currency.of(note.total))) }
                    }
                }
            }
        }
    }
}

pub fn amount_dialog(request: &DashboardRequest, invoice: &Invoice) -> Dialog {
    let values = object! {"send_email": invoice.details.delivery.email.is_some()};
    let form = request.form(path(invoice, "credit"), values);
    let most = invoice.currency.of(invoice.creditable(&request.who.location, request.today()));
    let fields = html! {
        (left_by_rate(request, invoice))
        (form.text("amount", "Amount to credit").required(true).hint(format!("With tax, and at most {}.", request.money(most))))
        (ending(&form))
    };
    form.dialog("Credit an amount", &submit(), fields)
}

pub fn lines_dialog(request: &DashboardRequest, invoice: &Invoice) -> Dialog {
    let mut values = object! {"send_email": invoice.details.delivery.email.is_some()};
    for line in &invoice.items.lines {
        values.set(&quantity_control(line), Json::text(line.quantity.normalize()));
    }
    let form = request.form(path(invoice, "credit-lines"), values);
    let lines = request.figures(invoice).map(|figures| figures.lines).unwrap_or_default();
    let charged: Vec<String> = lines
        .iter()
        .map(|line| {
            let tax = line
                .tax
                .as_ref()
                .filter(|_| !invoice.items.tax_included)
                .map(|tax| format!(", plus {tax} tax"));
            format!(
                "{} × {} = {}{}",
                line.quantity,
                line.price,
                line.amount,
                tax.unwrap_or_default()
            )
        })
        .collect();
    let fields = html! {
        (left_by_rate(request, invoice))
        p.small.muted.aside { "A line is credited for what was charged for it, with its discounts and its tax." }
        @for (place, line) in invoice.items.lines.iter().enumerate() {
            @let name = if line.description.is_empty() { "Item" } else { &line.description };
            div.choice role="group" aria-label=(name) {
                (form.check(&line_control(line), name).hint(charged.get(place).cloned().unwrap_or_default()))
                (form.text(quantity_control(line), "Quantity"))
            }
        }
        (form.refusal_at("lines"))
        (ending(&form))
    };
    form.dialog("Credit lines", &submit(), fields)
}

fn line_control(line: &Line) -> String {
    format!("line_{}", line.id)
}

fn quantity_control(line: &Line) -> String {
    format!("quantity_{}", line.id)
}

fn ending(form: &Form<'_>) -> Markup {
    html! {
        (form.text("reason", "Reason"))
        (form.check("send_email", "Email it to the customer"))
        (Consequences::new(
            "The credit note gets its own number, and cannot be changed or deleted.",
            "The customer owes that much less. No money is sent back.",
            "It lowers your sales and your tax today.",
        ))
    }
}

fn submit() -> Button {
    Button::new("Issue the credit note").primary()
}

fn left_by_rate(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let currency = invoice.currency;
    let rates = invoice.account.book.left_to_credit().by_rate();
    html! {
        @for rate in rates.iter().filter(|rate| rate.net != Money::ZERO) {
            p.small {
                @if let Some(tax) = &rate.tax {
                    "Left at " bdi { (tax_name(tax, English)) } ": " (request.money(currency.of(rate.net)))
                    " plus " (request.money(currency.of(rate.amount))) " tax"
                } @else {
                    "Left without tax: " (request.money(currency.of(rate.net)))
                }
            }
        }
    }
}

input! {
    struct AmountFields in "credit" {
        amount: RawAmount = AmountReader, Required;
    }
}

pub async fn credit_amount(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    invoice: &Invoice,
) -> Result<Confirmation> {
    let fields = request.read(AmountFields::within, Mode::Create)?;
    let mut errors = Errors::default();
    let amount = money("amount", &fields.amount, invoice.currency, false, &mut errors);
    errors.finish()?;
    let credit = credit_of(request, Credited::Amount(amount.required("amount")?))?;
    credit_invoice(tx, staff, &invoice.id, &credit).await?;
    Ok(Confirmation::Credited)
}

pub async fn credit_lines(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    invoice: &Invoice,
) -> Result<Confirmation> {
    let is_chosen = |line: &&Line| request.field(&line_control(line)) == "1";
    let chosen: Vec<&Line> = invoice.items.lines.iter().filter(is_chosen).collect();
    let credits = line_credits(request, &chosen)?;
    let credit = credit_of(request, Credited::Lines(credits.clone()))?;
    match credit_invoice(tx, staff, &invoice.id, &credit).await {
        Ok(_) => Ok(Confirmation::Credited),
        Err(Error::Refused(problems)) => {
            let mut errors = FormErrors::default();
            for problem in problems {
                let spot = spot_of(&problem.refusal, &chosen, &credits);
                errors.push(FormError::refused(spot, &problem.refusal));
            }
            Err(DashboardError::Invalid(errors))
        }
        Err(other) => Err(other.into()),
    }
}

/// The form has no amount, so a refusal stands under the lines unless it is about one quantity.
fn spot_of(refusal: &Refusal, chosen: &[&Line], credits: &[LineCredit]) -> Spot {
    for (line, credit) in chosen.iter().zip(credits) {
        let is_changed = credit.quantity.is_some_and(|quantity| quantity != line.quantity);
        if is_changed && *refusal == Refusal::CreditQuantity(line.quantity) {
            return Spot::Control(quantity_control(line));
        }
    }
    Spot::from("lines")
}

/// Without a quantity, the whole line is credited.
fn line_credits(request: &DashboardRequest, chosen: &[&Line]) -> Result<Vec<LineCredit>> {
    let mut errors = FormErrors::default();
    if chosen.is_empty() {
        errors.add("lines", "Choose at least one line to credit.");
    }
    let mut credits = Vec::new();
    for line in chosen {
        let control = quantity_control(line);
        let typed = Some(request.field(&control)).filter(|typed| !typed.is_empty());
        match typed.map(|typed| QUANTITY.read(&Json::text(typed))).transpose() {
            Ok(quantity) => credits.push(LineCredit { line: line.id, quantity }),
            Err(_) => {
                errors.add(control.as_str(), "Write the quantity as a number, like 2 or 1.5.")
            }
        }
    }
    errors.finish()?;
    Ok(credits)
}

input! {
    struct NoteFields in "credit" {
        reason: String = Text(0, 250);
        send_email: bool = Flag;
    }
}

fn credit_of(request: &DashboardRequest, what: Credited) -> Result<Credit> {
    let fields = request.read(NoteFields::within, Mode::Create)?;
    let send = fields.send_email.value() == Some(true);
    Ok(Credit { what, reason: fields.reason.value(), send })
}
