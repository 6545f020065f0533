//! The fields of a quick invoice, and the patch that they stand for.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::accounts::saved_items::Catalog;
use shared::domain::contact::ContactRef;
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, FileId, LocationId, ProductId};
use shared::domain::invoice::patch::{
    DatesPatch, DeliveryPatch, PartiesPatch, ReminderPlanPatch, RemittancePatch, TextsPatch,
};
use shared::domain::invoice::{Content, InvoicePatch, OpenOrClose};
use shared::domain::items::{Items, ItemsPatch};
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::Currency;
use shared::domain::party::{Address, Party, PartyPatch};
use shared::domain::pause::PausePatch;
use shared::domain::terms::TermsPatch;
use shared::invoices::invoice_defaults;
use shared::{Given, Tx};
use web::input::Mode;
use web::input::readers::{
    AmountReader, COUNTRY, CURRENCY, CopyAddresses, DAY, Digits, EmailAddress, EmailAddresses,
    Flag, LANGUAGE, List, Object, PERCENTAGE, RawAmount, Separated, TAGS, Text, Whole, id, money,
};
use web::{Errors, Json, input};

use super::installments::{self, InstallmentFields};
use super::item_codes::{Sources, code_of};
use super::item_list::{self, ItemList};
use super::line_edits;
use super::lines::{self, AdjustmentFields, LineFields};
use crate::FieldErrors;
use crate::records::invoice::no_maximum;
use crate::records::{check_location, contact_ref};

input! {
    pub struct InvoiceFields in "quickinvoice" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        title: String = Text(1, 64), Required;
        /// A day in the location's time zone. Required, unless the contact or the location has payment terms,
        /// or the invoice has installments.
        due_date: Date = DAY, UsuallyRequired;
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
        /// A deposit and up to 24 instalments, which add up to the total or to what is still owed.
        /// The last one's date becomes the due date. An update replaces them.
        installments: Vec<Json> = List(Object(InstallmentFields::TABLE), limits::SCHEDULE_PARTS);
        /// 1 keeps it unsent, unnumbered and unpayable until it is issued.
        draft: bool = Flag, CreateOnly;
        /// Your own permanent key, unique in the location.
        quick_invoice_api_id: String = Text(1, 64), CreateOnly;
        /// The date that it bears. By default the day on which it is issued.
        issue_date: Date = DAY;
        po_number: String = Text(0, 64);
        /// What the payer quotes with a transfer, unique in the location. By default one is made at
        /// issue, if the currency has a bank account.
        payment_reference: String = Text(0, limits::REFERENCE_CHARS);
        /// Of its page, mail and PDF. By default the contact's, or else the location's.
        language: Language = LANGUAGE;
        /// In place of the contact's name, address or tax number.
        bill_to: Json = Object(PartyFields::TABLE);
        ship_to: Json = Object(PartyFields::TABLE);
        /// Added when the due date has passed. Clear it to waive it.
        late_fee: RawAmount = AmountReader;
        /// A percentage of what is overdue, on top of late_fee.
        late_fee_rate: Decimal = PERCENTAGE;
        /// 1 charges the late fee again each month.
        late_fee_monthly: bool = Flag;
        /// No reminder goes and no late fee is added through that day.
        reminders_paused_until: Date = DAY;
        /// 1 stops reminders and late fees until it is 0 again.
        disputed: bool = Flag;
        /// More reminders, in days from the due date: -14 is two weeks before.
        reminder_days: Vec<i16> = REMINDER_DAYS;
        /// Never shown to the payer.
        private_note: String = Text(0, 4_000);
        /// By default the contact's, or else the location's.
        currency: Currency = CURRENCY, CreateOnly;
        invoice_number: String = Text(0, 64);
        item_header: String = Text(0, 250);
        item_footer: String = Text(0, 250);
        /// Shown to the payer.
        note: String = Text(0, 200);
        /// The payer's address. By default the contact's.
        email: Email = EmailAddress(128);
        /// They get the payer's mail too. By default, and after null, the contact's.
        cc_emails: Vec<Email> = CopyAddresses;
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
        single_payment_min_amount: RawAmount = AmountReader;
        single_payment_max_amount: RawAmount = AmountReader;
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

/// The fields of an update that differ from what the record answers now.
pub fn without_echo(sent: &Json, current: &Json) -> Json {
    // A client that does not know the lines' ids sends the lines back without them.
    let mut without_ids = current.clone();
    if let Some(Json::List(lines)) = current.get("lines") {
        let mut lines = lines.clone();
        lines.iter_mut().for_each(|line| line.remove("id"));
        without_ids.set("lines", Json::List(lines));
    }
    sent.without_echo(current).without_echo(&without_ids)
}

/// A party that is sent replaces the whole of the old one.
fn party(field: &str, given: &Given<Json>, errors: &mut Errors) -> PartyPatch {
    let party = given.map(|json| {
        let mut own_errors = Errors::default();
        let fields = PartyFields::within(json, Mode::Create, &mut own_errors);
        errors.adopt(own_errors, |_| field.into());
        let address = Address {
            line1: fields.address1.value(),
            line2: fields.address2.value(),
            city: fields.city.value(),
            region: fields.state.value(),
            postal_code: fields.zip.value(),
            country: fields.country.value(),
        };
        Party { name: fields.name.value(), address, tax_number: fields.tax_number.value() }
    });
    party.or_empty().map(PartyPatch::from).unwrap_or_default()
}

/// A product that is not the location's own is wrong, and so absent.
fn check_product(field: &str, given: &mut Given<ProductId>, own: &ProductId, errors: &mut Errors) {
    if given.get().is_some_and(|id| id != own) {
        errors.about(field, format_args!("is invalid: this location's is {own}"));
        *given = Given::Absent;
    }
}

impl InvoiceFields {
    /// For a series or a quote, whose invoices get their due date when they are made.
    pub(super) fn without_dates(
        mut json: Json,
        mode: Mode,
        location: &Location,
        errors: &mut Errors,
    ) -> Self {
        // An invoice's table requires these two.
        json.set("due_date", "2000-01-01");
        if json.get("location_id").is_none() {
            json.set("location_id", location.id.to_string());
        }
        let mut fields = Self::within(&json, mode, errors);
        fields.check_together(mode, location, errors);
        fields.due_date = Given::Absent;
        fields
    }

    /// What no single field's reader can see.
    pub fn check_together(&mut self, mode: Mode, location: &Location, errors: &mut Errors) {
        if !errors.has("item_list") && !errors.has("lines") {
            self.check_items_are_sent_once(mode, errors);
        }
        check_location(&self.location_id, &location.id, errors);
        let card = &mut self.cc_product_transaction_id;
        check_product("cc_product_transaction_id", card, &location.card_product, errors);
        let bank = &mut self.ach_product_transaction_id;
        check_product("ach_product_transaction_id", bank, &location.bank_product, errors);
        if self.ssn4.get().is_some() && self.dob_year.get().is_some() {
            for field in ["ssn4", "dob_year"] {
                errors.add(field, "Send either ssn4 or dob_year, not both.");
            }
        }
    }

    fn check_items_are_sent_once(&self, mode: Mode, errors: &mut Errors) {
        let has_list = self.item_list.get().is_some();
        let has_lines = self.lines.get().is_some_and(|lines| !lines.is_empty());
        let is_named = !self.item_list.is_absent() || !self.lines.is_absent();
        let is_needed = mode == Mode::Create || is_named;
        match (has_list, has_lines) {
            (true, true) => errors.about("lines", "cannot be sent together with item_list"),
            (false, false) if is_needed => errors.about(self.items_field(), "cannot be blank"),
            _ => {}
        }
    }

    /// The field that a refusal of the amounts is about.
    pub fn items_field(&self) -> &'static str {
        if self.lines.is_absent() { "item_list" } else { "lines" }
    }

    pub fn status(&self) -> Option<OpenOrClose> {
        let status = |is_open| if is_open { OpenOrClose::Open } else { OpenOrClose::Close };
        self.status_id.value().map(status)
    }

    pub fn customer(&self) -> Option<ContactRef> {
        contact_ref(&self.contact_id, &self.contact_api_id).value()
    }

    /// The saved items that its lines name.
    async fn catalog(&self, tx: &Tx, location: &Location) -> shared::Result<Catalog> {
        let codes: Vec<&str> = self.lines.get().into_iter().flatten().filter_map(code_of).collect();
        Catalog::of(&tx.preview(), &location.id, &codes).await
    }

    /// For a new invoice, series or quote, with all the defaults but the due date.
    pub async fn new_patch(
        &self,
        tx: &Tx,
        location: &Location,
        defaults: &InvoiceDefaults,
        errors: &mut FieldErrors,
    ) -> shared::Result<InvoicePatch> {
        let currency = self.currency.value().unwrap_or(defaults.currency);
        let sources =
            Sources { catalog: &self.catalog(tx, location).await?, present: &Items::default() };
        let mut patch = self.patch(&sources, &Json::Null, currency, errors);
        defaults.fill_terms(&mut patch);
        if self.lines.get().is_some() {
            defaults.fill_tax(&mut patch);
        }
        Ok(patch)
    }

    /// For an update of that invoice, series or quote. `answered` is its JSON.
    pub async fn update_patch(
        &self,
        tx: &Tx,
        location: &Location,
        old: &Content,
        answered: &Json,
        errors: &mut FieldErrors,
    ) -> shared::Result<InvoicePatch> {
        let sources = Sources { catalog: &self.catalog(tx, location).await?, present: &old.items };
        let mut patch = self.patch(&sources, answered, old.currency, errors);
        if self.lines.get().is_some() {
            let customer =
                self.customer().or(old.details.parties.contact.clone().map(ContactRef::Id));
            invoice_defaults(tx, location, customer.as_ref())
                .await?
                .keep_tax(&mut patch, &old.items);
        }
        Ok(patch)
    }

    /// A field that is wrong is left out.
    fn patch(
        &self,
        sources: &Sources<'_>,
        answered: &Json,
        currency: Currency,
        errors: &mut FieldErrors,
    ) -> InvoicePatch {
        let mut own_errors = Errors::default();
        let terms = self.terms(currency, &mut own_errors);
        let parties = self.parties(&mut own_errors);
        errors.add_all(&own_errors);
        InvoicePatch {
            title: self.title.clone(),
            number: self.invoice_number.clone(),
            own_key: self.quick_invoice_api_id.clone(),
            currency: self.currency.value(),
            tags: self.tags.or_empty(),
            items: self.items(sources, currency, errors).unwrap_or_default(),
            parties,
            dates: self.dates(),
            plan: self
                .installments
                .or_empty()
                .and_then(|rows| installments::plan(&rows, answered, currency, errors)),
            terms,
            delivery: self.delivery(),
            remittance: RemittancePatch {
                payment_reference: self.payment_reference.clone(),
                ..RemittancePatch::default()
            },
            texts: self.texts(),
            pause: PausePatch {
                until: self.reminders_paused_until.clone(),
                is_disputed: self.disputed.clone(),
            },
            ..InvoicePatch::default()
        }
    }

    fn terms(&self, currency: Currency, errors: &mut Errors) -> TermsPatch {
        let mut read = |field, given| money(field, given, currency, false, errors);
        let minimum = read("single_payment_min_amount", &self.single_payment_min_amount);
        let maximum = read("single_payment_max_amount", &self.single_payment_max_amount);
        let is_unlimited = maximum.get() == Some(&no_maximum(currency));
        TermsPatch {
            accepts_card: self.cc_product_transaction_id.map(|_| true),
            accepts_bank: self.ach_product_transaction_id.map(|_| true),
            allow_partial: self.allow_partial_pay.clone(),
            allow_overpayment: self.allow_overpayment.clone(),
            minimum,
            maximum: if is_unlimited { Given::Null } else { maximum },
            late_fee: read("late_fee", &self.late_fee),
            late_fee_rate: self.late_fee_rate.clone(),
            late_fee_monthly: self.late_fee_monthly.clone(),
        }
    }

    fn parties(&self, errors: &mut Errors) -> PartiesPatch {
        PartiesPatch {
            contact: contact_ref(&self.contact_id, &self.contact_api_id),
            bill_to: party("bill_to", &self.bill_to, errors),
            ship_to: party("ship_to", &self.ship_to, errors),
            customer_reference: self.customer_id.clone(),
            ..PartiesPatch::default()
        }
    }

    fn dates(&self) -> DatesPatch {
        DatesPatch {
            issued: self.issue_date.clone(),
            due: self.due_date.clone(),
            expires: self.expire_date.clone(),
            ..DatesPatch::default()
        }
    }

    fn delivery(&self) -> DeliveryPatch {
        DeliveryPatch {
            recipient: self.email.clone().into(),
            copies: self.cc_emails.clone(),
            notify: self.notification_email.clone(),
            language: self.language.clone(),
            attach_files: self.attach_files_to_email.clone(),
            reminders: ReminderPlanPatch {
                days_before: self.notification_days_before_due_date.clone(),
                on_due_date: self.notification_on_due_date.clone(),
                days_after: self.notification_days_after_due_date.clone(),
                more: self.reminder_days.clone(),
            },
        }
    }

    fn texts(&self) -> TextsPatch {
        TextsPatch {
            header: self.item_header.clone(),
            footer: self.item_footer.clone(),
            note: self.note.clone(),
            purchase_order: self.po_number.clone(),
            tax_exemption: self.tax_exemption_reason.clone(),
            private_note: self.private_note.clone(),
        }
    }

    /// `None` if any of it is wrong.
    fn items(
        &self,
        sources: &Sources<'_>,
        currency: Currency,
        errors: &mut FieldErrors,
    ) -> Option<ItemsPatch> {
        let old = sources.present;
        let adjustments =
            self.adjustments.or_empty().map(|rows| lines::adjustments(&rows, currency, errors));
        let mut patch = ItemsPatch::default();
        if let Some(list) = self.item_list.get() {
            // An item list holds every amount, so it replaces the adjustments and the discount too.
            patch = ItemsPatch::replace_with(Items::default());
            patch.lines = line_edits::of_item_list(item_list::lines(list, currency, errors)?, old);
        } else if let Some(rows) = self.lines.get() {
            patch.lines = line_edits::of_lines(lines::lines(rows, sources, currency, errors)?, old);
        }
        if let Some(adjustments) = adjustments {
            patch.adjustments = Some(adjustments?);
        }
        if !self.discount_rate.is_absent() {
            patch.discount_rate = self.discount_rate.value().filter(|rate| !rate.is_zero()).into();
        }
        if !self.tax_included.is_absent() {
            patch.tax_included = self.tax_included.clone();
        }
        Some(patch)
    }
}
