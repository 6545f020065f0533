//! An invoice's `state`.

use jiff::civil::Date;
use shared::domain::invoice::{Standing, Summary};
use shared::domain::ledger::Progress;

use crate::values::Choice;

pub const STATE: Choice<State> = Choice(&State::ALL, State::name);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Draft,
    Sent,
    /// A request may name it, but it is never answered.
    Outstanding,
    Partial,
    Paid,
    Late,
    Archived,
}

impl State {
    pub const ALL: [Self; 7] = [
        Self::Draft,
        Self::Sent,
        Self::Outstanding,
        Self::Partial,
        Self::Paid,
        Self::Late,
        Self::Archived,
    ];

    pub fn of(invoice: &Summary, today: Date) -> Self {
        match invoice.standing(today) {
            Standing::Draft => Self::Draft,
            Standing::Paid => Self::Paid,
            Standing::Void | Standing::Closed | Standing::Deleted => Self::Archived,
            Standing::Due | Standing::Late | Standing::Pending | Standing::Expired => {
                Self::of_unpaid(invoice, today)
            }
        }
    }

    fn of_unpaid(invoice: &Summary, today: Date) -> Self {
        if invoice.next_due().is_some_and(|due| due < today) {
            Self::Late
        } else if invoice.account.progress() == Progress::Partial {
            Self::Partial
        } else {
            Self::Sent
        }
    }

    /// Whether a list that is filtered by this state holds an invoice in that one.
    pub fn includes(self, state: Self) -> bool {
        match self {
            Self::Outstanding => matches!(state, Self::Draft | Self::Sent | Self::Partial),
            _ => self == state,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Draft => "draft",
            Self::Sent => "sent",
            Self::Outstanding => "outstanding",
            Self::Partial => "partial",
            Self::Paid => "paid",
            Self::Late => "late",
            Self::Archived => "archived",
        }
    }
}
