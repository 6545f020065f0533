//! Why a payer is not sent on to the gateway. The messages are written for the payer.

use crate::amount_text::AmountTextError;
use crate::invoice::Standing;
use crate::language::Language;
use crate::limits;
use crate::money::{Amount, MoneyError};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.words(Language::English))]
pub enum PayRefusal {
    NotPayable(Standing),
    Method,
    Unreadable(AmountTextError),
    Inexact(MoneyError),
    NotPositive,
    MustPayInFull(Amount),
    /// With what is due now.
    MustPayWholeParts(Amount),
    BelowMinimum(Amount),
    OverMaximum(Amount),
    OverBalance(Amount),
    /// The rest would be less than the gateway can charge, which is this.
    LeavesTooLittle(Amount),
    /// The gateway cannot charge this amount.
    GatewayAmount,
    /// Trying again will not help. The gateway's reason is for the merchant, and not for the payer.
    GatewayRefused(String),
    TooManyAttempts,
    TooManyPayments,
    EarlierPaymentArrived,
    /// The gateway would not say whether an earlier page has taken money. Its reason is for the merchant.
    EarlierPaymentUnknown(Option<String>),
    Overtaken,
    NothingChosen,
    TooManyInvoices,
    MixedCurrencies,
    /// The box that agrees to automatic payment was not ticked.
    NoConsent,
    TooManySetups,
}

impl PayRefusal {
    pub fn words(&self, language: Language) -> String {
        let with = |key, amount: &Amount| language.say(key, &[&language.amount(*amount)]);
        let plain = |key| language.text(key).to_owned();
        match self {
            Self::NotPayable(standing) => {
                language.say("refused.standing", &[&standing.words(language)])
            }
            Self::Method => plain("refused.method"),
            Self::Unreadable(AmountTextError::Unreadable) => plain("refused.unreadable"),
            Self::Unreadable(AmountTextError::Ambiguous) => plain("refused.ambiguous"),
            Self::Inexact(MoneyError::TooPrecise { value, currency }) => language.say(
                "refused.decimals",
                &[&language.number(*value), currency, &currency.decimals()],
            ),
            Self::Inexact(MoneyError::TooLarge(most)) => with("refused.too_large", most),
            Self::NotPositive => plain("refused.not_positive"),
            Self::MustPayInFull(amount) => with("refused.in_full", amount),
            Self::MustPayWholeParts(amount) => with("refused.whole_parts", amount),
            Self::BelowMinimum(amount) => with("refused.minimum", amount),
            Self::OverMaximum(amount) => with("refused.maximum", amount),
            Self::OverBalance(amount) => with("refused.over_balance", amount),
            Self::LeavesTooLittle(amount) => with("refused.rest", amount),
            Self::GatewayAmount => plain("refused.gateway_amount"),
            Self::GatewayRefused(_) => plain("refused.gateway"),
            Self::TooManyAttempts => {
                language.say("refused.attempts", &[&limits::ATTEMPTS_PER_HOUR])
            }
            Self::TooManyPayments => plain("refused.payments"),
            Self::EarlierPaymentArrived => plain("refused.earlier"),
            Self::EarlierPaymentUnknown(_) => plain("refused.earlier_unknown"),
            Self::Overtaken => plain("refused.overtaken"),
            Self::NothingChosen => plain("refused.nothing_chosen"),
            Self::TooManyInvoices => {
                language.say("refused.invoices", &[&limits::INVOICES_PER_CHECKOUT])
            }
            Self::MixedCurrencies => plain("refused.currencies"),
            Self::NoConsent => plain("refused.consent"),
            Self::TooManySetups => plain("refused.setups"),
        }
    }
}
