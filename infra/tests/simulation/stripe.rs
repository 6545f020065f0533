//! What happens at Stripe without duebook, and Stripe's books in the model's terms.

use duebook_tests::fake_stripe::Books;
use serde_json::Value;

use crate::http::text;
use crate::model::{GatewayPayment, GatewayReversal, Means, Progress, ReversalKind};
use crate::random::Random;

#[derive(Debug)]
pub enum StripeChange {
    EndDebit { payment: String, succeeds: bool },
    EndRefund { refund: String, succeeds: bool },
    RefundInDashboard { payment: String },
    Dispute { payment: String, reason: &'static str },
    EndDispute { dispute: String, is_won: bool },
    ExpirePage { session: String },
    SlowRefunds(bool),
}

const BANK_RETURN: &str = "insufficient_funds";

impl StripeChange {
    pub fn draw(random: &Random, books: &Books) -> Option<Self> {
        let any = |prefix, status| random.recent(&books.ids(prefix, status));
        let succeeds = random.percent(70);
        Some(match random.index(16) {
            0..4 => Self::EndDebit { payment: any("pi_", "processing")?, succeeds },
            4..7 => Self::EndRefund { refund: any("re_", "pending")?, succeeds },
            7 => Self::EndRefund { refund: any("re_", "succeeded")?, succeeds: false },
            8 => Self::RefundInDashboard { payment: any("pi_", "succeeded")? },
            9 => Self::Dispute { payment: any("pi_", "succeeded")?, reason: "fraudulent" },
            10 => Self::Dispute { payment: any("pi_", "succeeded")?, reason: BANK_RETURN },
            11..14 => Self::EndDispute { dispute: any("dp_", "needs_response")?, is_won: succeeds },
            14 => Self::ExpirePage { session: any("cs_", "open")? },
            _ => {
                any("pi_", "succeeded")?;
                Self::SlowRefunds(!books.slow_refunds)
            }
        })
    }

    /// Stripe may refuse, and then nothing happens.
    pub fn apply(&self, books: &mut Books) {
        match self {
            Self::EndDebit { payment, succeeds } => books.end_debit(payment, *succeeds),
            Self::EndRefund { refund, succeeds } => books.end_refund(refund, *succeeds),
            Self::RefundInDashboard { payment } => _ = books.refund(payment, 500, None),
            Self::Dispute { payment, reason } => _ = books.dispute(payment, reason),
            Self::EndDispute { dispute, is_won } => books.end_dispute(dispute, *is_won),
            Self::ExpirePage { session } => _ = books.expire(session),
            Self::SlowRefunds(are_slow) => books.slow_refunds = *are_slow,
        }
    }
}

fn history(books: &Books, id: &str) -> Vec<Progress> {
    let progress = |status: &String| match status.as_str() {
        "processing" | "pending" => Progress::Pending,
        "succeeded" | "needs_response" | "lost" => Progress::Done,
        _ => Progress::Failed,
    };
    books.statuses(id).iter().map(progress).collect()
}

fn amount(object: &Value) -> i64 {
    object["amount"].as_i64().expect("the fake gives everything an amount")
}

pub fn gateway_payment(books: &Books, id: &str, is_new: bool) -> GatewayPayment {
    let reversal = |object: &Value| {
        let own_name = object["metadata"]["refund"].as_str();
        let kind = match object["reason"].as_str() {
            Some(BANK_RETURN) => ReversalKind::BankReturn,
            Some(_) => ReversalKind::Dispute,
            None => ReversalKind::Refund,
        };
        let id = text(&object["id"]);
        GatewayReversal {
            kind: own_name.is_none().then_some(kind),
            amount: amount(object),
            history: history(books, &id),
            name: own_name.map_or(id, String::from),
        }
    };
    let refused = |request: &Value| GatewayReversal {
        name: text(&request["refund"]),
        kind: None,
        amount: amount(request),
        history: vec![Progress::Failed],
    };
    let is_of_payment = |object: &&Value| object["payment_intent"] == id;
    let made = books.all("re_").chain(books.all("dp_")).filter(is_of_payment).map(reversal);
    let payment = books.get(id);
    GatewayPayment {
        name: id.into(),
        means: if payment["method"] == "card" { Means::Card } else { Means::Bank },
        amount: amount(payment),
        history: history(books, id),
        is_new,
        reversals: made
            .chain(books.refused_refunds.iter().filter(is_of_payment).map(refused))
            .collect(),
    }
}
