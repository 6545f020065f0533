//! The core's refusals, under the names that `/v2` has for their fields.

use axum::http::StatusCode;
use shared::Error;
use shared::domain::refusal::{
    AllocationField, Field, InstallmentField, LineField, PrintedField, Problem, QuoteField, Refusal,
};
use shared::domain::template::Part;
use web::Errors;

use crate::field_errors::RowList;
use crate::records::settings::template_field;
use crate::{ApiError, FieldErrors};

/// Completes a sentence that starts with a field's label.
pub(crate) const NOT_IN_A_SERIES: &str = "belongs to one invoice, and cannot be in a series";

const CLOSED_THROUGH: &str = "books_closed_through";

/// The names that one route has for some fields, in place of their usual ones.
type OwnNames<'a> = &'a [(Field, &'a str)];

pub trait NameFields<T> {
    /// For a route that knows these fields of its command by names of its own.
    fn name_fields(self, own_names: OwnNames<'_>) -> Result<T, ApiError>;
}

impl<T> NameFields<T> for shared::Result<T> {
    fn name_fields(self, own_names: OwnNames<'_>) -> Result<T, ApiError> {
        self.map_err(|error| match error {
            Error::Refused(problems) => refused(&problems, own_names),
            other => other.into(),
        })
    }
}

pub(crate) fn refused(problems: &[Problem], own_names: OwnNames<'_>) -> ApiError {
    if problems.iter().any(|problem| {
        matches!(problem.refusal, Refusal::TooManyResends | Refusal::TooManyQuoteMails)
    }) {
        let message = Error::Refused(problems.to_vec()).to_string();
        return ApiError::Status(StatusCode::TOO_MANY_REQUESTS, message);
    }
    let mut errors = FieldErrors::default();
    for Problem { field, refusal } in problems {
        let own_name = own_names.iter().find(|(named, _)| named == field);
        let name = own_name.map_or_else(|| usual_name(*field), |(_, name)| (*name).to_owned());
        let message = refusal.to_string();
        if let Field::Line(row, _) = field {
            errors.add_to_row(RowList::Lines, *row, &name, &message);
        } else if let Field::Adjustment(row, _) = field {
            errors.add_to_row(RowList::Adjustments, *row, &name, &message);
        } else if let Field::Installment(row, _) = field {
            errors.add_to_row(RowList::Installments, *row, &name, &message);
        } else if let Field::Allocation(row, _) = field {
            errors.add_to_row(RowList::Allocations, *row, &name, &message);
        } else if let Field::ReminderStep(row, _) = field {
            errors.add_to_row(RowList::ReminderSteps, *row, &name, &message);
        } else if *refusal == Refusal::OneOffDate {
            let mut worded = Errors::default();
            worded.about(&name, NOT_IN_A_SERIES);
            errors.add_all(&worded);
        } else {
            errors.add(&name, &message);
        }
    }
    // A date in a closed period is refused under its own name. The setting behind that is named too.
    let closed = problems.iter().find(|problem| matches!(problem.refusal, Refusal::BooksClosed(_)));
    if let Some(problem) = closed.filter(|_| !errors.has(CLOSED_THROUGH)) {
        errors.add(CLOSED_THROUGH, &problem.refusal.to_string());
    }
    ApiError::Invalid(errors)
}

/// For a field of a row, this is its name within that row.
fn usual_name(field: Field) -> String {
    let name = match field {
        Field::Record | Field::Version => "id",
        Field::Answer => "expand",

        Field::Lines => "item_list",
        Field::Line(_, within) | Field::Adjustment(_, within) => match within {
            LineField::Id => "id",
            LineField::Tax => "tax_rate",
        },
        Field::Status => "status_id",
        Field::Draft => "draft",
        Field::Number => "invoice_number",
        Field::InvoiceKey => "quick_invoice_api_id",
        Field::Currency => "currency",
        Field::IssueDate => "issue_date",
        Field::ExpiryDate => "expire_date",
        Field::LateFee => "late_fee",
        Field::MinimumPayment => "single_payment_min_amount",
        Field::AcceptsCard => "cc_product_transaction_id",
        Field::AcceptsBank => "ach_product_transaction_id",
        Field::Email => "email",
        Field::Contact => "contact_id",
        Field::ContactKey => "contact_api_id",
        Field::Tags => "tags",
        Field::Files => "files",
        Field::Uploads => "upload_ids",
        Field::CreditAmount | Field::Allocation(_, AllocationField::Amount) => "amount",
        Field::SendDate => "send_date",
        Field::Installments => "installments",
        Field::Installment(_, within) => match within {
            InstallmentField::Due => "due_date",
            InstallmentField::Amount => "amount",
            InstallmentField::Percent => "percent",
            InstallmentField::Deposit => "deposit",
        },
        Field::Quote(within) => match within {
            QuoteField::Status => "status",
            QuoteField::ValidUntil => "valid_until",
            QuoteField::Revision => "revision",
            QuoteField::Name => "name",
            QuoteField::Reason => "reason",
        },
        Field::QuoteNumberFormat => "quote_number_format",
        Field::ItemCode => "code",
        Field::Printed(field) => printed_name(field),
        Field::ClosedThrough => CLOSED_THROUGH,

        Field::Invoice | Field::Allocation(_, AllocationField::Invoice) => "quick_invoice_id",
        Field::Allocations => "allocations",
        Field::Transaction => "transaction_id",
        Field::TransactionKey => "transaction_api_id",
        Field::PaymentAmount => "transaction_amount",
        Field::PaymentDate => "effective_date",

        Field::StartDate => "start_date",
        Field::EndDate => "end_date",
        Field::SeriesInvoice => "quickinvoice",
        Field::PeriodEnd => "to",

        Field::MailTemplate(kind, part) => return template_field(kind, part),
        Field::Chart(field) => return field.key(),
        Field::BankAccount(field) => field.name(),
        Field::Logo => "logo",
        Field::NumberFormat => "invoice_number_format",
        Field::NextNumber => "next_invoice_number",
        Field::ReminderStep(_, None) => "days",
        Field::ReminderStep(_, Some(Part::Subject)) => "subject",
        Field::ReminderStep(_, Some(Part::Body)) => "template",
        Field::TagTitle => "title",
        Field::Username => "username",
        Field::Url => "url",
        Field::PaymentProduct => "product_transaction_id",
        Field::GatewayKey => "secret_key",
        Field::GatewaySecret => "webhook_secret",
    };
    name.to_owned()
}

fn printed_name(field: PrintedField) -> &'static str {
    use PrintedField::*;
    match field {
        Title => "title",
        DueDate => "due_date",
        Adjustments => "adjustments",
        DiscountRate => "discount_rate",
        TaxIncluded => "tax_included",
        BillTo => "bill_to",
        ShipTo => "ship_to",
        Language => "language",
        Header => "item_header",
        Footer => "item_footer",
        Note => "note",
        PurchaseOrder => "po_number",
        CustomerReference => "customer_id",
        TaxExemption => "tax_exemption_reason",
        Reference => "payment_reference",
        // No request of this door can change these.
        SupplyDate | Seller | AccountNumber | Instructions => "id",
    }
}
