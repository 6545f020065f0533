//! The lines of an invoice's history, and what an edit changed.

use std::collections::BTreeSet;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Content, Details};
use crate::ids::TransactionId;
use crate::items::Items;
use crate::money::Money;
use crate::{is_default, limits, reversal};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HistoryEvent {
    Created,
    Edited(Vec<FieldChange>),
    Issued,
    Closed,
    Reopened,
    Voided,
    Deleted,
    /// The seller and the customer were brought up to date.
    Refreshed,
    ResendRequested,
    ReminderRequested,
    /// For that day. `None` calls it off.
    SendScheduled(Option<Date>),
    FileAttached {
        name: String,
    },
    FileRemoved {
        name: String,
    },
    AttemptStarted {
        amount: Money,
    },
    /// An automatic one, as is the next.
    ChargeStarted {
        amount: Money,
    },
    ChargeFailed {
        transaction: TransactionId,
        amount: Money,
    },
    /// By its customer, as is the next.
    Queried {
        text: String,
    },
    Promised {
        day: Date,
    },
    PaymentReceived {
        transaction: TransactionId,
        amount: Money,
    },
    Linked {
        transaction: TransactionId,
        amount: Money,
    },
    Unlinked {
        transaction: TransactionId,
        amount: Money,
    },
    /// Negative when it is taken from the invoice.
    CreditApplied {
        transaction: TransactionId,
        amount: Money,
    },
    DebitStarted {
        transaction: TransactionId,
        amount: Money,
    },
    DebitFailed {
        transaction: TransactionId,
        amount: Money,
    },
    #[serde(rename = "takeback")]
    Reversal {
        transaction: TransactionId,
        kind: reversal::Kind,
        state: reversal::State,
        amount: Money,
    },
    WrittenOff {
        amount: Money,
    },
    Credited {
        number: String,
        amount: Money,
    },
    /// Negative when it is waived.
    LateFee {
        amount: Money,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldChange {
    /// A name from [`history_names`]. A field inside another has its path: `terms.minimum`.
    pub field: String,
    pub from: Value,
    pub to: Value,
}

pub(super) fn changes_between(old: &Content, new: &Content) -> Vec<FieldChange> {
    let mut changes = Vec::new();
    compare("", &history_names(&old.details), &history_names(&new.details), &mut changes);
    compare("currency", &json!(old.currency.code()), &json!(new.currency.code()), &mut changes);
    if old.items != new.items {
        changes.push(change("items", &history_items(&old.items), &history_items(&new.items)));
    }
    changes
}

/// The API also answers a line's id as `marks.key`, wherever that is not the line's place.
fn history_items(items: &Items) -> Value {
    let mut json = json!(items);
    for (place, line) in items.lines.iter().enumerate() {
        if line.id.0 as usize != place + 1 {
            json["lines"][place]["marks"]["key"] = json!(line.id);
        }
    }
    json
}

/// Each field under its name in the history. The API answers these names, so they stay as they are
/// however the fields are regrouped or renamed. The patterns name every field, so that a new one
/// does not compile until it has a name here.
fn history_names(details: &Details) -> Value {
    use super::extensions::{Extensions, KvassExtension, SimplifyExtension};
    use super::{Dates, Delivery, Parties, Remittance, Texts};
    use crate::terms::Terms;

    let Details {
        title,
        number,
        draft_number,
        own_key,
        tags,
        recurring,
        quote,
        is_copy: _,
        plan,
        schedule,
        pause,
        parties,
        dates: Dates { issued, issued_at, due, due_at, expires, supplied_at, days_to_pay },
        terms,
        delivery:
            Delivery {
                email,
                email_from_contact,
                copies,
                has_own_copies,
                notify,
                language,
                attach_files,
                reminders,
            },
        remittance: Remittance { account_number, payment_reference, instructions },
        texts: Texts { header, footer, note, purchase_order, tax_exemption, private_note },
        extensions: Extensions { paya, quaderno, simplify, kvass },
    } = details;
    // The contact's language changes only with the contact.
    let Parties {
        contact,
        contact_at_issue,
        contact_language: _,
        bill_to,
        ship_to,
        seller,
        customer_reference,
    } = parties;
    // The ways to pay appear as their products.
    let Terms {
        accepts_card: _,
        accepts_bank: _,
        allow_partial,
        allow_overpayment,
        minimum,
        maximum,
        late_fee,
        late_fee_rate,
        late_fee_monthly,
    } = terms;
    let SimplifyExtension { reference, channel } = simplify;
    let KvassExtension {
        kind,
        issuer,
        issuer_alias,
        image_url,
        accounting_reference,
        external_reference,
        lines,
    } = kvass;

    let terms = json!({
        "card": paya.card_product,
        "bank": paya.bank_product,
        "allow_partial": unless_default(allow_partial),
        "allow_overpayment": unless_default(allow_overpayment),
        "minimum": unless_default(minimum),
        "maximum": maximum,
        "expires": expires,
        "late_fee": late_fee,
        "late_fee_rate": late_fee_rate,
        "late_fee_monthly": unless_default(late_fee_monthly),
    });
    let paper = json!({
        "bill_to": bill_to,
        "contact": contact_at_issue,
        "ship_to": ship_to,
        "seller": seller,
        "supplied_at": supplied_at,
        "tax_exemption": tax_exemption,
        "payment_details": instructions,
        "private_note": private_note,
        "issuer_alias": issuer_alias,
        "image_url": image_url,
        "metadata": unless_default(&quaderno.metadata),
        "remarks": lines,
    });
    let particulars = json!({
        "reference": reference,
        "channel": channel,
        "kind": kind,
        "account_number": account_number,
        "issuer": issuer,
        "payment_reference": payment_reference,
        "issued_at": issued_at,
        "accounting_reference": accounting_reference,
        "external_reference": external_reference,
        "paper": paper,
    });
    json!({
        "title": title,
        "number": number,
        "draft_number": draft_number,
        "contact": contact,
        "email": email,
        "email_from_contact": unless_default(email_from_contact),
        "notify": unless_default(notify),
        "cc_emails": unless_default(copies),
        "own_cc_emails": unless_default(has_own_copies),
        "days_until_due": days_to_pay,
        "reminders_paused_until": pause.until,
        "disputed": unless_default(&pause.is_disputed),
        "customer_reference": customer_reference,
        "header": header,
        "footer": footer,
        "note": note,
        "due": due,
        "due_at": due_at,
        "terms": terms,
        "reminders": reminders,
        "mail_files": unless_default(attach_files),
        "tags": unless_default(tags),
        "own_key": own_key,
        "customer_name": details.customer_name(),
        "purchase_order": purchase_order,
        "issued": issued,
        "language": language,
        "recurring": recurring,
        "quote": quote,
        "installments": schedule.as_ref().map(|schedule| &schedule.installments),
        "installment_plan": unless_default(plan),
        "particulars": particulars,
    })
}

fn unless_default<T: Default + PartialEq>(value: &T) -> Option<&T> {
    (!is_default(value)).then_some(value)
}

fn compare(path: &str, old: &Value, new: &Value, changes: &mut Vec<FieldChange>) {
    let objects = [old, new].into_iter().filter_map(Value::as_object);
    let names: BTreeSet<&String> = objects.flat_map(|object| object.keys()).collect();
    for name in &names {
        let dot = if path.is_empty() { "" } else { "." };
        compare(&format!("{path}{dot}{name}"), &old[name], &new[name], changes);
    }
    let is_plain_value = !old.is_object() && !new.is_object();
    if is_plain_value && old != new {
        changes.push(change(path, old, new));
    }
}

/// A value too large to keep twice in one row is left out.
fn change(field: &str, from: &Value, to: &Value) -> FieldChange {
    let kept = |value: &Value| {
        let fits = value.to_string().len() <= limits::LINES_BYTES / 10;
        if fits { value.clone() } else { Value::Null }
    };
    FieldChange { field: field.into(), from: kept(from), to: kept(to) }
}
