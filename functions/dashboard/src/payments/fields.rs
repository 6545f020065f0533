//! What the forms for a payment and for a refund ask, on an invoice's page and on their own.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::language::Language;
use shared::domain::money::Currency;
use shared::domain::transaction::Means;
use web::input;
use web::input::readers::{AmountReader, DAY, Flag, OneOf, RawAmount, Text};

use crate::form::Form;
use crate::request::DashboardRequest;

const OFFERED_MEANS: [Means; 7] = [
    Means::Check,
    Means::WireTransfer,
    Means::Cash,
    Means::CreditCard,
    Means::DirectDebit,
    Means::Paypal,
    Means::Other,
];

pub fn means_options(
    request: &DashboardRequest,
) -> impl Iterator<Item = (&'static str, &'static str)> {
    let option = |means: Means| (means.name(), request.means(means.words(Language::English)));
    OFFERED_MEANS.into_iter().map(option)
}

/// The controls for [`PaymentFields`].
pub fn payment_controls(request: &DashboardRequest, form: &Form<'_>, currency: Currency) -> Markup {
    let example = request.spell("Such as the check number.", "Such as the cheque number.");
    html! {
        div.row {
            (form.text("amount", &format!("Amount received ({currency})")).required(true))
            (form.input("date", "date", "Payment date").required(true))
        }
        div.row {
            (form.select("means", "Payment method", means_options(request)))
            (form.text("reference", "Reference").hint(example))
        }
        (form.text("description", "Note"))
    }
}

input! {
    pub struct PaymentFields in "payment" {
        amount: RawAmount = AmountReader, Required;
        date: Date = DAY;
        means: Means = OneOf(&OFFERED_MEANS, Means::name);
        reference: String = Text(0, 255);
        description: String = Text(0, 64);
    }
}

input! {
    pub struct RefundFields in "refund" {
        amount: RawAmount = AmountReader, Required;
        credit_note: bool = Flag;
    }
}
