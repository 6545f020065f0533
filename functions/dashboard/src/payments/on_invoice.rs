//! The dialog that records a payment on one invoice.

use std::slice::from_ref;
use std::sync::Arc;

use jiff::civil::Date;
use maud::html;
use shared::Tx;
use shared::access::Staff;
use shared::domain::contact::Contact;
use shared::domain::customer_statement::Customer;
use shared::domain::invoice::{Action, Invoice};
use shared::domain::money::{Amount, Money};
use shared::domain::transaction::{Means, NotesPatch};
use shared::invoices::customer_books;
use shared::payments::{RecordPayment, received_on, record_payment, transactions_of};
use ui::components::{Button, Dialog};
use web::input::{Mode, Required};
use web::{Json, object};

use super::doubts::{self, Doubts};
use super::fields::{PaymentFields, payment_controls};
use crate::error::Result;
use crate::invoices::schedule::due_in_words;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

const LABEL: &str = "Record payment";

/// It offers itself while the invoice expects money, and also after it was refused, whatever has
/// become of the invoice. So render it without a condition.
pub fn dialog(request: &DashboardRequest, invoice: &Invoice, contact: Option<&Contact>) -> Dialog {
    let proposed = invoice.parts().asked_first(request.today()).unwrap_or(unpaid(invoice));
    let values = object! {
        "amount": Json::text(invoice.currency.of(proposed).decimal()),
        "date": Json::text(request.today()),
        "means": Means::WireTransfer.name(),
    };
    let form = request.form(format!("/invoices/{}/record", invoice.id), values);
    let debits = invoice.pending.iter().map(|(debit, _)| debit);
    let fields = html! {
        @if let Some(contact) = contact.filter(|contact| !contact.deleted) {
            @let query = format!("contact_id={}&currency={}", contact.id, invoice.currency);
            p.small.muted {
                "One " (request.spell("check", "cheque")) " for several invoices? "
                a href=(request.url(format_args!("/payments/new?{query}"))) { "Receive it for all of them at once" }
                "."
            }
        }
        @if let Some(due) = due_in_words(request, invoice) {
            p.small.muted { "By its payment plan: " (due) ". " (request.money(invoice.remaining())) " is left in all." }
        }
        (doubts::known_payments(&form, invoice.account.transactions.iter().chain(debits)))
        (payment_controls(request, &form, invoice.currency))
        @if let Some(address) = invoice.payers_address() {
            p.small.muted { "A receipt is emailed to " (address.email) "." }
        }
        (doubts::question(request, &form))
    };
    let is_allowed = invoice.allows(Action::RecordPayment, &request.who.location, request.today());
    let is_expected =
        is_allowed && (invoice.is_owed() || invoice.account.written_off.is_positive());
    let dialog = form.dialog(LABEL, &Button::new(LABEL).primary(), fields);
    dialog.only_if(is_expected || form.was_posted())
}

/// What was written off can still be paid.
fn unpaid(invoice: &Invoice) -> Money {
    (invoice.account.balance() + invoice.account.written_off).or_zero_if_negative()
}

pub async fn record(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    invoice: &Invoice,
) -> Result<Confirmation> {
    let fields = request.read(PaymentFields::within, Mode::Create)?;
    let amount = fields.amount.required("amount")?;
    let received = fields.date.value().and_then(|day| received_on(tx, &staff.location, day));
    let notes = NotesPatch {
        means: fields.means,
        reference: fields.reference,
        description: fields.description,
        ..NotesPatch::default()
    };
    let command =
        RecordPayment { received, notes, ..RecordPayment::new(Some(invoice.id.clone()), amount) };
    // The core's refusals come before any question. A question drops all that it has staged.
    let payment = record_payment(tx, staff, &command).await?;
    let doubts =
        doubts_about(request, invoice, payment.sum(), payment.day(&staff.location)).await?;
    doubts.unconfirmed().finish()?;
    Ok(Confirmation::Recorded)
}

/// `invoice` is as it was before the payment.
async fn doubts_about<'a>(
    request: &'a DashboardRequest,
    invoice: &Invoice,
    amount: Amount,
    day: Date,
) -> Result<Doubts<'a>> {
    let app = &request.app;
    let summary = invoice.summary();
    let earlier = transactions_of(app, request.location(), from_ref(invoice)).await?;
    let mut doubts = Doubts::new(request);
    doubts.if_others_came(earlier.iter().filter(|payment| {
        let is_debit = invoice.pending.iter().any(|(debit, _)| *debit == payment.id);
        is_debit || invoice.account.transactions.contains(&payment.id)
    }));

    let mut books = customer_books(app, request.location(), &Customer::of(&summary)).await?;
    books.payments.extend(earlier.into_iter().map(Arc::new));
    doubts.if_recorded_before(&books, amount);

    let undone_fees = invoice.fees_undone_by_paying_on(day);
    let owed = (unpaid(invoice) - undone_fees).or_zero_if_negative();
    let fate = match invoice.details.parties.contact {
        Some(_) => "becomes their credit",
        None => "stays on this invoice as an overpayment, which you can refund",
    };
    let currency = invoice.currency;
    let excess = amount.money - owed;
    let excess_later = excess + summary.pending;
    if excess.is_positive() {
        doubts.more_than_owed(currency.of(owed), currency.of(excess), fate);
    } else if excess_later.is_positive() {
        doubts.more_than_left(currency.of(summary.pending), currency.of(excess_later), fate);
    }
    doubts.if_before_issue(day, [&summary]);
    Ok(doubts)
}
