//! What few invoices have, and what only one door knows.

use std::ops::{Deref, DerefMut};
use std::sync::LazyLock;

use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::IssuerId;
use crate::is_default;
use crate::party::Party;

/// Takes the room of one pointer until something is written into it.
#[derive(Clone, Debug, Default, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Particulars(Option<Box<Fields>>);

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Fields {
    /// The merchant's own reference.
    pub reference: Option<String>,
    /// Where it was written, such as on a mobile device.
    pub channel: Option<String>,
    pub kind: Option<String>,
    /// The bank account to pay into, its holder, and the reference to give.
    pub account_number: Option<String>,
    pub issuer: Option<IssuerId>,
    pub payment_reference: Option<String>,
    /// The exact instant of issue, where a door gave one.
    pub issued_at: Option<Timestamp>,
    pub accounting_reference: Option<String>,
    pub external_reference: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub paper: Paper,
}

/// The part that no list filters or sorts on, which summaries leave out.
#[derive(Clone, Debug, Default, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Paper(Option<Box<PaperFields>>);

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PaperFields {
    /// In place of the contact's name, address or tax number.
    #[serde(skip_serializing_if = "is_default")]
    pub bill_to: Party,
    /// The contact as it was at issue, so that a later move does not rewrite old invoices.
    #[serde(skip_serializing_if = "is_default")]
    pub contact: Party,
    #[serde(skip_serializing_if = "is_default")]
    pub ship_to: Party,
    /// In place of the location's.
    #[serde(skip_serializing_if = "is_default")]
    pub seller: Party,
    pub supplied_at: Option<Timestamp>,
    /// Why no tax is charged.
    pub tax_exemption: Option<String>,
    /// In place of the location's payment instructions.
    pub payment_details: Option<String>,
    /// Never shown to the payer.
    pub private_note: Option<String>,
    pub issuer_alias: Option<String>,
    /// Kept and returned, never fetched.
    pub image_url: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub metadata: Vec<(String, String)>,
    /// Lines that only inform, and need not add up to what is owed.
    pub remarks: Option<Vec<Remark>>,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remark {
    pub description: String,
    pub quantity: Option<Decimal>,
    pub unit_price: Decimal,
    pub currency: String,
    /// A fraction, as is the discount.
    pub tax: Option<Decimal>,
    pub discount: Option<Decimal>,
    pub product: Option<String>,
    pub resource: Option<String>,
}

macro_rules! boxed_on_write {
    ($($outer:ident $inner:ident),*) => {$(
        impl Deref for $outer {
            type Target = $inner;
            fn deref(&self) -> &$inner {
                static NONE: LazyLock<$inner> = LazyLock::new($inner::default);
                self.0.as_deref().unwrap_or(&NONE)
            }
        }
        impl DerefMut for $outer {
            fn deref_mut(&mut self) -> &mut $inner {
                self.0.get_or_insert_default()
            }
        }
        impl PartialEq for $outer {
            fn eq(&self, other: &Self) -> bool {
                **self == **other
            }
        }
    )*};
}
boxed_on_write!(Particulars Fields, Paper PaperFields);

impl Particulars {
    pub fn without_paper(&self) -> Self {
        let fields = self.0.as_ref().map(|it| Fields { paper: Paper::default(), ..(**it).clone() });
        Self(fields.filter(|it| !is_default(it)).map(Box::new))
    }
}
