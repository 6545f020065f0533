//! The fields of an invoice, and the patch that they make.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use jiff::civil::Date;
use shared::domain::file::FileName;
use shared::domain::invoice::InvoicePatch;
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::transaction::Means;
use shared::files::{Incoming, Source};
use web::input::readers::{CURRENCY, Custom, List, Object, Separated, TagTitle, Text};
use web::{Json, input};

use crate::contact_fields::ContactFields;
use crate::item_fields::ItemFields;
use crate::payments::MEANS;
use crate::states::{STATE, State};
use crate::values::DATE;

const MOST_ITEMS: usize = 200;
const EXTENSIONS: [&str; 10] =
    ["pdf", "txt", "jpg", "jpeg", "png", "xml", "xls", "doc", "rtf", "html"];

const METADATA: Custom<Vec<(String, String)>> =
    Custom(metadata, "an object with at most 20 keys of 40 characters, and values of 500");

const ATTACHMENT: Custom<Incoming> = Custom(
    attachment,
    "an object with data in base64, and a filename that ends in \
     pdf, txt, jpg, jpeg, png, xml, xls, doc, rtf or html",
);

input! {
    pub struct InvoiceFields in "invoice" {
        contact_id: String = Text(1, 36);
        contact: Json = Object(ContactFields::TABLE);
        contact_name: String = Text(1, 255);
        number: String = Text(1, 64);
        subject: String = Text(1, 255);
        issue_date: Date = DATE;
        due_date: Date = DATE;
        po_number: String = Text(1, 64);
        currency: Currency = CURRENCY;
        tag_list: Vec<String> = Separated(TagTitle, limits::TAGS_PER_RECORD);
        notes: String = Text(1, 4_000);
        payment_details: String = Text(1, 1_000);
        custom_metadata: Vec<(String, String)> = METADATA;
        items_attributes: Vec<Json> = List(Object(ItemFields::TABLE), MOST_ITEMS);
        items: Vec<Json> = List(Object(ItemFields::TABLE), limits::LINES);
        state: State = STATE;
        payment_method: Means = MEANS, CreateOnly;
        attachment: Incoming = ATTACHMENT;
    }
}

impl InvoiceFields {
    /// All but the contact and the items, which depend on stored records.
    pub fn patch(&self) -> InvoicePatch {
        let mut patch = InvoicePatch {
            number: self.number.clone(),
            title: self.subject.clone(),
            currency: self.currency.value(),
            tags: self.tag_list.or_empty(),
            ..InvoicePatch::default()
        };
        patch.parties.bill_to.name = self.contact_name.clone();
        patch.dates.issued = self.issue_date.clone();
        patch.dates.due = self.due_date.clone();
        patch.remittance.instructions = self.payment_details.clone();
        patch.texts.purchase_order = self.po_number.clone();
        patch.texts.note = self.notes.clone();
        patch.quaderno.metadata = self.custom_metadata.clone();
        patch
    }

    pub fn given_items(&self) -> &[Json] {
        self.items_attributes.get().or(self.items.get()).map_or(&[], Vec::as_slice)
    }

    /// `contact_id` wins, since one client sends back the old `contact` beside it.
    pub fn given_contact_id(&self) -> Option<&str> {
        match self.contact_id.get() {
            Some(id) => Some(id),
            None => self.contact.get()?.get("id")?.as_str(),
        }
    }
}

fn metadata(json: &Json) -> Option<Vec<(String, String)>> {
    match json {
        Json::Object(members) if members.len() <= 20 => {
            members.iter().map(|(name, value)| metadata_entry(name, value)).collect()
        }
        // What PHP makes of an empty object.
        Json::List(items) if items.is_empty() => Some(Vec::new()),
        _ => None,
    }
}

fn metadata_entry(name: &str, value: &Json) -> Option<(String, String)> {
    let value = value.as_str().map_or_else(|| value.to_string(), String::from);
    let fits = name.chars().count() <= 40 && value.chars().count() <= 500;
    fits.then(|| (name.to_owned(), value))
}

fn attachment(json: &Json) -> Option<Incoming> {
    let name = json.get("filename")?.as_str()?;
    let extension = FileName::parse(name).ok()?.extension()?;
    if !EXTENSIONS.contains(&extension.as_str()) {
        return None;
    }
    let bytes = decode_base64(json.get("data")?.as_str()?)?;
    let source = Source::Bytes { name: name.into(), bytes: bytes.into() };
    Some(Incoming { source, description: None })
}

fn decode_base64(text: &str) -> Option<Vec<u8>> {
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    // Ruby breaks base64 into lines.
    let data: Vec<u8> = text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(data).ok()
}
