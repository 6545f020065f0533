//! The columns of the exported reports.

use shared::domain::customer_statement::Customer;
use shared::domain::transaction::{Means, Method};
use shared::reports::{AgeingRow, ItemRow, PaymentLine, PaymentsRow, TaxLine, TaxRow};

use super::Export;
use crate::reports::{FigureLine, StatementRow};

pub static AGEING: Export<AgeingRow> = Export {
    file_name: "aging",
    columns: columns! { |row|
        "customer" => &row.name;
        "contact_id" => if let Some(Customer::Contact(id)) = &row.customer { Some(id) } else { None };
        "email" => if let Some(Customer::Email(email)) = &row.customer { Some(email) } else { None };
        "invoices" => row.invoices;
        "currency" => row.currency.code();
        "current" => row.currency.of(row.ageing.buckets[0]);
        "days_1_30" => row.currency.of(row.ageing.buckets[1]);
        "days_31_60" => row.currency.of(row.ageing.buckets[2]);
        "days_61_90" => row.currency.of(row.ageing.buckets[3]);
        "days_over_90" => row.currency.of(row.ageing.buckets[4]);
        "total" => row.currency.of(row.ageing.total());
        "credit" => row.currency.of(row.ageing.credit);
        "net" => row.currency.of(row.ageing.net());
    },
};

pub static PAYMENTS: Export<PaymentsRow> = Export {
    file_name: "payments",
    columns: columns! { |row|
        "date" => row.day;
        "currency" => row.currency.code();
        "payment_method" => method_code(row.method);
        "count" => row.count;
        "payments" => row.currency.of(row.payments);
        "refunds" => row.currency.of(row.refunds);
        "reversals" => row.currency.of(row.reversals);
        "net" => row.currency.of(row.net());
        "means" => row.means.first().copied().map(Means::name);
    },
};

pub static PAYMENT_LIST: Export<PaymentLine> = Export {
    file_name: "payments",
    columns: columns! { |line|
        "date" => line.day;
        "kind" => line.kind.name();
        "transaction_id" => &line.transaction;
        "payment_method" => method_code(line.method);
        "means" => line.means.map(Means::name);
        "description" => &line.description;
        "reference" => &line.reference;
        "customer" => &line.payer;
        "quick_invoice_id" => line.invoice().map(|invoice| &invoice.id);
        "invoice_number" => line.invoice_numbers().map(web::output::owned);
        "currency" => line.currency.code();
        "amount" => line.currency.of(line.amount);
    },
};

fn method_code(method: Method) -> &'static str {
    match method {
        Method::Card => "cc",
        Method::Bank => "ach",
        Method::Cash => "cash",
    }
}

pub static TAX: Export<TaxRow> = Export {
    file_name: "tax",
    columns: columns! { |row|
        "currency" => row.currency.code();
        "tax_name" => row.tax.as_ref().map(|tax| &tax.name);
        "tax_category" => row.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate" => row.tax.as_ref().map(|tax| tax.rate);
        "net" => row.currency.of(row.base);
        "tax" => row.currency.of(row.amount);
    },
};

pub static TAX_LINES: Export<TaxLine> = Export {
    file_name: "tax",
    columns: columns! { |line|
        "date" => line.day;
        "kind" => line.kind.name();
        "quick_invoice_id" => &line.invoice.id;
        "invoice_number" => &line.invoice.number;
        "title" => &line.invoice.title;
        "credit_note_number" => &line.credit_note;
        "customer" => &line.invoice.customer_name;
        "currency" => line.currency.code();
        "tax_name" => line.tax.as_ref().map(|tax| &tax.name);
        "tax_category" => line.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate" => line.tax.as_ref().map(|tax| tax.rate);
        "net" => line.currency.of(line.base);
        "tax" => line.currency.of(line.amount);
    },
};

pub static ITEM_SALES: Export<ItemRow> = Export {
    file_name: "items",
    columns: columns! { |row|
        "currency" => row.currency.code();
        "item_code" => &row.code;
        "description" => &row.description;
        "unit" => &row.unit;
        "quantity" => row.quantity;
        "net" => row.currency.of(row.net);
    },
};

pub static FIGURE_LINES: Export<FigureLine> = Export {
    file_name: "entries",
    columns: columns! { |line|
        "date" => line.day;
        "kind" => line.kind.name();
        "quick_invoice_id" => line.invoice.as_ref().map(|invoice| &invoice.id);
        "invoice_number" => line.invoice.as_ref().map(|invoice| &invoice.number);
        "customer" => &line.customer_name;
        "reference" => line.reference.as_deref();
        "currency" => line.amount.currency.code();
        "amount" => line.amount;
        "transaction_id" => &line.payment;
    },
};

pub static STATEMENT: Export<StatementRow> = Export {
    file_name: "statement",
    columns: columns! { |row|
        "date" => row.day;
        "currency" => row.currency.code();
        "kind" => row.entry.name();
        "quick_invoice_id" => row.entry.line().map(|line| &line.invoice);
        "invoice_number" => row.entry.line().map(|line| &line.number);
        "title" => row.entry.line().map(|line| &line.title);
        "amount" => row.entry.line().map(|line| row.currency.of(line.amount));
        "balance" => row.currency.of(row.balance);
        "transaction_id" => row.entry.line().map(|line| &line.payment);
        "pay_url" => &row.pay_url;
    },
};
