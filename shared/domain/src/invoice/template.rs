//! What a copy or a series may take from an invoice. It is all listed here, so a new field is left
//! behind until someone decides otherwise.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::Content;
use super::details::{Delivery, Details, Parties, Remittance, Texts};
use super::extensions::{Extensions, KvassExtension, SimplifyExtension};
use crate::ids::TagId;
use crate::is_default;
use crate::items::Items;
use crate::money::Currency;
use crate::terms::Terms;

/// It has no number, key, date or reference, since each of those names one invoice.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InvoiceTemplate {
    pub title: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tags: Vec<TagId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parties: Parties,
    pub terms: Terms,
    pub delivery: Delivery,
    #[serde(default, skip_serializing_if = "is_default")]
    remittance: Remittance,
    #[serde(default, skip_serializing_if = "is_default")]
    pub texts: Texts,
    #[serde(default, skip_serializing_if = "is_default")]
    extensions: Extensions,
    pub currency: Currency,
    pub items: Items,
}

impl InvoiceTemplate {
    pub fn of(content: Content) -> Self {
        let Content { details, items, currency } = content;
        let Extensions { paya, simplify, kvass, .. } = details.extensions;
        Self {
            title: details.title,
            tags: details.tags,
            parties: details.parties,
            terms: details.terms,
            delivery: details.delivery,
            remittance: Remittance {
                account_number: details.remittance.account_number,
                instructions: details.remittance.instructions,
                ..Remittance::default()
            },
            texts: details.texts,
            extensions: Extensions {
                paya,
                simplify: SimplifyExtension { channel: simplify.channel, ..Default::default() },
                kvass: KvassExtension {
                    kind: kvass.kind,
                    issuer: kvass.issuer,
                    issuer_alias: kvass.issuer_alias,
                    lines: kvass.lines,
                    ..KvassExtension::default()
                },
                ..Extensions::default()
            },
            currency,
            items,
        }
    }

    /// What an invoice that is made from it starts with.
    pub fn content(&self) -> Content {
        let template = self.clone();
        let details = Details {
            title: template.title,
            tags: template.tags,
            parties: template.parties,
            terms: template.terms,
            delivery: template.delivery,
            remittance: template.remittance,
            texts: template.texts,
            extensions: template.extensions,
            ..Details::default()
        };
        Content { details, items: template.items, currency: template.currency }
    }
}
