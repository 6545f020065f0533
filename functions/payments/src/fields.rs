//! The fields of a transaction, and the patch that they stand for.

use jiff::civil::Date;
use paya::FieldErrors;
use paya::fields::allocations::{AllocationFields, allocation_rows};
use paya::fields::choice::Choice;
use paya::records::contact_ref;
use paya::records::transaction::method_name;
use shared::domain::allocation::Allocate;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, InvoiceId, LocationId, TransactionId};
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::transaction::{Means, Method, NotesPatch};
use web::input::Mode;
use web::input::readers::{
    AlwaysRefused, AmountReader, CURRENCY, DAY, EmailAddress, Flag, List, Object, OneOf, RawAmount,
    TAGS, Text, id,
};
use web::{Errors, Json, input};

const NO_CARDS: AlwaysRefused = AlwaysRefused(
    "is not taken: cards and bank accounts are charged only through an invoice's pay page",
);

const ONLY_CASH: &str = "must be cash, for money taken elsewhere by any means; \
    cards and bank accounts are charged only through an invoice's pay page";

const ACTION: Choice<Action> =
    Choice(&[Action::Sale, Action::Refund, Action::Edit, Action::Void], Action::name);
const METHOD: Choice<Method> = Choice(&[Method::Cash, Method::Card, Method::Bank], method_name);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Sale,
    Refund,
    Edit,
    Void,
}

impl Action {
    fn name(self) -> &'static str {
        match self {
            Self::Sale => "sale",
            Self::Refund => "refund",
            Self::Edit => "edit",
            Self::Void => "void",
        }
    }
}

input! {
    pub struct TransactionFields in "transaction" {
        /// sale or refund to create; edit or void to update.
        action: Action = ACTION;
        /// A sale is cash, which stands for money taken elsewhere by any means. A refund goes back the way it came.
        payment_method: Method = METHOD, CreateOnly;
        transaction_amount: RawAmount = AmountReader, Required, CreateOnly;
        /// The payment to refund.
        previous_transaction_id: TransactionId = id::<TransactionId>(), CreateOnly;
        /// The payment to refund, by your own key.
        previous_transaction_api_id: String = Text(1, 64), CreateOnly;
        /// 1 adds a credit note to a refund, so that the invoice is not owed again.
        credit_note: bool = Flag, CreateOnly;
        /// The day on which a sale's money came, if that was before today.
        effective_date: Date = DAY, CreateOnly;
        /// By default the invoice's, or else the contact's or the location's.
        currency: Currency = CURRENCY, CreateOnly;
        location_id: LocationId = id::<LocationId>(), CreateOnly;
        /// The invoice that it pays, whatever that invoice's terms. Null in an update takes it off its invoice.
        quick_invoice_id: InvoiceId = id::<InvoiceId>();
        /// In place of quick_invoice_id: invoices of one contact and currency. The rest is that contact's credit. An update replaces them.
        allocations: Vec<Json> = List(Object(AllocationFields::TABLE), limits::ALLOCATIONS);
        /// In place of allocations: the contact's open invoices, by due date.
        allocate: () = OneOf(&[()], |()| "oldest_first");
        /// Your own key, unique in the location.
        transaction_api_id: String = Text(1, 64), CreateOnly;
        contact_id: ContactId = id::<ContactId>();
        contact_api_id: String = Text(1, 64);
        description: String = Text(0, 64);
        order_num: String = Text(0, 32);
        po_number: String = Text(0, 36);
        check_number: String = Text(0, 32);
        /// How money that was taken elsewhere came. A check_number alone says check.
        means: Means = OneOf(&Means::ALL, Means::name);
        /// What finds it on a bank statement, such as a transfer's reference.
        reference: String = Text(0, 255);
        account_holder_name: String = Text(0, 64);
        customer_id: String = Text(0, 64);
        /// Gets a receipt.
        notification_email_address: Email = EmailAddress(128);
        tags: Vec<String> = TAGS;
        transaction_c1: String = Text(0, 128);
        transaction_c2: String = Text(0, 128);
        transaction_c3: String = Text(0, 128);
        /// Refused: duebook takes no card or account numbers.
        account_number: () = NO_CARDS;
        /// Refused: duebook keeps no vault.
        account_vault_id: () = NO_CARDS;
    }
}

impl TransactionFields {
    /// Whether the action suits the request, and has the fields that it needs.
    pub fn check_action(&self, mode: Mode, errors: &mut Errors) {
        match (mode, self.action.value()) {
            (Mode::Update, Some(Action::Edit | Action::Void) | None) => {}
            (Mode::Update, Some(Action::Sale | Action::Refund)) => {
                add_once(errors, "action", "must be edit or void")
            }
            (Mode::Create, Some(Action::Refund)) => self.check_refund(errors),
            (Mode::Create, Some(Action::Sale)) => self.check_sale(errors),
            (Mode::Create, Some(Action::Edit | Action::Void) | None) => {
                add_once(errors, "action", "must be sale or refund");
                self.check_sale(errors);
            }
        }
    }

    fn check_refund(&self, errors: &mut Errors) {
        if self.allocate.get().is_some() || self.allocations.get().is_some() {
            add_once(
                errors,
                "allocations",
                "are for a sale: a refund takes from the latest one backwards",
            );
        }
        if self.previous_transaction_id.is_absent() && self.previous_transaction_api_id.is_absent()
        {
            add_once(errors, "previous_transaction_id", "cannot be blank");
        }
    }

    fn check_sale(&self, errors: &mut Errors) {
        if self.allocate.get().is_some()
            && self.allocations.get().is_some_and(|rows| !rows.is_empty())
        {
            add_once(errors, "allocate", "cannot be sent together with allocations");
        }
        match self.payment_method.get() {
            Some(Method::Cash) => {}
            Some(Method::Card | Method::Bank) => add_once(errors, "payment_method", ONLY_CASH),
            None => add_once(errors, "payment_method", "cannot be blank"),
        }
    }

    /// `None` if the request does not say, or says it wrongly.
    pub fn allocate(&self, errors: &mut FieldErrors) -> Option<Allocate> {
        match self.allocations.get() {
            // A record that is sent back has its old allocations too.
            _ if self.allocate.get().is_some() => Some(Allocate::OldestFirst),
            rows => allocation_rows(rows?, errors).map(Allocate::Rows),
        }
    }

    pub fn notes(&self) -> NotesPatch {
        NotesPatch {
            contact: contact_ref(&self.contact_id, &self.contact_api_id),
            tags: self.tags.or_empty(),
            description: self.description.clone(),
            order_number: self.order_num.clone(),
            purchase_order: self.po_number.clone(),
            cheque_number: self.check_number.clone(),
            payer_name: self.account_holder_name.clone(),
            customer_reference: self.customer_id.clone(),
            receipt_email: self.notification_email_address.clone(),
            custom: [
                self.transaction_c1.clone(),
                self.transaction_c2.clone(),
                self.transaction_c3.clone(),
            ],
            means: self.means.clone(),
            reference: self.reference.clone(),
        }
    }
}

/// A field that could not be read has its error already.
fn add_once(errors: &mut Errors, field: &str, predicate: &str) {
    if !errors.has(field) {
        errors.about(field, predicate);
    }
}
