//! Where in a command a refusal belongs.

use super::Refusal;
use crate::bank::account::BankAccountField;
use crate::chart_of_accounts::ChartField;
use crate::template::{MailKind, Part};
use crate::transaction::Method;

/// A refusal with the path of its field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub field: Field,
    pub refusal: Refusal,
}

/// A field of a command, in the core's words. Each door and the dashboard turns it into a name of
/// its own by an exhaustive match, so a new field cannot reach a client under another's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// No single field: the record or the request as a whole.
    Record,
    /// The version that the sender saw.
    Version,
    /// What the request wants in its answer.
    Answer,

    // An invoice.
    Lines,
    /// A line by its place, from 0.
    Line(usize, LineField),
    /// An adjustment by its place, from 0.
    Adjustment(usize, LineField),
    Status,
    Draft,
    Number,
    InvoiceKey,
    Currency,
    IssueDate,
    ExpiryDate,
    LateFee,
    MinimumPayment,
    AcceptsCard,
    AcceptsBank,
    Email,
    Contact,
    ContactKey,
    Tags,
    Files,
    Uploads,
    CreditAmount,
    Printed(PrintedField),
    SendDate,
    Installments,
    /// A part of a schedule by its place, from 0.
    Installment(usize, InstallmentField),

    Quote(QuoteField),
    ItemCode,

    // A payment.
    Invoice,
    Transaction,
    TransactionKey,
    PaymentAmount,
    PaymentDate,
    Allocations,
    /// An allocation by its place, from 0.
    Allocation(usize, AllocationField),

    // A series, and a report's period.
    StartDate,
    EndDate,
    /// The invoice that a series repeats.
    SeriesInvoice,
    PeriodEnd,

    // Settings.
    MailTemplate(MailKind, Part),
    /// A reminder's own wording by its place, from 0. Without a part, its day.
    ReminderStep(usize, Option<Part>),
    Chart(ChartField),
    BankAccount(BankAccountField),
    Logo,
    NumberFormat,
    QuoteNumberFormat,
    NextNumber,
    ClosedThrough,
    TagTitle,
    Username,
    Url,
    PaymentProduct,
    GatewayKey,
    GatewaySecret,
}

/// A field that is refused because it is printed, and the invoice is locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrintedField {
    Title,
    DueDate,
    SupplyDate,
    Adjustments,
    DiscountRate,
    TaxIncluded,
    BillTo,
    ShipTo,
    Seller,
    Language,
    Header,
    Footer,
    Note,
    PurchaseOrder,
    /// The e-invoice has it as the buyer's reference.
    CustomerReference,
    TaxExemption,
    AccountNumber,
    /// What the payer quotes with a transfer.
    Reference,
    Instructions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineField {
    Id,
    Tax,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstallmentField {
    Due,
    Amount,
    Percent,
    Deposit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuoteField {
    Status,
    ValidUntil,
    /// Of an answer, as are the next two.
    Revision,
    Name,
    Reason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AllocationField {
    Invoice,
    Amount,
}

impl Refusal {
    /// For a command in which it belongs to another field than it usually does.
    pub fn at(self, field: Field) -> Problem {
        Problem { field, refusal: self }
    }

    fn usual_field(&self) -> Field {
        use Refusal::*;
        match self {
            TooManyLines
            | LinesTooLarge
            | Totals(_)
            | NegativeTotal(_)
            | TotalBelowPaid(_)
            | TotalBelowCredited(_)
            | RateBelowCredited(_)
            | LineCreditedTwice
            | CreditQuantity(_)
            | Locked
            | UnknownLine
            | TaxNeedsRate(_)
            | RateInTaxFreeCategory(_)
            | DiscountRateNotOnLines(_)
            | DiscountTaxAmbiguous(_)
            | DiscountExceedsRate(_) => Field::Lines,
            MinimumAboveMaximum(_) => Field::MinimumPayment,
            MethodAfterPayment(Method::Bank) => Field::AcceptsBank,
            NoMethod | MethodAfterPayment(_) => Field::AcceptsCard,
            Standing(crate::invoice::Standing::Expired) => Field::ExpiryDate,
            Standing(_) | VoidWithPayments | DebitUnderWay | WrittenOffAlready => Field::Status,
            NoAddress | AddressBlocked | TooManyResends => Field::Email,
            Template(kind, part, _) => Field::MailTemplate(*kind, *part),
            Chart(field, _) => Field::Chart(*field),
            XeroExportTooLarge => Field::PeriodEnd,
            UnknownContact | NoContact | HasAllocations | MergeWithItself | CustomerDeleted
            | TooManyMerges => Field::Contact,
            OtherCustomer => Field::Invoice,
            OtherCustomersPayment => Field::Transaction,
            AllocatedTwice
            | BeyondPayment(_)
            | TooManyAllocations
            | InvoiceAndAllocations
            | PaymentFull => Field::Allocations,
            BeyondBalance(_) | NoCredit(_) | BeyondCredit(_) => Field::CreditAmount,
            SendDateInPast => Field::SendDate,
            NumberUsed(_) => Field::NextNumber,
            StatementsSent => Field::PeriodEnd,
            StepTwice | StepTemplate(_) => Field::Record,
            UnknownContactKey | ContactKeyTaken(_) => Field::ContactKey,
            TooManyTags => Field::Tags,
            TagTaken(_) => Field::TagTitle,
            TooManyFiles | FileTooLarge | FileEmpty | FileName => Field::Files,
            UnknownUpload | UploadIncomplete(_) => Field::Uploads,
            Logo | LogoTooManyPixels { .. } | LogoDamaged => Field::Logo,
            UnknownInvoice => Field::Invoice,
            UnknownTransaction | LinkedElsewhere | NotLinked | OtherCurrency(..)
            | TooManyTransactions | NotReceived | VoidAfterRefund | GatewayMoney | Gateway(_)
            | TooManyRefunds | RefundUnderWay => Field::Transaction,
            TransactionKeyTaken(_) => Field::TransactionKey,
            PaymentAmount(_) | PaymentNotPositive | PaymentUnreadable(_) | RefundTooLarge(_) => {
                Field::PaymentAmount
            }
            ReceivedInFuture => Field::PaymentDate,
            UsernameTaken(_) => Field::Username,
            UserAddressTaken | LastOwnerAddress => Field::Email,
            NobodyToInvite | TooManyInvitations => Field::Record,
            OwnAccess | LocationIdTaken | UserIdTaken | NoTestLocations | TooManyEndpoints
            | EndpointGone | TooManyRecords | RecordTooLarge | CommitTooLarge => Field::Record,
            TooManyRunningArchives | TooManyArchives | ArchiveInterrupted => Field::Record,
            TooManyDocuments(_) | ArchiveTooLarge => Field::PeriodEnd,
            Destination(_) => Field::Url,
            UnknownProduct => Field::PaymentProduct,
            GatewayKey(_) | GatewaySetup(_) => Field::GatewayKey,
            GatewaySecret { .. } => Field::GatewaySecret,
            InvoiceKeyTaken(_) => Field::InvoiceKey,
            NumberTaken(_) | NumberFixed => Field::Number,
            ReferenceTaken(_) => Field::Printed(PrintedField::Reference),
            ReferencesUsedUp => Field::Record,
            BankAccount(field, _) => Field::BankAccount(*field),
            SameNumberFormat => Field::NumberFormat,
            NotADraft => Field::Draft,
            CurrencyFixed | CurrencyInUse => Field::Currency,
            TaxRateTwice | TooManyTaxRates => Field::Record,
            BooksClosed(_) | ClosingInFuture => Field::ClosedThrough,
            IssueDateFixedByCredit => Field::IssueDate,
            LedgerFull => Field::Record,
            CreditTooLarge(_) | CreditExceedsRate(_) | CreditNotPositive | TooManyCreditNotes => {
                Field::CreditAmount
            }
            TooManyParts
            | PartsDoNotAddUp { .. }
            | PercentsDoNotAddUp(_)
            | PartEmpty
            | PartOutOfOrder
            | ScheduleTooLong
            | DepositNotFirst
            | DueBeforePart(_)
            | ScheduleInSeries => Field::Installments,
            QuoteStatus(_) => Field::Quote(QuoteField::Status),
            QuoteRevised => Field::Quote(QuoteField::Revision),
            ValidUntilInPast => Field::Quote(QuoteField::ValidUntil),
            AnswerNameMissing | AnswerNameTooLong => Field::Quote(QuoteField::Name),
            AnswerReasonTooLong => Field::Quote(QuoteField::Reason),
            QuoteWithoutCustomer | QuoteWithoutAddress | TooManyQuoteMails => Field::Email,
            SameQuoteFormat => Field::QuoteNumberFormat,
            ItemCodeTaken(_) | TooManyItems => Field::ItemCode,
            CustomerWithoutAddress | TooManyLinks => Field::Email,
            EntryPaysNothing | EntryLeftOver(_) | TooManyPayers => Field::Allocations,
            NotThatTransfer(_) | PaymentMatched => Field::Transaction,
            EntryNotWaiting | EntryNotMoneyIn | TooManyStatements => Field::Record,
            NoGateway => Field::Record,
            StartInPast => Field::StartDate,
            EndBeforeStart => Field::EndDate,
            OneOffField | OneOffDate => Field::SeriesInvoice,
            Period => Field::PeriodEnd,
            AnswerTooLarge => Field::Answer,
            ChangedMeanwhile => Field::Version,
        }
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        Self { field: refusal.usual_field(), refusal }
    }
}

impl From<Problem> for Vec<Problem> {
    fn from(problem: Problem) -> Self {
        vec![problem]
    }
}

impl From<Refusal> for Vec<Problem> {
    fn from(refusal: Refusal) -> Self {
        vec![refusal.into()]
    }
}
