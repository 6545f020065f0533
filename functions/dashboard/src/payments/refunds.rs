//! Money that goes back out of a payment: what has, and the forms that send more.

use maud::{Markup, html};
use shared::access::Staff;
use shared::domain::ids::TransactionId;
use shared::domain::money::Money;
use shared::domain::reversal::{Kind, Reversal, State};
use shared::domain::transaction::{NotesPatch, Status, Transaction};
use shared::domain::user::Role;
use shared::payments::{RefundPayment, find_transaction, refund_payment, void_transaction};
use shared::{Error, Missing, Tx};
use ui::components::{Button, Consequences, Dialog, Menu, Tone, status_badge};
use web::input::Mode;
use web::input::readers::RawAmount;
use web::{Json, object};

use super::fields::RefundFields;
use super::{changed_since_seen, fingerprint, path};
use crate::error::{Answer, Result};
use crate::form::Form;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

pub fn history(request: &DashboardRequest, payment: &Transaction) -> Markup {
    html! {
        @if !payment.reversals.is_empty() {
            section.card {
                h2 { "Refunds and reversals" }
                @for reversal in &payment.reversals { (entry(request, payment, reversal)) }
            }
        }
    }
}

fn entry(request: &DashboardRequest, payment: &Transaction, reversal: &Reversal) -> Markup {
    let is_recorded = payment.gateway.is_none();
    let name = match reversal.kind {
        Kind::Refund => "Refund",
        Kind::Void => "Voided",
        Kind::Dispute => "Disputed with the bank",
        Kind::BankReturn => "Returned by the bank",
    };
    let state = match reversal.state {
        State::Done => None,
        State::Pending => Some("Pending"),
        State::Undone if reversal.kind.is_dispute() => Some("Won"),
        State::Undone if is_recorded => Some("Voided"),
        State::Undone => Some("Failed"),
    };
    let asked = request.who.location.zone.day(reversal.asked);
    let can_void = is_recorded && reversal.kind == Kind::Refund && reversal.state == State::Done;
    let amount = payment.currency.of(reversal.amount);
    let day = request.day(reversal.done.unwrap_or(asked));
    let consequences = Consequences::new(
        format!(
            "For a refund recorded by mistake. The {} counts as received again, and goes back to \
             where it was taken from. A credit note that came with it stays.",
            request.money(amount)
        ),
        "No money moves, and the customer is not emailed.",
        format!("Reports keep the refund on {day}, and take it back today."),
    );
    let action = format!("{}/void/{}", path(&payment.id), reversal.id);
    let void = request.confirmation(Role::Staff, action, "Void refund", &consequences);
    html! {
        div.entry {
            div {
                (name)
                @if let Some(state) = state { " " (status_badge(Tone::Neutral, state)) }
                div.small.muted { (day) }
            }
            span.figure { (request.money(payment.currency.of(-reversal.amount))) }
            (Menu::about(&format!("the refund of {day}")).dialog(void.only_if(can_void)))
        }
    }
}

pub fn can_refund(payment: &Transaction) -> bool {
    let left = payment.refundable();
    left.is_positive() && payment.check_reversal(Kind::Refund, left).is_ok()
}

/// At a gateway a void is a refund of the whole, which the refund's form offers already.
pub fn can_void(payment: &Transaction) -> bool {
    payment.gateway.is_none() && payment.check_reversal(Kind::Void, payment.amount).is_ok()
}

pub fn void_consequences(request: &DashboardRequest, payment: &Transaction) -> Consequences {
    let amount = request.money(payment.sum());
    let check = request.spell("check", "cheque");
    let effect = match payment.allocations().unwrap_or_default().len() {
        0 if payment.split.is_some() => "comes out of the customer's credit",
        0 => "no longer counts as received",
        1 if !payment.unallocated().is_positive() => {
            "comes off its invoice, and what it paid is owed again"
        }
        _ => {
            "comes off the customer's account. What it paid is owed again, and any credit from it is gone"
        }
    };
    Consequences::new(
        format!(
            "For a payment recorded by mistake, or a {check} that bounced. The {amount} {effect}. \
             This cannot be undone."
        ),
        "No money moves, and the customer is not emailed. Reminders can start again for what they owe.",
        format!(
            "Reports keep the payment on {}, and take it back today.",
            request.day(payment.day(&request.who.location))
        ),
    )
}

pub fn void_dialog(request: &DashboardRequest, payment: &Transaction) -> Dialog {
    let action = format!("{}/void", path(&payment.id));
    let consequences = void_consequences(request, payment);
    request
        .confirmation(Role::Staff, action, "Void payment", &consequences)
        .only_if(can_void(payment))
}

pub fn dialog(request: &DashboardRequest, payment: &Transaction, overpaid: Money) -> Dialog {
    dialog_posting_to(request, format!("{}/refund", path(&payment.id)), payment, overpaid)
}

pub fn dialog_posting_to(
    request: &DashboardRequest,
    action: String,
    payment: &Transaction,
    overpaid: Money,
) -> Dialog {
    let left = payment.refundable();
    let being_refunded = payment.net() - left;
    let spare = (payment.unallocated() - being_refunded).or_zero_if_negative() + overpaid;
    let form = request.form(action, suggested_refund(payment, spare));
    let reaches_invoices = spare < left;
    let is_on_several = payment.allocations().is_some_and(|shares| shares.len() > 1);
    let (invoices, credit_note) = match is_on_several {
        true => {
            ("its invoices, the latest first", "Add credit notes, so that it is not owed again")
        }
        false => ("its invoice", "Add a credit note, so that it is not owed again"),
    };
    let owed_again = format!("comes off {invoices}, and is owed again unless you credit it.");
    let what = match (spare.is_positive(), reaches_invoices) {
        (true, true) => {
            let spare = request.money(payment.currency.of(spare));
            format!("The first {spare} comes out of the credit. Any more {owed_again}")
        }
        (false, true) => format!("The refund {owed_again}"),
        (_, false) => {
            "It comes out of money that no invoice needs, so nothing is owed again.".into()
        }
    };
    let finality = if payment.gateway.is_some() { " This cannot be undone." } else { "" };
    let consequences = Consequences::new(
        format!("{what}{finality}"),
        "The customer is emailed about the refund, if their invoice or account has an address.",
        "Reports show the refund on the day that it is made. The payment keeps its own day.",
    );
    let fields = html! {
        (amount_field(&form, payment, overpaid))
        @if reaches_invoices { (form.check("credit_note", credit_note)) }
        (consequences)
    };
    let is_asked_for = request.query.get("open") == Some("refund");
    form.dialog("Refund", &Button::new("Refund payment").danger(), fields)
        .title("Refund payment")
        .open_if(is_asked_for)
        .only_if(can_refund(payment) || form.was_posted())
}

/// A form's first values: what no invoice needs of the payment, or else all that is left of it.
fn suggested_refund(payment: &Transaction, spare: Money) -> Json {
    let left = payment.refundable();
    let suggested = if spare.is_positive() { spare.min(left) } else { left };
    object! {"amount": Json::text(payment.currency.of(suggested).decimal())}
}

/// It also carries how the payment stood, for [`make_refund`].
fn amount_field(form: &Form<'_>, payment: &Transaction, overpaid: Money) -> Markup {
    let hint = match payment.gateway {
        Some(_) => "It goes back to the card or bank account that paid.",
        None => "This only records it. Send the money back yourself.",
    };
    html! {
        (form.seen_field(&fingerprint(payment, overpaid)))
        (form.text("amount", "Amount to refund").required(true).hint(hint))
    }
}

pub async fn refund(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let payment = find_transaction(tx, request.location(), &request.id("id")?).await?.value;
    let done = make_refund(tx, request, &staff, &payment).await?;
    request.done(path(&payment.id), done)
}

/// Carries out a refund's form, from the payment's page or from its invoice's.
pub async fn make_refund(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    payment: &Transaction,
) -> Result<Confirmation> {
    let fields = request.read(RefundFields::within, Mode::Create)?;
    // Two people who each refund the same credit would otherwise reopen an invoice.
    if let Err(changed) = changed_since_seen(request, payment).await?.finish() {
        // A second click arrives while the gateway is still answering the first.
        if is_under_way(payment, fields.amount.get()) {
            return Ok(Confirmation::RefundPending);
        }
        return Err(changed);
    }
    let command = RefundPayment {
        payment: payment.id.clone(),
        amount: fields.amount.value(),
        with_credit: fields.credit_note.value() == Some(true),
        own_key: None,
        notes: NotesPatch::default(),
    };
    Ok(match refund_payment(tx, staff, &command).await?.status {
        Status::Settled => Confirmation::Refunded,
        Status::Pending => Confirmation::RefundPending,
        Status::Failed | Status::Voided => Confirmation::RefundFailed,
    })
}

fn is_under_way(payment: &Transaction, amount: Option<&RawAmount>) -> bool {
    let amount = amount.and_then(|raw| Transaction::checked_amount(raw, payment.currency).ok());
    let mut pending = payment.reversals.iter().filter(|each| each.state == State::Pending);
    pending.any(|refund| Some(refund.amount) == amount)
}

pub async fn void(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let voided = void_transaction(tx, &request.staff()?, &request.id("id")?).await?;
    request.done(path(&voided.id), Confirmation::Voided)
}

pub async fn void_refund(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let payment = find_transaction(tx, request.location(), &request.id("id")?).await?.value;
    let refund: TransactionId = request.id("refund")?;
    if !payment.refund_ids().any(|own| *own == refund) {
        return Err(Error::NotFound(Missing::Refund).into());
    }
    void_transaction(tx, &staff, &refund).await?;
    request.done(path(&payment.id), Confirmation::Voided)
}
