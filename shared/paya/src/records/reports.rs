//! The reports' columns and parameters, for the API and for the dashboard.

use jiff::civil::Date;
use shared::access::Caller;
use shared::domain::ids::ContactId;
use shared::domain::money::{Currency, Money};
use shared::reports::{AgeingRow, Customer, PaymentsRow, Statement, StatementRequest, TaxRow};
use web::input::readers::{DAY, EmailAddress, Text, id};
use web::output::owned;
use web::{Errors, PublicRequest};

use super::transaction::method_name;
use crate::output::Shape;
use crate::output::kinds::*;
use crate::{ApiError, columns};

pub static AGEING: Shape<AgeingRow> = Shape {
    root: "aging",
    plural: "aging",
    address: None,
    columns: columns! { |it|
        "currency": KEY => it.currency.code();
        "current": MONEY => it.currency.of(it.ageing.0[0]);
        "days_1_30": MONEY => it.currency.of(it.ageing.0[1]);
        "days_31_60": MONEY => it.currency.of(it.ageing.0[2]);
        "days_61_90": MONEY => it.currency.of(it.ageing.0[3]);
        "days_over_90": MONEY => it.currency.of(it.ageing.0[4]);
        "total": MONEY => it.currency.of(it.ageing.total());
    },
    extras: &[],
};

pub static CUSTOMER_AGEING: Shape<AgeingRow> = Shape {
    root: "customeraging",
    plural: "aging",
    address: None,
    columns: columns! { |it|
        "customer": OPTIONAL_TEXT => &it.name;
        "contact_id": OPTIONAL_KEY => if let Some(Customer::Contact(id)) = &it.customer { Some(id) } else { None };
        "email": OPTIONAL_KEY => if let Some(Customer::Email(email)) = &it.customer { Some(email) } else { None };
        "invoices": INTEGER => it.invoices;
        "currency": KEY => it.currency.code();
        "current": MONEY => it.currency.of(it.ageing.0[0]);
        "days_1_30": MONEY => it.currency.of(it.ageing.0[1]);
        "days_31_60": MONEY => it.currency.of(it.ageing.0[2]);
        "days_61_90": MONEY => it.currency.of(it.ageing.0[3]);
        "days_over_90": MONEY => it.currency.of(it.ageing.0[4]);
        "total": MONEY => it.currency.of(it.ageing.total());
    },
    extras: &[],
};

pub static PAYMENTS: Shape<PaymentsRow> = Shape {
    root: "paymentsday",
    plural: "payments",
    address: None,
    columns: columns! { |it|
        "date": DATE => it.day;
        "currency": KEY => it.currency.code();
        "payment_method": KEY => method_name(it.method);
        "count": INTEGER => it.count;
        "payments": MONEY => it.currency.of(it.payments);
        "refunds": MONEY => it.currency.of(it.refunds);
        "reversals": MONEY => it.currency.of(it.reversals);
        "net": MONEY => it.currency.of(it.net());
    },
    extras: &[],
};

pub static TAX: Shape<TaxRow> = Shape {
    root: "taxrate",
    plural: "tax",
    address: None,
    columns: columns! { |it|
        "currency": KEY => it.currency.code();
        "tax_name": OPTIONAL_TEXT => it.tax.as_ref().map(|tax| &tax.name);
        "tax_category": OPTIONAL_KEY => it.tax.as_ref().map(|tax| &tax.category);
        "tax_rate": MONEY.or_null() => it.tax.as_ref().map(|tax| tax.rate);
        "net": MONEY => it.currency.of(it.base);
        "tax": MONEY => it.currency.of(it.amount);
    },
    extras: &[],
};

/// A movement, or a balance that opens or closes a currency.
pub struct StatementRow {
    pub currency: Currency,
    pub day: Date,
    pub kind: &'static str,
    pub line: Option<shared::reports::StatementLine>,
    pub balance: Money,
}

pub static STATEMENT: Shape<StatementRow> = Shape {
    root: "statementline",
    plural: "statement",
    address: None,
    columns: columns! { |it|
        "date": DATE => it.day;
        "currency": KEY => it.currency.code();
        "kind": KEY => it.kind;
        "quick_invoice_id": OPTIONAL_KEY => it.line.as_ref().map(|line| owned(&line.invoice));
        "invoice_number": OPTIONAL_TEXT => it.line.as_ref().map(|line| &line.number);
        "title": OPTIONAL_TEXT => it.line.as_ref().map(|line| &line.title);
        "amount": MONEY.or_null() => it.line.as_ref().map(|line| it.currency.of(line.amount));
        "balance": MONEY => it.currency.of(it.balance);
    },
    extras: &[],
};

pub fn statement_rows(statement: &Statement) -> Vec<StatementRow> {
    let mut rows = Vec::new();
    for section in &statement.sections {
        let row = |day, kind, line, balance| StatementRow {
            currency: section.currency,
            day,
            kind,
            line,
            balance,
        };
        rows.push(row(statement.request.from, "opening_balance", None, section.opening));
        rows.extend(
            section
                .lines
                .iter()
                .map(|it| row(it.day, it.movement.name(), Some(it.clone()), it.balance)),
        );
        rows.push(row(statement.request.to, "closing_balance", None, section.closing));
    }
    rows
}

pub const AS_OF: &[(&str, &str)] = &[("as_of", "A day, written YYYY-MM-DD. By default today.")];
pub const PERIOD: &[(&str, &str)] = STATEMENT_OF.split_at(2).0;
pub const STATEMENT_OF: &[(&str, &str)] = &[
    ("from", "The first day, written YYYY-MM-DD. By default the first of the last day's year."),
    ("to", "The last day. By default today."),
    ("contact_id", "The customer."),
    ("email", "For invoices without a contact: their address."),
    ("customer", "For invoices with neither: the name that they are billed to."),
];

pub fn as_of(request: &PublicRequest, caller: &Caller) -> Result<Date, ApiError> {
    let mut errors = Errors::default();
    let day = request.parameter("as_of", &DAY, &mut errors).unwrap_or(caller.today(&request.app));
    errors.finish()?;
    Ok(day)
}

pub fn period(request: &PublicRequest, caller: &Caller) -> Result<(Date, Date), ApiError> {
    let mut errors = Errors::default();
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(caller.today(&request.app));
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
    errors.finish()?;
    Ok((from, to))
}

pub fn statement_request(
    request: &PublicRequest,
    caller: &Caller,
) -> Result<StatementRequest, ApiError> {
    let ((from, to), mut errors) = (period(request, caller)?, Errors::default());
    let contact =
        request.parameter("contact_id", &id::<ContactId>(), &mut errors).map(Customer::Contact);
    let email = request
        .parameter("email", &EmailAddress(128), &mut errors)
        .map(|it| Customer::Email(it.folded()));
    let name = request.parameter("customer", &Text(1, 255), &mut errors).map(Customer::Name);
    errors.finish()?;
    let customer = contact
        .or(email)
        .or(name)
        .ok_or_else(|| ApiError::invalid("contact_id", "or email must name the customer"))?;
    Ok(StatementRequest { customer, from, to })
}
