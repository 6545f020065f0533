//! What is asked before a payment is recorded that looks like a mistake.
//!
//! The form is refused with a sentence for each doubt, and a box to tick. The box's value names
//! those sentences, so a tick counts for nothing else.

use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};
use maud::{Markup, html};
use shared::domain::customer_books::CustomerBooks;
use shared::domain::ids::{Id, TransactionId};
use shared::domain::invoice::Summary;
use shared::domain::money::Amount;
use shared::domain::transaction::{Status, Transaction};
use shared::secrets::hash;
use ui::components::Notice;

use super::{invoice_name, means_and_reference};
use crate::error::{FormError, FormErrors, Spot};
use crate::form::Form;
use crate::request::DashboardRequest;

/// The name of the box.
const CONFIRMED: &str = "confirmed";

/// The name of the field that says which payments there were when the form was opened.
const KNOWN: &str = "known_payments";

/// A payment bears a time from before its commit, by another machine's clock.
const CLOCK_MARGIN: SignedDuration = SignedDuration::from_mins(1);

/// The most payments that a doubt describes.
const DESCRIBED: usize = 3;

pub struct Doubts<'a> {
    request: &'a DashboardRequest,
    sentences: Vec<String>,
}

impl<'a> Doubts<'a> {
    pub fn new(request: &'a DashboardRequest) -> Self {
        Self { request, sentences: Vec::new() }
    }

    /// `payments` are those that [`known_payments`] or [`known_to_customer`] would be given now.
    pub fn if_others_came<'p>(&mut self, payments: impl IntoIterator<Item = &'p Transaction>) {
        let request = self.request;
        let mut known = request.field(KNOWN).split(' ');
        let Some(Ok(since)) = known.next().map(str::parse::<Timestamp>) else { return };
        let known: Vec<&str> = known.collect();
        let is_new = |payment: &&Transaction| {
            let stands = payment.net().is_positive() || payment.status == Status::Pending;
            let is_unknown =
                payment.stamps.created.at >= since && !known.contains(&payment.id.as_str());
            is_unknown && stands && payment.refund_of.is_none()
        };
        let describe = |payment: &&Transaction| {
            format!("{} ({})", request.money(payment.sum()), means_and_reference(request, payment))
        };
        let new: Vec<_> = payments.into_iter().filter(is_new).collect();
        let described = new.iter().take(DESCRIBED).map(describe).collect::<Vec<_>>().join(", ");
        let what = match new.len() {
            0 => return,
            1 => format!("a payment of {described} was"),
            count if count <= DESCRIBED => format!("payments of {described} were"),
            count => format!("{count} payments were"),
        };
        self.sentences.push(format!(
            "Since you opened this form, {what} recorded. Yours would be recorded as well."
        ));
    }

    pub fn if_recorded_before(&mut self, books: &CustomerBooks, amount: Amount) {
        let reference = self.request.field("reference");
        if books.has_payment_like(amount, reference) {
            let amount = self.request.money(amount);
            self.sentences.push(format!(
                "A payment of {amount} with the reference {reference} is recorded already. \
                 This would be a second one."
            ));
        }
    }

    /// `fate` completes a sentence that starts with the excess.
    pub fn more_than_owed(&mut self, owed: Amount, excess: Amount, fate: &str) {
        let request = self.request;
        let reason = match owed.money.is_positive() {
            true => format!("This is more than the {} that is owed.", request.money(owed)),
            false => "Nothing is owed.".into(),
        };
        self.sentences.push(format!("{reason} {} {fate}.", request.money(excess)));
    }

    /// For a payment that is too much only together with a bank debit that has not arrived yet.
    pub fn more_than_left(&mut self, pending: Amount, excess: Amount, fate: &str) {
        let pending = self.request.money(pending);
        let excess = self.request.money(excess);
        self.sentences.push(format!(
            "A bank payment of {pending} is on its way. Once it arrives, {excess} {fate}."
        ));
    }

    /// `invoices` are those that the payment goes to.
    pub fn if_before_issue<'i>(
        &mut self,
        day: Date,
        invoices: impl IntoIterator<Item = &'i Summary>,
    ) {
        let dated = invoices.into_iter().filter_map(|invoice| Some((invoice.issued?, invoice)));
        let later = dated.filter(|(issued, _)| day < *issued);
        let Some((issued, invoice)) = later.min_by_key(|(issued, _)| *issued) else { return };
        let day = self.request.day(day);
        let issued = self.request.day(issued);
        let name = invoice_name(invoice);
        self.sentences.push(format!(
            "It is dated before invoice {name} was issued, on {issued}. \
             Your reports will show the money as received on {day}."
        ));
    }

    /// All of them, unless each has been confirmed.
    pub fn unconfirmed(self) -> FormErrors {
        let confirmed: Vec<&str> = self.request.field(CONFIRMED).split(' ').collect();
        let is_confirmed = |sentence: &String| confirmed.contains(&key(sentence).as_str());
        let mut errors = FormErrors::default();
        if !self.sentences.iter().all(is_confirmed) {
            self.sentences.iter().for_each(|sentence| errors.add(CONFIRMED, sentence));
        }
        errors
    }
}

fn key(sentence: &str) -> String {
    hash(&[sentence])
}

fn is_doubt(error: &FormError) -> bool {
    error.spot == Spot::from(CONFIRMED)
}

/// The request to render a page with, so that its top does not repeat the question as errors.
pub fn left_out_of_news(request: &DashboardRequest) -> DashboardRequest {
    let mut others = FormErrors::default();
    for error in request.errors.iter().filter(|error| !is_doubt(error)) {
        others.push(error.clone());
    }
    let mut request = request.clone();
    request.errors = others;
    request
}

/// The doubts for which the form was refused. Refused for something else, it keeps an earlier tick.
pub fn question(request: &DashboardRequest, form: &Form<'_>) -> Markup {
    if !form.was_posted() {
        return html! {};
    }
    let doubts = request.errors.iter().filter(|error| is_doubt(error));
    let sentences: Vec<&str> = doubts.map(|doubt| doubt.beside("", false)).collect();
    if sentences.is_empty() {
        return html! { input type="hidden" name=(CONFIRMED) value=(request.field(CONFIRMED)); };
    }
    let keys: Vec<String> = sentences.iter().map(|sentence| key(sentence)).collect();
    let content = html! {
        div #doubts {
            p { strong { "Is this right? Nothing is recorded yet." } }
            ul { @for sentence in sentences { li { (sentence) } } }
        }
        label.check {
            input type="checkbox" name=(CONFIRMED) value=(keys.join(" ")) aria-describedby="doubts" autofocus;
            "Yes, record this payment"
        }
    };
    html! { (Notice::warning(content).announced()) }
}

/// For a form that knows of just these payments.
pub fn known_payments<'a>(
    form: &Form<'_>,
    ids: impl IntoIterator<Item = &'a TransactionId>,
) -> Markup {
    known_field(form, Timestamp::UNIX_EPOCH, ids)
}

/// For a form that knows of all the customer's payments so far.
pub fn known_to_customer(
    request: &DashboardRequest,
    form: &Form<'_>,
    books: &CustomerBooks,
) -> Markup {
    let since = request.app.now() - CLOCK_MARGIN;
    let recent = books.payments.iter().filter(|payment| payment.stamps.created.at >= since);
    known_field(form, since, recent.map(|payment| &payment.id))
}

/// It knows of all from before `since`, and of these. Shown again, it learns of no others.
fn known_field<'a>(
    form: &Form<'_>,
    since: Timestamp,
    ids: impl IntoIterator<Item = &'a TransactionId>,
) -> Markup {
    let mut value = form.value(KNOWN);
    if value.is_empty() {
        value = ids.into_iter().fold(since.to_string(), |known, id| format!("{known} {id}"));
    }
    html! { input type="hidden" name=(KNOWN) value=(value); }
}
