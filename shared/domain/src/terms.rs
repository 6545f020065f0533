//! How an invoice may be paid on its pay page.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::money::{Amount, Money};
use crate::refusal::PayRefusal;
use crate::transaction::Method;
use crate::{Given, is_default};

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Terms {
    pub accepts_card: bool,
    pub accepts_bank: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub allow_partial: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub allow_overpayment: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub minimum: Money,
    /// Zero, like none, sets no maximum.
    pub maximum: Option<Money>,
    pub late_fee: Option<Money>,
    /// A percentage of what is overdue, on top of the fixed fee.
    pub late_fee_rate: Option<Decimal>,
    #[serde(skip_serializing_if = "is_default")]
    pub late_fee_monthly: bool,
}

#[derive(Clone, Debug, Default)]
pub struct TermsPatch {
    pub accepts_card: Given<bool>,
    pub accepts_bank: Given<bool>,
    pub allow_partial: Given<bool>,
    pub allow_overpayment: Given<bool>,
    pub minimum: Given<Money>,
    pub maximum: Given<Money>,
    pub late_fee: Given<Money>,
    pub late_fee_rate: Given<Decimal>,
    pub late_fee_monthly: Given<bool>,
}

impl TermsPatch {
    pub fn apply(&self, terms: &mut Terms) {
        self.accepts_card.set_or_reset(&mut terms.accepts_card);
        self.accepts_bank.set_or_reset(&mut terms.accepts_bank);
        self.allow_partial.set_or_reset(&mut terms.allow_partial);
        self.allow_overpayment.set_or_reset(&mut terms.allow_overpayment);
        self.minimum.set_or_reset(&mut terms.minimum);
        self.maximum.set(&mut terms.maximum);
        self.late_fee.set(&mut terms.late_fee);
        self.late_fee_rate.set(&mut terms.late_fee_rate);
        self.late_fee_monthly.set_or_reset(&mut terms.late_fee_monthly);
    }
}

impl Terms {
    pub fn accepts(&self, method: Method) -> bool {
        match method {
            Method::Card => self.accepts_card,
            Method::Bank => self.accepts_bank,
            Method::Cash => false,
        }
    }

    pub fn ceiling(&self) -> Option<Money> {
        self.maximum.filter(|maximum| maximum.is_positive())
    }

    /// The least and the most that one payment may be. The terms never leave an invoice without a
    /// way to be paid: the last payment may be below the minimum, and where part payments are off,
    /// the whole balance may be above the maximum.
    pub fn range(&self, payable: Amount) -> (Money, Money) {
        let balance = payable.money;
        let least =
            if self.allow_partial { self.minimum.max(Money(1)).min(balance) } else { balance };
        let most = if self.allow_overpayment { payable.currency.largest() } else { balance };
        let most = self.ceiling().map_or(most, |ceiling| ceiling.min(most));
        (least, most.max(least))
    }

    pub fn check(&self, amount: Money, payable: Amount) -> Result<(), PayRefusal> {
        let (least, most) = self.range(payable);
        let currency = payable.currency;
        if !amount.is_positive() {
            Err(PayRefusal::NotPositive)
        } else if amount < payable.money && !self.allow_partial {
            Err(PayRefusal::MustPayInFull(payable))
        } else if amount < least {
            Err(PayRefusal::BelowMinimum(currency.of(least)))
        } else if amount <= most {
            Ok(())
        } else if most == payable.money && !self.allow_overpayment {
            Err(PayRefusal::OverBalance(payable))
        } else {
            Err(PayRefusal::OverMaximum(currency.of(most)))
        }
    }
}
