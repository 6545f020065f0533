//! A customer's statement: what was owed before a period, what happened in it, and what is owed after.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::book::MovementKind;
use crate::email::Email;
use crate::ids::{ContactId, InvoiceId, TransactionId};
use crate::invoice::{Invoice, Summary};
use crate::language::Language;
use crate::money::{Currency, Money};
use crate::party::Party;

/// Whose an invoice is: its contact's, or else its address's, or else its name's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Customer {
    Contact(ContactId),
    /// In lower case.
    Email(String),
    /// Empty for the invoices that name nobody.
    Name(String),
}

impl Customer {
    pub fn contact(&self) -> Option<&ContactId> {
        match self {
            Self::Contact(id) => Some(id),
            Self::Email(_) | Self::Name(_) => None,
        }
    }

    pub fn of(invoice: &Summary) -> Self {
        match (&invoice.contact, &invoice.delivery.email) {
            (Some(contact), _) => Self::Contact(contact.clone()),
            (None, Some(email)) => Self::Email(email.folded()),
            (None, None) => Self::Name(invoice.customer_name.clone().unwrap_or_default()),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StatementRequest {
    pub customer: Customer,
    pub from: Date,
    pub to: Date,
}

#[derive(Clone)]
pub struct Statement {
    pub request: StatementRequest,
    pub buyer: Party,
    pub email: Option<Email>,
    /// Who gets the customer's mail too.
    pub copies: Vec<Email>,
    pub language: Language,
    /// One for each currency that the customer had dealings in by the last day.
    pub sections: Vec<Section>,
}

#[derive(Clone)]
pub struct Section {
    pub currency: Currency,
    pub opening: Money,
    pub lines: Vec<StatementLine>,
    /// The customer's net ageing of the last day.
    pub closing: Money,
    /// What that is made of.
    pub debt: Debt,
}

/// What a customer owes in one currency.
#[derive(Clone, PartialEq, Eq)]
pub struct Debt {
    pub currency: Currency,
    /// The one that was due first at the start.
    pub invoices: Vec<OwedInvoice>,
    pub credit: Money,
}

#[derive(Clone, PartialEq, Eq)]
pub struct OwedInvoice {
    pub id: InvoiceId,
    pub number: Option<String>,
    pub title: Option<String>,
    pub due: Option<Date>,
    pub is_late: bool,
    pub amount: Money,
    /// Of that amount. A statement leaves it at zero, since its lines show the fees.
    pub late_fees: Money,
    /// Its pay page still exists, and is still this customer's.
    pub has_link: bool,
    /// What to quote with a transfer, while it can be paid by one.
    pub reference: Option<String>,
}

impl OwedInvoice {
    /// As it stands now. Of a schedule, only the parts whose time has come.
    pub fn of(invoice: &Invoice, today: Date) -> Self {
        let due = invoice.next_due();
        let amount = invoice.chased_on(today);
        let fees = match invoice.has_schedule() {
            true => invoice.parts().open().map(|part| part.late_fees.min(part.payable)).sum(),
            false => invoice.account.fees,
        };
        Self {
            id: invoice.id.clone(),
            number: invoice.details.shown_number().cloned(),
            title: invoice.details.title.clone(),
            due,
            is_late: due.is_some_and(|due| due < today),
            amount,
            late_fees: fees.min(amount),
            has_link: true,
            reference: invoice.transfer_reference().map(String::from),
        }
    }
}

/// The invoice among these that was due first, with that day.
pub fn oldest_of(debts: &[Debt]) -> Option<(&OwedInvoice, Date)> {
    let invoices = debts.iter().flat_map(|debt| &debt.invoices);
    invoices.filter_map(|invoice| Some((invoice, invoice.due?))).min_by_key(|(_, due)| *due)
}

impl Debt {
    pub fn none(currency: Currency) -> Self {
        Self { currency, invoices: Vec::new(), credit: Money::ZERO }
    }

    pub fn net(&self) -> Money {
        self.invoices.iter().map(|invoice| invoice.amount).sum::<Money>() - self.credit
    }
}

impl Section {
    pub fn empty(currency: Currency) -> Self {
        Self {
            currency,
            opening: Money::ZERO,
            lines: Vec::new(),
            closing: Money::ZERO,
            debt: Debt::none(currency),
        }
    }
}

#[derive(Clone)]
pub struct StatementLine {
    pub day: Date,
    /// `None` for credit, and for a payment that went to several.
    pub invoice: Option<InvoiceId>,
    pub payment: Option<TransactionId>,
    /// Of several invoices, their numbers with commas between them.
    pub number: Option<String>,
    pub title: Option<String>,
    pub kind: LineKind,
    pub amount: Money,
    pub balance: Money,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Invoice,
    Change,
    LateFee,
    CreditNote,
    WriteOff,
    Payment,
    Refund,
    Reversal,
    /// Closed, voided or deleted.
    Withdrawn,
    /// The invoice went to or came from another customer, after a period was closed.
    Transfer,
}

impl LineKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice => "invoice",
            Self::Change => "change",
            Self::LateFee => "late_fee",
            Self::CreditNote => "credit_note",
            Self::WriteOff => "write_off",
            Self::Payment => "payment",
            Self::Refund => "refund",
            Self::Reversal => "reversal",
            Self::Withdrawn => "withdrawn",
            Self::Transfer => "transfer",
        }
    }

    /// `amount` is what the movement adds to the balance.
    pub fn of(kind: MovementKind, amount: Money) -> Self {
        use MovementKind::*;
        match kind {
            Invoice | OpeningBalance => Self::Invoice,
            Change => Self::Change,
            LateFee => Self::LateFee,
            CreditNote => Self::CreditNote,
            WriteOff => Self::WriteOff,
            Payment | Link => Self::Payment,
            // It is only left on a statement if the money went from one customer to another.
            CreditApplied => Self::Transfer,
            Refund => Self::Refund,
            Reversal | Unlink => Self::Reversal,
            // It is reopened, or is paid while it is closed.
            Close if amount.is_positive() => Self::Invoice,
            Void | Delete | Close => Self::Withdrawn,
        }
    }
}
