//! Where in a form each of the core's refusals belongs.

use shared::domain::refusal::{Field, InstallmentField, LineField, PrintedField, QuoteField};
use shared::domain::template::{MailKind, Part};

/// A list of rows in the editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Line,
    Adjustment,
    /// Of a payment schedule.
    Part,
}

/// Where in a form an error belongs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spot {
    /// The form as a whole.
    Form,
    /// The control with this name.
    Control(String),
    /// One control of a row. `place` counts the rows that are filled, from 0.
    Row { kind: RowKind, place: usize, column: String },
}

impl Spot {
    pub fn row(kind: RowKind, place: usize, column: &str) -> Self {
        Self::Row { kind, place, column: column.into() }
    }
}

impl From<&str> for Spot {
    fn from(name: &str) -> Self {
        Self::Control(name.into())
    }
}

impl From<Field> for Spot {
    fn from(field: Field) -> Self {
        let name = match field {
            Field::Line(place, part) => return Self::row(RowKind::Line, place, column(part)),
            Field::Adjustment(place, part) => {
                return Self::row(RowKind::Adjustment, place, column(part));
            }
            Field::Installment(place, part) => {
                return Self::row(RowKind::Part, place, part_column(part));
            }
            Field::Printed(field) => return printed_control(field).map_or(Self::Form, Self::from),
            Field::MailTemplate(kind, part) => return Self::Control(template_control(kind, part)),
            Field::Allocation(place, _) => return Self::Control(format!("allocation_{place}")),
            Field::ReminderStep(place, part) => return Self::Control(step_control(place, part)),
            Field::Chart(field) => return Self::Control(field.key()),
            // No form has a control for these.
            Field::Record
            | Field::Answer
            | Field::Status
            | Field::Draft
            | Field::InvoiceKey
            | Field::MinimumPayment
            | Field::ContactKey
            | Field::Tags
            | Field::TagTitle
            | Field::Invoice
            | Field::Transaction
            | Field::TransactionKey
            | Field::SeriesInvoice
            | Field::Quote(QuoteField::Status | QuoteField::Revision)
            | Field::ClosedThrough
            | Field::PaymentProduct => return Self::Form,
            Field::Version => "seen",
            Field::Lines => "lines",
            Field::Installments => "installments",
            Field::Quote(QuoteField::ValidUntil) => "valid_until",
            Field::Quote(QuoteField::Name) => "name",
            Field::Quote(QuoteField::Reason) => "reason",
            Field::ItemCode => "code",
            Field::QuoteNumberFormat => "quote_number_format",
            Field::Number => "invoice_number",
            Field::Currency => "currency",
            Field::IssueDate => "issue_date",
            Field::ExpiryDate => "expire_date",
            Field::LateFee => "late_fee",
            Field::AcceptsCard => "cc_product_transaction_id",
            Field::AcceptsBank => "ach_product_transaction_id",
            Field::Email => "email",
            Field::Contact => "contact_id",
            Field::Files | Field::Uploads => "files",
            Field::CreditAmount | Field::PaymentAmount => "amount",
            Field::PaymentDate => "date",
            Field::StartDate => "start_date",
            Field::EndDate => "end_date",
            Field::PeriodEnd => "to",
            Field::BankAccount(field) => field.name(),
            Field::Logo => "logo",
            Field::NumberFormat => "invoice_number_format",
            Field::NextNumber => "next_invoice_number",
            Field::SendDate => "send_date",
            Field::Allocations => "allocations",
            Field::Username => "username",
            Field::Url => "url",
            Field::GatewayKey => "secret_key",
            Field::GatewaySecret => "webhook_secret",
        };
        name.into()
    }
}

/// The editor's control for it, if it has one.
fn printed_control(field: PrintedField) -> Option<&'static str> {
    use PrintedField::*;
    Some(match field {
        Title => "title",
        DueDate => "due_date",
        Adjustments => "adjustments",
        DiscountRate => "discount_rate",
        TaxIncluded => "tax_included",
        BillTo => "new_customer",
        Language => "language",
        Note => "note",
        PurchaseOrder => "po_number",
        CustomerReference => "customer_id",
        TaxExemption => "tax_exemption_reason",
        SupplyDate | ShipTo | Seller | Header | Footer | AccountNumber | Reference
        | Instructions => return None,
    })
}

fn column(part: LineField) -> &'static str {
    match part {
        LineField::Id => "id",
        LineField::Tax => "tax_rate",
    }
}

fn part_column(field: InstallmentField) -> &'static str {
    match field {
        InstallmentField::Due | InstallmentField::Deposit => "due_date",
        InstallmentField::Amount | InstallmentField::Percent => "share",
    }
}

/// The name of the control for one part of a mail's wording.
pub fn template_control(kind: MailKind, part: Part) -> String {
    let stem = if kind == MailKind::Invoice { "quick_invoice" } else { kind.name() };
    match part {
        Part::Subject => format!("{stem}_subject"),
        Part::Body => format!("{stem}_template"),
    }
}

/// The name of the control for one part of a reminder step's wording, or without a part for its day.
pub fn step_control(place: usize, part: Option<Part>) -> String {
    let name = match part {
        None => "days",
        Some(Part::Subject) => "subject",
        Some(Part::Body) => "template",
    };
    format!("step_{place}_{name}")
}
