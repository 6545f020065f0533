//! Cards and bank accounts at Stripe, and what the banks do with their debits.

use duebook_tests::fake_stripe::{Behaviour, Books};

use super::record::Record;
use super::{Episode, kinds};
use crate::http::text;

/// Of the payments of an account that returns them, each time that the banks answer.
const RETURNED_PERCENT: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    Pays,
    DeclinesSoftly,
    DeclinesHard,
    NeedsPayer,
    /// A bank account, as are the rest.
    Settles,
    LacksFunds,
    IsClosed,
    Returns,
}

pub const HABITS: [(usize, Habit); 8] = [
    (6, Habit::Pays),
    (3, Habit::DeclinesSoftly),
    (2, Habit::DeclinesHard),
    (2, Habit::NeedsPayer),
    (2, Habit::Settles),
    (1, Habit::LacksFunds),
    (1, Habit::IsClosed),
    (2, Habit::Returns),
];

impl Habit {
    pub fn method(self) -> &'static str {
        match self {
            Self::Pays | Self::DeclinesSoftly | Self::DeclinesHard | Self::NeedsPayer => "cc",
            Self::Settles | Self::LacksFunds | Self::IsClosed | Self::Returns => "ach",
        }
    }

    /// Its consent ends when no retry is left.
    pub fn runs_out(self) -> bool {
        matches!(self, Self::DeclinesSoftly | Self::LacksFunds)
    }

    fn behaviour(self) -> Behaviour {
        match self {
            Self::Pays | Self::Settles | Self::Returns => Behaviour::Pays,
            Self::DeclinesSoftly | Self::LacksFunds => Behaviour::Declined("insufficient_funds"),
            Self::DeclinesHard => Behaviour::Declined("stolen_card"),
            Self::NeedsPayer => Behaviour::Declined("authentication_required"),
            Self::IsClosed => Behaviour::Declined("bank_account_closed"),
        }
    }
}

/// Returns the method's id, and the address that the customer is sent back to.
pub fn save_method(books: &mut Books, page: &str, habit: Habit) -> Option<(String, String)> {
    let method = books.save(page, habit.behaviour())?;
    Some((method, way_back(books, page)))
}

pub fn way_back(books: &Books, page: &str) -> String {
    text(&books.get(page.rsplit('/').next().unwrap_or_default())["success_url"])
}

impl Episode {
    /// Ends so many of a hundred debits, and returns some. Says whether anything has happened.
    pub(super) fn let_banks_answer(&self, percent: usize) -> bool {
        let world = &self.installation.world;
        let books = &mut *world.stripe.books();
        let Record { payments, consents, .. } = &mut *self.record.borrow_mut();
        let mut has_happened = false;
        for payment in payments {
            let intent = &payment.intent;
            let consent = payment.consent.map(|consent| &mut consents[consent]);
            let habit = consent.as_ref().map(|consent| consent.habit);
            let is_under_way = books.get(intent)["status"] == "processing";
            let kind = if is_under_way && self.random.percent(percent) {
                let succeeds = match habit {
                    Some(habit) => habit.behaviour() == Behaviour::Pays,
                    None => self.random.percent(70),
                };
                books.end_debit(intent, succeeds);
                payment.failed = (!succeeds).then(|| self.now());
                if succeeds { kinds::DEBIT_SETTLED } else { kinds::DEBIT_FAILED }
            } else if habit == Some(Habit::Returns)
                && self.random.percent(RETURNED_PERCENT)
                && books.dispute(intent, "insufficient_funds").is_some()
            {
                payment.is_returned = true;
                kinds::DEBIT_RETURNED
            } else {
                continue;
            };
            if let Some(consent) = consent {
                consent.is_ending |= payment.is_returned || habit == Some(Habit::IsClosed);
            }
            self.count(kind);
            world.log.line(format!("  {kind}: {intent}"));
            has_happened = true;
        }
        for refund in books.ids("re_", "pending") {
            books.end_refund(&refund, true);
            has_happened = true;
        }
        has_happened
    }
}
