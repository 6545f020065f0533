//! The fields of a quick invoice, and their translation into the core's form.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, FileId, LocationId, ProductId};
use shared::domain::invoice::{Details, Invoice};
use shared::domain::items::Items;
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::Currency;
use shared::domain::party::Party;
use shared::files::{Incoming, Source};
use shared::invoices::{CreateInvoice, InvoiceForm};
use web::input::Mode;
use web::input::readers::{
    AmountReader, COUNTRY, CURRENCY, DAY, Digits, EmailAddress, EmailAddresses, Figure, Flag,
    LANGUAGE, List, Object, PERCENTAGE, Separated, TAGS, Text, Whole, id, money,
};
use web::{Errors, Json, input};

use super::item_list::{self, ItemList};
use super::lines::{self, AdjustmentFields, LineFields};
use crate::records::invoice::no_maximum;
use crate::records::{check_location, contact_ref};

input! {
    pub struct InvoiceFields in "quickinvoice" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        title: String = Text(1, 64), Required;
        /// A day in the location's time zone.
        due_date: Date = DAY, Required;
        /// Names and amounts, in order. An update replaces the list. A negative amount is a discount.
        /// Send either this or lines.
        item_list: Json = ItemList;
        /// With quantities and tax, in place of item_list. An update replaces them.
        lines: Vec<Json> = List(Object(LineFields::TABLE), limits::LINES);
        /// Discounts and charges on the whole invoice.
        adjustments: Vec<Json> = List(Object(AdjustmentFields::TABLE), limits::ADJUSTMENTS);
        /// A percentage off the sum of the lines.
        discount_rate: Decimal = PERCENTAGE;
        /// 1 if prices include their tax.
        tax_included: bool = Flag;
        /// Printed, and the reason that an e-invoice gives for charging no tax.
        tax_exemption_reason: String = Text(0, 250);
        /// 1 keeps it unsent, unnumbered and unpayable until it is issued.
        draft: bool = Flag, CreateOnly;
        /// Your own permanent key, unique in the location.
        quick_invoice_api_id: String = Text(1, 64), CreateOnly;
        /// The date that it bears. By default the day on which it is issued.
        issue_date: Date = DAY;
        po_number: String = Text(0, 64);
        /// Of its page, mail and PDF. By default the contact's, or else the location's.
        language: Language = LANGUAGE;
        /// In place of the contact's name, address or tax number.
        bill_to: Json = Object(PartyFields::TABLE);
        ship_to: Json = Object(PartyFields::TABLE);
        /// Added once, when the due date has passed. Clear it to waive it.
        late_fee: Figure = AmountReader;
        /// More reminders, in days from the due date: -14 is two weeks before.
        reminder_days: Vec<i16> = REMINDER_DAYS;
        /// Never shown to the payer.
        private_note: String = Text(0, 4_000);
        /// By default the location's.
        currency: Currency = CURRENCY, CreateOnly;
        invoice_number: String = Text(0, 64);
        item_header: String = Text(0, 250);
        item_footer: String = Text(0, 250);
        /// Shown to the payer.
        note: String = Text(0, 200);
        /// The payer's address. By default the contact's.
        email: Email = EmailAddress(128);
        /// 1 mails the invoice at once.
        send_email: bool = Flag, CreateOnly;
        /// Who is told when it is paid, with commas between several. By default the location's address.
        notification_email: Vec<Email> = EmailAddresses(640);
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
        single_payment_min_amount: Figure = AmountReader;
        single_payment_max_amount: Figure = AmountReader;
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

pub const REMINDER_DAYS: Separated<Whole<i16>> =
    Separated(Whole(-365, 365), limits::MORE_REMINDERS);

input! {
    pub struct PartyFields in "party" {
        name: String = Text(1, 255);
        address1: String = Text(1, 255);
        address2: String = Text(1, 255);
        city: String = Text(1, 255);
        state: String = Text(1, 255);
        zip: String = Text(1, 32);
        country: String = COUNTRY;
        tax_number: String = Text(1, 255);
    }
}

fn party(field: &str, given: &Given<Json>, errors: &mut Errors) -> Given<Party> {
    given.map(|json| {
        let mut own = Errors::default();
        let it = PartyFields::within(json, Mode::Create, &mut own);
        errors.adopt(own, |_| field.into());
        let address = shared::domain::party::Address {
            line1: it.address1.value(),
            line2: it.address2.value(),
            city: it.city.value(),
            region: it.state.value(),
            postal_code: it.zip.value(),
            country: it.country.value(),
        };
        Party { name: it.name.value(), address, tax_number: it.tax_number.value() }
    })
}

impl InvoiceFields {
    /// What no single field's reader can see.
    pub fn check_together(&mut self, mode: Mode, location: &Location, errors: &mut Errors) {
        let no_lines = self.lines.get().is_none_or(Vec::is_empty);
        let is_named = !self.item_list.is_absent() || !self.lines.is_absent();
        if errors.has("item_list") || errors.has("lines") {
        } else if self.item_list.get().is_some() && !no_lines {
            errors.about("lines", "cannot be sent together with item_list");
        } else if self.item_list.get().is_none() && no_lines && (mode == Mode::Create || is_named) {
            errors.about(self.items_field(), "cannot be blank");
        }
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

    /// For a form, where a way to pay that is left blank is turned off, also on a new invoice.
    pub fn refuse_blank_methods(&mut self, request: &Json) {
        for (name, given) in [
            ("cc_product_transaction_id", &mut self.cc_product_transaction_id),
            ("ach_product_transaction_id", &mut self.ach_product_transaction_id),
        ] {
            if request.get(name).is_some_and(|it| it.means(&Json::Null)) {
                *given = Given::Null;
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
        let late_fee = money("late_fee", &self.late_fee, currency, false, errors);
        let (bill_to, ship_to) =
            (party("bill_to", &self.bill_to, errors), party("ship_to", &self.ship_to, errors));
        move |details| {
            self.quick_invoice_api_id.set(&mut details.own_key);
            self.issue_date.set(&mut details.issued);
            self.po_number.set(&mut details.purchase_order);
            self.language.set(&mut details.language);
            self.reminder_days.set_or_reset(&mut details.reminders.more);
            late_fee.set(&mut details.terms.late_fee);
            let paper = &mut *details.particulars.paper;
            bill_to.set_or_reset(&mut paper.bill_to);
            ship_to.set_or_reset(&mut paper.ship_to);
            self.tax_exemption_reason.set(&mut paper.tax_exemption);
            self.private_note.set(&mut paper.private_note);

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

    /// The field that a refusal of the amounts is about.
    pub fn items_field(&self) -> &'static str {
        if self.lines.is_absent() { "item_list" } else { "lines" }
    }

    /// `old` is what an update starts from.
    pub fn form<'a>(
        &self,
        write: &'a (dyn Fn(&mut Details) + Sync),
        (old, currency): (&Items, Currency),
        errors: &mut Errors,
    ) -> InvoiceForm<'a> {
        InvoiceForm {
            write,
            items: self.items(old, currency, errors).filter(|items| items != old),
            email: self.email.clone(),
            contact: contact_ref(&self.contact_id, &self.contact_api_id),
            tags: self.tags.or_empty(),
            currency: Some(currency),
        }
    }

    pub fn edit<'a>(
        &self,
        write: &'a (dyn Fn(&mut Details) + Sync),
        invoice: &Invoice,
        errors: &mut Errors,
    ) -> InvoiceForm<'a> {
        self.form(write, (&invoice.items, invoice.currency), errors)
    }

    pub fn create<'a>(
        &self,
        write: &'a (dyn Fn(&mut Details) + Sync),
        currency: Currency,
        files: Vec<Source>,
        errors: &mut Errors,
    ) -> CreateInvoice<'a> {
        let uploads = self.upload_ids.value().into_iter().flatten().map(Source::Upload);
        CreateInvoice {
            files: files
                .into_iter()
                .chain(uploads)
                .map(|source| Incoming { source, description: None })
                .collect(),
            send: self.send_email.value().unwrap_or(false),
            draft: self.draft.value().unwrap_or(false),
            ..CreateInvoice::new(self.form(write, (&Items::default(), currency), errors))
        }
    }

    /// An `item_list` holds every amount, so it replaces the adjustments too.
    fn items(&self, old: &Items, currency: Currency, errors: &mut Errors) -> Option<Items> {
        let adjustments =
            self.adjustments.or_empty().map(|all| lines::adjustments(&all, currency, errors));
        let mut items = match (self.item_list.get(), self.lines.get()) {
            (Some(list), _) => item_list::items(list, currency, errors)?,
            (None, Some(all)) => {
                Items { lines: lines::lines(all, &old.lines, currency, errors)?, ..old.clone() }
            }
            (None, None) => old.clone(),
        };
        if let Some(adjustments) = adjustments {
            items.adjustments = adjustments?;
        }
        self.discount_rate.set(&mut items.discount_rate);
        items.discount_rate.take_if(|rate| rate.is_zero());
        self.tax_included.set_or_reset(&mut items.tax_included);
        Some(items)
    }
}
