//! What only one vendor's door knows of an invoice. No rule rests on any of it, and an edit through
//! one door leaves the others' parts alone.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::{IssuerId, ProductId};
use crate::{Given, is_default};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Extensions {
    #[serde(skip_serializing_if = "is_default")]
    pub paya: PayaExtension,
    #[serde(skip_serializing_if = "is_default")]
    pub quaderno: QuadernoExtension,
    #[serde(skip_serializing_if = "is_default")]
    pub simplify: SimplifyExtension,
    #[serde(skip_serializing_if = "is_default")]
    pub kvass: KvassExtension,
}

/// The location's product for each way to pay that the terms accept. It follows from the terms.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PayaExtension {
    pub card_product: Option<ProductId>,
    pub bank_product: Option<ProductId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct QuadernoExtension {
    pub metadata: Vec<(String, String)>,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SimplifyExtension {
    /// The merchant's own reference.
    pub reference: Option<String>,
    /// Where it was written, such as on a mobile device.
    pub channel: Option<String>,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct KvassExtension {
    pub kind: Option<String>,
    /// The holder of the bank account to pay into.
    pub issuer: Option<IssuerId>,
    pub issuer_alias: Option<String>,
    /// Kept and returned, never fetched.
    pub image_url: Option<String>,
    pub accounting_reference: Option<String>,
    pub external_reference: Option<String>,
    pub lines: Option<Vec<InformativeLine>>,
}

/// A line that only informs. Together they need not add up to what is owed.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InformativeLine {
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

#[derive(Clone, Debug, Default)]
pub struct QuadernoPatch {
    pub metadata: Given<Vec<(String, String)>>,
}

impl QuadernoPatch {
    pub(super) fn apply(&self, extension: &mut QuadernoExtension) {
        self.metadata.set_or_reset(&mut extension.metadata);
    }
}

#[derive(Clone, Debug, Default)]
pub struct SimplifyPatch {
    pub reference: Given<String>,
    pub channel: Given<String>,
}

impl SimplifyPatch {
    pub(super) fn apply(&self, extension: &mut SimplifyExtension) {
        self.reference.set(&mut extension.reference);
        self.channel.set(&mut extension.channel);
    }
}

#[derive(Clone, Debug, Default)]
pub struct KvassPatch {
    pub kind: Given<String>,
    pub issuer: Given<IssuerId>,
    pub issuer_alias: Given<String>,
    pub image_url: Given<String>,
    pub accounting_reference: Given<String>,
    pub external_reference: Given<String>,
    pub lines: Given<Vec<InformativeLine>>,
}

impl KvassPatch {
    pub(super) fn apply(&self, extension: &mut KvassExtension) {
        self.kind.set(&mut extension.kind);
        self.issuer.set(&mut extension.issuer);
        self.issuer_alias.set(&mut extension.issuer_alias);
        self.image_url.set(&mut extension.image_url);
        self.accounting_reference.set(&mut extension.accounting_reference);
        self.external_reference.set(&mut extension.external_reference);
        self.lines.set(&mut extension.lines);
    }
}
