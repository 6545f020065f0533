//! The fields of an invoice.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use jiff::civil::Date;
use shared::domain::file::FileName;
use shared::domain::invoice::Details;
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::files::{Incoming, Source};
use web::input::readers::{
    CURRENCY, Custom, List, Object, Separated, TagTitle, Text, Word, parse_day,
};
use web::{Json, input};

use crate::items::ItemFields;
use crate::payments::METHOD;

const MOST_ITEMS: usize = 200;
const EXTENSIONS: [&str; 10] =
    ["pdf", "txt", "jpg", "jpeg", "png", "xml", "xls", "doc", "rtf", "html"];

pub const DATE: Custom<Date> =
    Custom(|json| day(json.as_str()?), "a real date, written YYYY-MM-DD");

pub fn day(text: &str) -> Option<Date> {
    parse_day(&text.trim().replace('/', "-"))
}

input! {
    pub struct InvoiceFields in "invoice" {
        contact_id: String = Text(1, 36);
        contact: Json = Custom(|json| matches!(json, Json::Object(_)).then(|| json.clone()), "an object");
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
        custom_metadata: Vec<(String, String)> = Custom(metadata, "an object with at most 20 keys of 40 characters, and values of 500");
        items_attributes: Vec<Json> = List(Object(ItemFields::TABLE), MOST_ITEMS);
        items: Vec<Json> = List(Object(ItemFields::TABLE), limits::LINES);
        state: String = Word(&["draft", "sent", "outstanding", "partial", "paid", "late", "archived"], "");
        payment_method: String = METHOD, CreateOnly;
        attachment: Incoming = Custom(attachment, "an object with data in base64, and a filename that ends in pdf, txt, jpg, jpeg, png, xml, xls, doc, rtf or html");
    }
}

impl InvoiceFields {
    pub fn write(&self, details: &mut Details) {
        self.number.set(&mut details.number);
        self.subject.set(&mut details.title);
        self.issue_date.set(&mut details.issued);
        self.due_date.set(&mut details.due);
        self.po_number.set(&mut details.purchase_order);
        self.notes.set(&mut details.note);
        let paper = &mut *details.particulars.paper;
        self.contact_name.set(&mut paper.bill_to.name);
        self.payment_details.set(&mut paper.payment_details);
        self.custom_metadata.set_or_reset(&mut paper.metadata);
    }

    pub fn given_items(&self) -> Option<&Vec<Json>> {
        self.items_attributes.get().or(self.items.get())
    }
}

fn metadata(json: &Json) -> Option<Vec<(String, String)>> {
    let pair = |(name, value): &(String, Json)| {
        let value = value.as_str().map_or_else(|| value.to_string(), String::from);
        (name.chars().count() <= 40 && value.chars().count() <= 500).then(|| (name.clone(), value))
    };
    match json {
        Json::Object(members) if members.len() <= 20 => members.iter().map(pair).collect(),
        // What PHP makes of an empty object.
        Json::List(items) if items.is_empty() => Some(Vec::new()),
        _ => None,
    }
}

fn attachment(json: &Json) -> Option<Incoming> {
    let name = json.get("filename")?.as_str()?;
    EXTENSIONS.contains(&FileName::parse(name).ok()?.extension()?.as_str()).then_some(())?;
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    // Ruby breaks base64 into lines.
    let data: Vec<u8> =
        json.get("data")?.as_str()?.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let bytes = GeneralPurpose::new(&base64::alphabet::STANDARD, lenient).decode(data).ok()?;
    Some(Incoming {
        source: Source::Bytes { name: name.into(), bytes: bytes.into() },
        description: None,
    })
}
