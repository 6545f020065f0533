//! The ways in which the product can disagree with the model.

use std::fmt;

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Failure {
    /// No order of the calls gives the answers that came
    WrongAnswer,
    /// A 5xx, or a worker's error, without an injected fault
    ServerError,
    /// An invoice lacks an edit that was acknowledged
    LostEdit,
    /// An invoice says what was asked, but its state or money is wrong
    WrongBalance,
    /// An invoice's parts, or what is due of them, are wrong although its balance is right
    WrongParts,
    /// A part is not in the bucket of its date
    WrongAgeing,
    /// A quote is not what any order of the calls gives
    WrongQuote,
    QuoteInvoicedTwice,
    PaymentBookedTwice,
    /// A customer's payments, invoices or credit are not what any order of the calls gives
    WrongAccount,
    /// Two people applied credit at once, and the invoices hold more than the payments gave
    CreditSpentTwice,
    /// A statement does not close at its customer's net ageing, or that is wrong
    WrongStatement,
    /// An invoice has two gateway pages that can take money
    TwoOpenPages,
    /// Stripe has taken more for an invoice than it asks for
    ChargedTwice,
    /// The customer never agreed, or their consent had ended
    ChargedWithoutConsent,
    /// No mail of an earlier day announced that much
    ChargedWithoutNotice,
    /// It was not due, or was paid another way, credited, void, paused or refunded
    ChargedWhenNotOwed,
    TooManyRetries,
    /// An invoice is open after a quiet time, although its customer pays automatically
    NotCharged,
    /// A statement's entry is stored or booked twice, or not at all
    WrongTransfer,
    /// The journal's account for the gateway is not the money at Stripe
    WrongGatewayAccount,
    /// A create, a series or a quote made too many invoices, or too few
    WrongInvoices,
    /// A mail or webhook
    MissingMessage,
    UnexpectedMessage,
    RepeatedMail,
    UnexpectedReminder,
    /// A fee, a reminder or news from Stripe is left after the workers have caught up
    WorkLeftUndone,
    WrongList,
    /// A report of a period is not what it was when the closing was acknowledged
    ClosedPeriodMoved,
    /// A merchant saw what is the other's
    Leak,
    /// `duebook verify` found a problem
    BrokenBooks,
}

impl Failure {
    pub fn because(self, detail: impl Into<String>) -> anyhow::Error {
        anyhow::Error::msg(detail.into()).context(self)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().expect("no variant is hidden");
        f.write_str(&value.get_name().replace('-', " ").to_uppercase())
    }
}

/// Ends the episode with that failure unless the condition holds.
macro_rules! require {
    ($condition:expr, $failure:ident, $($detail:tt)+) => {
        if !$condition {
            return Err($crate::failure::Failure::$failure.because(format!($($detail)+)));
        }
    };
}
pub(crate) use require;
