//! How an invoice may be paid on its pay page.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::ProductId;
use crate::is_default;
use crate::money::{Amount, Money};
use crate::refusal::PayRefusal;
use crate::transaction::Method;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    /// The location's product for that way to pay, if the invoice accepts it.
    pub card: Option<ProductId>,
    pub bank: Option<ProductId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub allow_partial: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub allow_overpayment: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub minimum: Money,
    /// Zero, like none, sets no maximum.
    pub maximum: Option<Money>,
    /// The last day on which the page takes money.
    pub expires: Option<Date>,
    pub late_fee: Option<Money>,
}

impl Terms {
    pub fn accepts(&self, method: Method) -> bool {
        match method {
            Method::Card => self.card.is_some(),
            Method::Bank => self.bank.is_some(),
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
        (least, self.ceiling().map_or(most, |ceiling| ceiling.min(most)).max(least))
    }

    pub fn check(&self, amount: Money, payable: Amount) -> Result<(), PayRefusal> {
        let (least, most) = self.range(payable);
        let of = |money| payable.currency.of(money);
        if !amount.is_positive() {
            Err(PayRefusal::NotPositive)
        } else if amount < payable.money && !self.allow_partial {
            Err(PayRefusal::MustPayInFull(payable))
        } else if amount < least {
            Err(PayRefusal::BelowMinimum(of(least)))
        } else if amount <= most {
            Ok(())
        } else if most == payable.money && !self.allow_overpayment {
            Err(PayRefusal::OverBalance(payable))
        } else {
            Err(PayRefusal::OverMaximum(of(most)))
        }
    }
}
