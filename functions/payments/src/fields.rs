//! The fields of a transaction, and their translation into the core's form.

use jiff::civil::Date;
use paya::records::contact_ref;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, InvoiceId, LocationId, TransactionId};
use shared::domain::money::Currency;
use shared::domain::transaction::TransactionNotes;
use shared::payments::TransactionForm;
use web::input::Mode;
use web::input::readers::{
    AlwaysRefused, AmountReader, CURRENCY, DAY, EmailAddress, Figure, Flag, TAGS, Text, Word, id,
};
use web::{Errors, input};

const NO_CARDS: AlwaysRefused = AlwaysRefused(
    "is not taken: cards and bank accounts are charged only through an invoice's pay page",
);

const ONLY_CASH: &str = "must be cash, for money taken elsewhere by any means; cards and bank accounts are charged only through an invoice's pay page";

input! {
    pub struct TransactionFields in "transaction" {
        /// sale or refund to create; edit or void to update.
        action: String = Word(&["sale", "refund", "edit", "void"], "");
        /// A sale is cash, which stands for money taken elsewhere by any means. A refund goes back the way it came.
        payment_method: String = Word(&["cash", "cc", "ach"], ""), CreateOnly;
        transaction_amount: Figure = AmountReader, Required, CreateOnly;
        /// The payment to refund.
        previous_transaction_id: TransactionId = id::<TransactionId>(), CreateOnly;
        /// The payment to refund, by your own key.
        previous_transaction_api_id: String = Text(1, 64), CreateOnly;
        /// 1 adds a credit note to a refund, so that the invoice is not owed again.
        credit_note: bool = Flag, CreateOnly;
        /// The day on which a sale's money came, if that was before today.
        effective_date: Date = DAY, CreateOnly;
        /// By default the invoice's, or else the location's.
        currency: Currency = CURRENCY, CreateOnly;
        location_id: LocationId = id::<LocationId>(), CreateOnly;
        /// The invoice that it pays, whatever that invoice's terms. Null in an update takes it off its invoice.
        quick_invoice_id: InvoiceId = id::<InvoiceId>();
        /// Your own key, unique in the location.
        transaction_api_id: String = Text(1, 64), CreateOnly;
        contact_id: ContactId = id::<ContactId>();
        contact_api_id: String = Text(1, 64);
        description: String = Text(0, 64);
        order_num: String = Text(0, 32);
        po_number: String = Text(0, 36);
        check_number: String = Text(0, 32);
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
    pub fn check_action(&self, mode: Mode, errors: &mut Errors) {
        let method = self.payment_method.get().map(String::as_str);
        let names_payment = !self.previous_transaction_id.is_absent()
            || !self.previous_transaction_api_id.is_absent();
        let (field, problem) = match (mode, self.action.get().map(String::as_str)) {
            (Mode::Update, Some("edit" | "void") | None) => return,
            (Mode::Update, _) => ("action", "must be edit or void"),
            (Mode::Create, Some("refund")) if names_payment => return,
            (Mode::Create, Some("refund")) => ("previous_transaction_id", "cannot be blank"),
            (Mode::Create, action) => {
                if action != Some("sale") && !errors.has("action") {
                    errors.about("action", "must be sale or refund");
                }
                match method {
                    Some("cash") => return,
                    Some(_) => ("payment_method", ONLY_CASH),
                    None => ("payment_method", "cannot be blank"),
                }
            }
        };
        if !errors.has(field) {
            errors.about(field, problem);
        }
    }

    pub fn is(&self, action: &str) -> bool {
        self.action.get().is_some_and(|it| it == action)
    }

    pub fn writer(&self) -> impl Fn(&mut TransactionNotes) + Sync {
        |notes| {
            self.description.set(&mut notes.description);
            self.order_num.set(&mut notes.order_number);
            self.po_number.set(&mut notes.purchase_order);
            self.check_number.set(&mut notes.cheque_number);
            self.account_holder_name.set(&mut notes.payer_name);
            self.customer_id.set(&mut notes.customer_reference);
            self.notification_email_address.set(&mut notes.receipt_email);
            let custom = [&self.transaction_c1, &self.transaction_c2, &self.transaction_c3];
            custom.into_iter().zip(&mut notes.custom).for_each(|(given, field)| given.set(field));
        }
    }

    pub fn form<'a>(
        &self,
        write: &'a (dyn Fn(&mut TransactionNotes) + Sync),
    ) -> TransactionForm<'a> {
        TransactionForm {
            write,
            contact: contact_ref(&self.contact_id, &self.contact_api_id),
            tags: self.tags.or_empty(),
            invoice: self.quick_invoice_id.clone(),
        }
    }
}
