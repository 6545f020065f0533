//! The fields of a quick invoice, and their translation into the core's form.

use jiff::civil::Date;
use shared::Given;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, FileId, LocationId, ProductId};
use shared::domain::invoice::Details;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::Currency;
use shared::invoices::InvoiceForm;
use web::input::readers::{
    Address, Addresses, Amount, CURRENCY, DAY, Digits, Figure, Flag, List, TAGS, Text, Whole, id,
    money,
};
use web::v2::invoice::no_maximum;
use web::v2::{check_location, contact_ref};
use web::{Errors, Json, input};

use crate::item_list::{ItemList, items};

input! {
    pub struct InvoiceFields in "quickinvoice" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        title: String = Text(1, 64), Required;
        /// A day in the location's time zone.
        due_date: Date = DAY, Required;
        /// Names and amounts, in order. An update replaces the list. A negative amount is a discount.
        item_list: Json = ItemList, Required;
        /// By default the location's.
        currency: Currency = CURRENCY, CreateOnly;
        invoice_number: String = Text(0, 64);
        item_header: String = Text(0, 250);
        item_footer: String = Text(0, 250);
        /// Shown to the payer.
        note: String = Text(0, 200);
        /// The payer's address. By default the contact's.
        email: Email = Address(128);
        /// 1 mails the invoice at once.
        send_email: bool = Flag, CreateOnly;
        /// Who is told when it is paid, with commas between several. By default the location's address.
        notification_email: Vec<Email> = Addresses(640);
        contact_id: ContactId = id::<ContactId>();
        /// Names the contact by your own key.
        contact_api_id: String = Text(1, 64);
        /// Your own reference for the customer.
        customer_id: String = Text(0, 64), CreateOnly;
        /// The last day on which the pay page takes money.
        expire_date: Date = DAY;
        /// 0 closes the invoice, and 1 reopens it.
        status_id: bool = Flag, UpdateOnly;
        allow_partial_pay: bool = Flag;
        allow_overpayment: bool = Flag;
        /// The last payment may be smaller.
        single_payment_min_amount: Figure = Amount;
        single_payment_max_amount: Figure = Amount;
        /// 0 turns that reminder off.
        notification_days_before_due_date: u8 = Whole(0, 99);
        notification_on_due_date: bool = Flag;
        /// 0 turns that reminder off.
        notification_days_after_due_date: u8 = Whole(0, 99);
        /// The location's default_cc. Clear it to refuse cards.
        cc_product_transaction_id: ProductId = id::<ProductId>();
        /// The location's default_ach. Clear it to refuse bank accounts.
        ach_product_transaction_id: ProductId = id::<ProductId>();
        attach_files_to_email: bool = Flag;
        /// Finished uploads to attach. A multipart form may hold files under quickinvoice[files][0] and so on.
        upload_ids: Vec<FileId> = List(id::<FileId>(), limits::FILES_PER_INVOICE), CreateOnly;
        /// Titles. Unknown ones are created, and an update replaces the set.
        tags: Vec<String> = TAGS;
        /// Checked, and not stored.
        ssn4: String = Digits(4), CreateOnly;
        /// Checked, and not stored.
        dob_year: String = Digits(4), CreateOnly;
        /// Checked, and not stored.
        dl_number: String = Text(1, 50), CreateOnly;
        /// Checked, and not stored.
        dl_state: String = Text(2, 2), CreateOnly;
    }
}

impl InvoiceFields {
    /// What no single field's reader can see.
    pub fn check_together(&mut self, location: &Location, errors: &mut Errors) {
        check_location(&self.location_id, &location.id, errors);
        for (field, given, own) in [
            (
                "cc_product_transaction_id",
                &mut self.cc_product_transaction_id,
                &location.card_product,
            ),
            (
                "ach_product_transaction_id",
                &mut self.ach_product_transaction_id,
                &location.bank_product,
            ),
        ] {
            if given.get().is_some_and(|id| id != own) {
                errors.about(field, format_args!("is invalid: this location's is {own}"));
                *given = Given::Absent;
            }
        }
        if self.ssn4.get().is_some() && self.dob_year.get().is_some() {
            for field in ["ssn4", "dob_year"] {
                errors.add(field, "Send either ssn4 or dob_year, not both.");
            }
        }
    }

    /// Writes the plain fields into an invoice's details.
    pub fn writer(
        &self,
        currency: Currency,
        errors: &mut Errors,
    ) -> impl Fn(&mut Details) + Sync + use<'_> {
        let minimum = money(
            "single_payment_min_amount",
            &self.single_payment_min_amount,
            currency,
            false,
            errors,
        );
        let maximum = money(
            "single_payment_max_amount",
            &self.single_payment_max_amount,
            currency,
            false,
            errors,
        )
        .and_then(|&most| if most == no_maximum(currency) { Given::Null } else { Given::Is(most) });
        move |details| {
            self.title.set(&mut details.title);
            self.invoice_number.set(&mut details.number);
            self.item_header.set(&mut details.header);
            self.item_footer.set(&mut details.footer);
            self.note.set(&mut details.note);
            self.customer_id.set(&mut details.customer_reference);
            self.due_date.set(&mut details.due);
            self.notification_email.set_or_reset(&mut details.notify);
            self.attach_files_to_email.set_or_reset(&mut details.mail_files);

            let terms = &mut details.terms;
            self.expire_date.set(&mut terms.expires);
            self.allow_partial_pay.set_or_reset(&mut terms.allow_partial);
            self.allow_overpayment.set_or_reset(&mut terms.allow_overpayment);
            self.cc_product_transaction_id.set(&mut terms.card);
            self.ach_product_transaction_id.set(&mut terms.bank);
            minimum.set_or_reset(&mut terms.minimum);
            maximum.set(&mut terms.maximum);

            let reminders = &mut details.reminders;
            self.notification_days_before_due_date.set(&mut reminders.days_before);
            self.notification_on_due_date.set_or_reset(&mut reminders.on_due_date);
            self.notification_days_after_due_date.set(&mut reminders.days_after);
        }
    }

    pub fn form<'a>(
        &self,
        write: &'a (dyn Fn(&mut Details) + Sync),
        currency: Currency,
        errors: &mut Errors,
    ) -> InvoiceForm<'a> {
        InvoiceForm {
            write,
            items: self.item_list.get().and_then(|list| items(list, currency, errors)),
            email: self.email.clone(),
            contact: contact_ref(&self.contact_id, &self.contact_api_id),
            tags: self.tags.or_empty(),
        }
    }
}
