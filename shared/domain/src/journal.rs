//! The books' movements as balanced postings.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::book::Movement;
use crate::money::Money;
use crate::tax::Tax;
use crate::transaction::Transaction;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LedgerAccount {
    Receivable,
    Sales,
    Tax,
    LateFees,
    /// Money that the merchant took and recorded.
    Bank,
    /// Money that a gateway took, until it is paid out.
    Gateway,
    GatewayFees,
    BadDebts,
    /// The other side of imported balances.
    Opening,
    /// What closed invoices owe. Closing forgives nothing.
    Closed,
    /// Money that is on no invoice.
    Unapplied,
}

impl LedgerAccount {
    pub const ALL: [Self; 11] = [
        Self::Receivable,
        Self::Sales,
        Self::Tax,
        Self::LateFees,
        Self::Bank,
        Self::Gateway,
        Self::GatewayFees,
        Self::BadDebts,
        Self::Opening,
        Self::Closed,
        Self::Unapplied,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Receivable => "receivable",
            Self::Sales => "sales",
            Self::Tax => "tax",
            Self::LateFees => "late_fees",
            Self::Bank => "bank",
            Self::Gateway => "gateway",
            Self::GatewayFees => "gateway_fees",
            Self::BadDebts => "bad_debts",
            Self::Opening => "opening",
            Self::Closed => "closed",
            Self::Unapplied => "unapplied",
        }
    }

    /// For the merchant.
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Receivable => "Receivables",
            Self::Sales => "Sales",
            Self::Tax => "Tax charged",
            Self::LateFees => "Late fees",
            Self::Bank => "Payments that you record",
            Self::Gateway => "Payments through the gateway",
            Self::GatewayFees => "The gateway’s fees",
            Self::BadDebts => "Write-offs",
            Self::Opening => "Imported balances",
            Self::Closed => "Owed on closed invoices",
            Self::Unapplied => "Money on no invoice",
        }
    }

    /// Where that payment's money is.
    pub fn holding(payment: &Transaction) -> Self {
        if payment.gateway.is_some() { Self::Gateway } else { Self::Bank }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Posting {
    pub account: LedgerAccount,
    /// Of sales, the taxes that they carry. Of tax, that one tax.
    pub taxes: Arc<[Tax]>,
    /// A debit is positive, and a credit negative.
    pub amount: Money,
}

impl Posting {
    pub fn new(account: LedgerAccount, amount: Money) -> Self {
        Self { account, taxes: Arc::default(), amount }
    }

    /// Debits one account, and credits the other.
    pub fn pair(debit: LedgerAccount, credit: LedgerAccount, amount: Money) -> Vec<Self> {
        debits_first(vec![Self::new(debit, amount), Self::new(credit, -amount)])
    }
}

impl Movement {
    /// They add up to zero. `money` is the account in which its money comes or goes.
    pub fn postings(&self, money: LedgerAccount) -> Vec<Posting> {
        use LedgerAccount::*;
        let mut postings = vec![Posting::new(Receivable, self.receivable())];
        for part in self.sales.parts() {
            let taxes = part.rates().cloned().collect();
            postings.push(Posting { account: Sales, taxes, amount: -part.net });
        }
        for total in self.sales.by_rate() {
            let taxes = total.tax.into_iter().collect();
            postings.push(Posting { account: Tax, taxes, amount: -total.amount });
        }
        postings.extend([
            Posting::new(LateFees, -self.late_fees),
            Posting::new(Opening, -self.opening),
            Posting::new(BadDebts, self.written_off),
            Posting::new(Closed, self.closed),
            Posting::new(money, self.received),
        ]);
        debits_first(postings)
    }
}

/// Also drops the postings of nothing.
fn debits_first(mut postings: Vec<Posting>) -> Vec<Posting> {
    postings.retain(|posting| posting.amount != Money::ZERO);
    postings.sort_by_key(|posting| !posting.amount.is_positive());
    postings
}
