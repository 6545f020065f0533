//! What the forms for a payment and for a refund ask, on an invoice's page and on their own.

use std::fmt::Display;

use jiff::civil::Date;
use shared::domain::language::Language;
use shared::domain::transaction::Means;
use web::input;
use web::input::readers::{AmountReader, DAY, Flag, OneOf, RawAmount, Text};

const OFFERED_MEANS: [Means; 7] = [
    Means::Check,
    Means::WireTransfer,
    Means::Cash,
    Means::CreditCard,
    Means::DirectDebit,
    Means::Paypal,
    Means::Other,
];

pub fn means_options() -> impl Iterator<Item = (&'static str, impl Display)> {
    OFFERED_MEANS.into_iter().map(|means| (means.name(), means.words(Language::English)))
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
