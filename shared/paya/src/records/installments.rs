//! The parts of an invoice's or a quote's schedule.

use jiff::civil::Date;
use serde_json::json;
use shared::domain::installments::{PartDue, PartName, PlannedPart, Share};
use shared::domain::invoice::Invoice;
use shared::domain::money::{Amount, Money};
use shared::domain::quote::Quote;
use web::{Json, object};

use crate::output::Extra;

pub const INSTALLMENTS: Extra = Extra::Always("installments", || {
    let money = json!({"type": "string", "format": "decimal"});
    let properties = json!({
        "due_date": {"type": ["string", "null"], "format": "date"},
        "days_after": {"type": ["integer", "null"]},
        "amount": money,
        "percent": {"type": ["string", "null"]},
        "equal_share": {"type": "integer"},
        "remaining": money,
        "deposit": {"type": "integer"},
    });
    json!({
        "type": "array",
        "items": {"type": "object", "properties": properties},
        "description": "Empty without a schedule. Only drafts and quotes answer days_after, percent and equal_share.",
    })
});

struct Row<'a> {
    due: Option<Date>,
    amount: Amount,
    remaining: Money,
    is_deposit: bool,
    /// While its dates and amounts still follow the plan.
    planned: Option<&'a PlannedPart>,
}

impl Row<'_> {
    fn json(&self) -> Json {
        let days_after = self.planned.and_then(|planned| match planned.due {
            PartDue::DaysAfter(days) => Some(Json::number(days)),
            PartDue::On(_) => None,
        });
        let is_equal_share = self.planned.is_some_and(|planned| planned.share == Share::Rest);
        object! {
            "due_date": self.due.map(Json::text),
            "days_after": days_after,
            "amount": Json::text(self.amount.decimal()),
            "percent": self.planned.and_then(|planned| planned.share.percent()).map(Json::text),
            "equal_share": Json::number(u8::from(is_equal_share)),
            "remaining": Json::text(self.amount.currency.of(self.remaining).decimal()),
            "deposit": Json::number(u8::from(self.is_deposit)),
        }
    }
}

pub fn of_invoice(invoice: &Invoice) -> Json {
    let mut rows = Vec::new();
    for (place, part) in invoice.parts().iter().enumerate() {
        let row = Row {
            due: Some(part.due),
            amount: invoice.currency.of(part.amount),
            remaining: part.remaining,
            is_deposit: part.name == PartName::Deposit,
            planned: invoice.details.plan.0.get(place).filter(|_| !invoice.was_issued()),
        };
        rows.push(row.json());
    }
    Json::List(rows)
}

/// Nothing is paid on a quote, so all of each part remains.
pub fn of_quote(quote: &Quote) -> Json {
    let plan = &quote.content.plan;
    let total = quote.total();
    let row = |(planned, amount): (&PlannedPart, Money)| {
        let due = match planned.due {
            PartDue::On(day) => Some(day),
            PartDue::DaysAfter(_) => None,
        };
        let is_deposit = planned.is_deposit;
        Row {
            due,
            amount: total.currency.of(amount),
            remaining: amount,
            is_deposit,
            planned: Some(planned),
        }
        .json()
    };
    plan.0.iter().zip(plan.amounts(total)).map(row).collect()
}
