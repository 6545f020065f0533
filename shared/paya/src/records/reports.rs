//! The reports' columns and parameters.

use jiff::civil::Date;
use shared::Urls;
use shared::access::Caller;
use shared::domain::customer_statement::{Customer, Statement, StatementLine, StatementRequest};
use shared::domain::ids::ContactId;
use shared::domain::money::{Currency, Money};
use shared::domain::transaction::Means;
use shared::reports::{
    AgeingRow, PaymentLine, PaymentsRow, Period, ReceivablesRow, TaxLine, TaxRow, TaxSum,
};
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
    columns: columns! { |row|
        "currency": KEY => row.currency.code();
        "current": MONEY => row.currency.of(row.ageing.buckets[0]);
        "days_1_30": MONEY => row.currency.of(row.ageing.buckets[1]);
        "days_31_60": MONEY => row.currency.of(row.ageing.buckets[2]);
        "days_61_90": MONEY => row.currency.of(row.ageing.buckets[3]);
        "days_over_90": MONEY => row.currency.of(row.ageing.buckets[4]);
        "total": MONEY => row.currency.of(row.ageing.total());
        "credit": MONEY => row.currency.of(row.ageing.credit);
        "net": MONEY => row.currency.of(row.ageing.net());
    },
    extras: &[],
};

pub static CUSTOMER_AGEING: Shape<AgeingRow> = Shape {
    root: "customeraging",
    plural: "aging",
    address: None,
    columns: columns! { |row|
        "customer": OPTIONAL_TEXT => &row.name;
        "contact_id": OPTIONAL_KEY => match &row.customer {
            Some(Customer::Contact(id)) => Some(id),
            _ => None,
        };
        "email": OPTIONAL_KEY => match &row.customer {
            Some(Customer::Email(email)) => Some(email),
            _ => None,
        };
        "invoices": INTEGER => row.invoices;
        "currency": KEY => row.currency.code();
        "current": MONEY => row.currency.of(row.ageing.buckets[0]);
        "days_1_30": MONEY => row.currency.of(row.ageing.buckets[1]);
        "days_31_60": MONEY => row.currency.of(row.ageing.buckets[2]);
        "days_61_90": MONEY => row.currency.of(row.ageing.buckets[3]);
        "days_over_90": MONEY => row.currency.of(row.ageing.buckets[4]);
        "total": MONEY => row.currency.of(row.ageing.total());
        "credit": MONEY => row.currency.of(row.ageing.credit);
        "net": MONEY => row.currency.of(row.ageing.net());
    },
    extras: &[],
};

pub static PAYMENTS: Shape<PaymentsRow> = Shape {
    root: "paymentsday",
    plural: "payments",
    address: None,
    columns: columns! { |row|
        "date": DATE => row.day;
        "currency": KEY => row.currency.code();
        "payment_method": KEY => method_name(row.method);
        "count": INTEGER => row.count;
        "payments": MONEY => row.currency.of(row.payments);
        "refunds": MONEY => row.currency.of(row.refunds);
        "reversals": MONEY => row.currency.of(row.reversals);
        "net": MONEY => row.currency.of(row.net());
        "means": OPTIONAL_TEXT => row.means_names().map(owned);
    },
    extras: &[],
};

pub static PAYMENT_LIST: Shape<PaymentLine> = Shape {
    root: "paymentline",
    plural: "payments",
    address: None,
    columns: columns! { |line|
        "date": DATE => line.day;
        "kind": KEY => line.kind.name();
        "transaction_id": KEY => &line.transaction;
        "payment_method": KEY => method_name(line.method);
        "means": OPTIONAL_KEY => line.means.map(Means::name);
        "description": TEXT => &line.description;
        "reference": OPTIONAL_TEXT => &line.reference;
        "customer": OPTIONAL_TEXT => &line.payer;
        "quick_invoice_id": OPTIONAL_KEY => line.invoice().map(|invoice| &invoice.id);
        "invoice_number": OPTIONAL_TEXT => line.invoice_numbers().map(owned);
        "currency": KEY => line.currency.code();
        "amount": MONEY => line.currency.of(line.amount);
    },
    extras: &[],
};

pub static RECEIVABLES: Shape<ReceivablesRow> = Shape {
    root: "receivables",
    plural: "receivables",
    address: None,
    columns: columns! { |row|
        "currency": KEY => row.currency.code();
        "opening": MONEY => row.currency.of(row.opening);
        "invoiced": MONEY => row.currency.of(row.invoiced);
        "imported": MONEY => row.currency.of(row.imported);
        "credited": MONEY => row.currency.of(row.credited);
        "cancelled": MONEY => row.currency.of(row.cancelled);
        "received": MONEY => row.currency.of(row.received);
        "written_off": MONEY => row.currency.of(row.written_off);
        "closed": MONEY => row.currency.of(row.closed);
        "closing": MONEY => row.currency.of(row.closing);
    },
    extras: &[],
};

pub static TAX: Shape<TaxRow> = Shape {
    root: "taxrate",
    plural: "tax",
    address: None,
    columns: columns! { |row|
        "currency": KEY => row.currency.code();
        "tax_name": OPTIONAL_TEXT => row.tax.as_ref().map(|tax| &tax.name);
        "tax_category": OPTIONAL_KEY => row.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate": MONEY.or_null() => row.tax.as_ref().map(|tax| tax.rate);
        "net": MONEY => row.currency.of(row.base);
        "tax": MONEY => row.currency.of(row.amount);
    },
    extras: &[],
};

pub static TAX_TOTALS: Shape<TaxSum> = Shape {
    root: "taxtotal",
    plural: "totals",
    address: None,
    columns: columns! { |sum|
        "currency": KEY => sum.currency.code();
        "net": MONEY => sum.currency.of(sum.net);
        "tax": MONEY => sum.currency.of(sum.tax);
        "total": MONEY => sum.currency.of(sum.net + sum.tax);
    },
    extras: &[],
};

pub static TAX_LINES: Shape<TaxLine> = Shape {
    root: "taxline",
    plural: "tax",
    address: None,
    columns: columns! { |line|
        "date": DATE => line.day;
        "kind": KEY => line.kind.name();
        "quick_invoice_id": KEY => &line.invoice.id;
        "invoice_number": OPTIONAL_TEXT => &line.invoice.number;
        "title": OPTIONAL_TEXT => &line.invoice.title;
        "credit_note_number": OPTIONAL_TEXT => &line.credit_note;
        "customer": OPTIONAL_TEXT => &line.invoice.customer_name;
        "currency": KEY => line.currency.code();
        "tax_name": OPTIONAL_TEXT => line.tax.as_ref().map(|tax| &tax.name);
        "tax_category": OPTIONAL_KEY => line.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate": MONEY.or_null() => line.tax.as_ref().map(|tax| tax.rate);
        "net": MONEY => line.currency.of(line.base);
        "tax": MONEY => line.currency.of(line.amount);
    },
    extras: &[],
};

/// A movement, or a balance that opens or closes a currency.
pub struct StatementRow {
    pub currency: Currency,
    pub day: Date,
    pub kind: &'static str,
    pub line: Option<StatementLine>,
    pub balance: Money,
    pub pay_url: Option<String>,
}

pub static STATEMENT: Shape<StatementRow> = Shape {
    root: "statementline",
    plural: "statement",
    address: None,
    columns: columns! { |row|
        "date": DATE => row.day;
        "currency": KEY => row.currency.code();
        "kind": KEY => row.kind;
        "quick_invoice_id": OPTIONAL_KEY => row.line.as_ref().map(|line| &line.invoice);
        "invoice_number": OPTIONAL_TEXT => row.line.as_ref().map(|line| &line.number);
        "title": OPTIONAL_TEXT => row.line.as_ref().map(|line| &line.title);
        "amount": MONEY.or_null() => row.line.as_ref().map(|line| row.currency.of(line.amount));
        "balance": MONEY => row.currency.of(row.balance);
        "transaction_id": OPTIONAL_KEY => row.line.as_ref().map(|line| &line.payment);
        "pay_url": OPTIONAL_KEY => &row.pay_url;
    },
    extras: &[],
};

pub fn statement_rows(statement: &Statement, urls: &Urls) -> Vec<StatementRow> {
    let mut rows = Vec::new();
    for section in &statement.sections {
        let row = |day, kind, line: Option<StatementLine>, balance| StatementRow {
            pay_url: line
                .as_ref()
                .and_then(|line| line.invoice.as_ref())
                .map(|id| urls.pay_page(id)),
            currency: section.currency,
            day,
            kind,
            line,
            balance,
        };
        rows.push(row(statement.request.from, "opening_balance", None, section.opening));
        for line in &section.lines {
            rows.push(row(line.day, line.kind.name(), Some(line.clone()), line.balance));
        }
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

pub fn period(request: &PublicRequest, caller: &Caller) -> Result<Period, ApiError> {
    let mut errors = Errors::default();
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(caller.today(&request.app));
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
    errors.finish()?;
    Ok(Period { from, to })
}

pub fn statement_request(
    request: &PublicRequest,
    caller: &Caller,
) -> Result<StatementRequest, ApiError> {
    let Period { from, to } = period(request, caller)?;
    let mut errors = Errors::default();
    let contact =
        request.parameter("contact_id", &id::<ContactId>(), &mut errors).map(Customer::Contact);
    let email = request
        .parameter("email", &EmailAddress(128), &mut errors)
        .map(|email| Customer::Email(email.folded()));
    let name = request.parameter("customer", &Text(1, 255), &mut errors).map(Customer::Name);
    errors.finish()?;
    let customer = contact
        .or(email)
        .or(name)
        .ok_or_else(|| ApiError::invalid("contact_id", "or email must name the customer"))?;
    Ok(StatementRequest { customer, from, to })
}
