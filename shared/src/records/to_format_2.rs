//! From format 1 to format 2: an invoice's fields are grouped by meaning, lines have lasting ids, a
//! summary has columns of its own, and a series holds a template. An invoice is marked as needing its
//! book, which `invoices/upgrade.rs` builds, and a location keeps the seller that it has now.
//!
//! These work on JSON alone and name no type, so that later changes to the types cannot alter them.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

/// Where each field of an invoice's details went.
const DETAILS: &[(&str, &str)] = &[
    ("title", "title"),
    ("number", "number"),
    ("draft_number", "draft_number"),
    ("own_key", "own_key"),
    ("tags", "tags"),
    ("recurring", "recurring"),
    ("contact", "parties.contact"),
    ("customer_reference", "parties.customer_reference"),
    ("particulars.paper.contact", "parties.contact_at_issue"),
    ("particulars.paper.bill_to", "parties.bill_to"),
    ("particulars.paper.ship_to", "parties.ship_to"),
    ("particulars.paper.seller", "parties.seller"),
    ("issued", "dates.issued"),
    ("particulars.issued_at", "dates.issued_at"),
    ("due", "dates.due"),
    ("due_at", "dates.due_at"),
    ("terms.expires", "dates.expires"),
    ("particulars.paper.supplied_at", "dates.supplied_at"),
    ("terms.allow_partial", "terms.allow_partial"),
    ("terms.allow_overpayment", "terms.allow_overpayment"),
    ("terms.minimum", "terms.minimum"),
    ("terms.maximum", "terms.maximum"),
    ("terms.late_fee", "terms.late_fee"),
    ("email", "delivery.email"),
    ("email_from_contact", "delivery.email_from_contact"),
    ("notify", "delivery.notify"),
    ("language", "delivery.language"),
    ("mail_files", "delivery.attach_files"),
    ("reminders", "delivery.reminders"),
    ("particulars.account_number", "remittance.account_number"),
    ("particulars.payment_reference", "remittance.payment_reference"),
    ("particulars.paper.payment_details", "remittance.instructions"),
    ("header", "texts.header"),
    ("footer", "texts.footer"),
    ("note", "texts.note"),
    ("purchase_order", "texts.purchase_order"),
    ("particulars.paper.tax_exemption", "texts.tax_exemption"),
    ("particulars.paper.private_note", "texts.private_note"),
    ("terms.card", "extensions.paya.card_product"),
    ("terms.bank", "extensions.paya.bank_product"),
    ("particulars.paper.metadata", "extensions.quaderno.metadata"),
    ("particulars.reference", "extensions.simplify.reference"),
    ("particulars.channel", "extensions.simplify.channel"),
    ("particulars.kind", "extensions.kvass.kind"),
    ("particulars.issuer", "extensions.kvass.issuer"),
    ("particulars.paper.issuer_alias", "extensions.kvass.issuer_alias"),
    ("particulars.paper.image_url", "extensions.kvass.image_url"),
    ("particulars.accounting_reference", "extensions.kvass.accounting_reference"),
    ("particulars.external_reference", "extensions.kvass.external_reference"),
    ("particulars.paper.remarks", "extensions.kvass.lines"),
];

/// The columns of a summary, from the regrouped details.
const COLUMNS: &[(&str, &str)] = &[
    ("title", "title"),
    ("number", "number"),
    ("draft_number", "draft_number"),
    ("own_key", "own_key"),
    ("tags", "tags"),
    ("recurring", "recurring"),
    ("parties.contact", "contact"),
    ("parties.customer_reference", "customer_reference"),
    ("dates.issued", "issued"),
    ("dates.due", "due"),
    ("dates.due_at", "due_at"),
    ("dates.expires", "expires"),
    ("terms", "terms"),
    ("delivery", "delivery"),
    ("extensions.paya", "paya"),
    ("texts.header", "header"),
    ("texts.footer", "footer"),
    ("texts.note", "note"),
    ("texts.purchase_order", "purchase_order"),
    ("dates.issued_at", "rare.issued_at"),
    ("remittance.account_number", "rare.account_number"),
    ("remittance.payment_reference", "rare.payment_reference"),
    ("extensions.simplify", "rare.simplify"),
    ("extensions.kvass.kind", "rare.kvass_kind"),
    ("extensions.kvass.issuer", "rare.kvass_issuer"),
];

/// The customer's name is not carried over, since it follows from the parties.
pub fn invoice(invoice: &mut Value) {
    invoice["details"] = regroup(take(invoice, "details"));
    number_lines(&mut invoice["items"]);
    let dunning_paused = take(invoice, "quiet");
    put(invoice, "dunning_paused", dunning_paused);
    drop_dated_sums(invoice);
    invoice["upgrade"] = json!("needed");
}

/// The book takes their place. An invoice that ever counted is at its first revision.
fn drop_dated_sums(invoice: &mut Value) {
    take(invoice, "account.changes");
    take(invoice, "account.due_dates");
    if take(invoice, "account.counts").as_array().is_some_and(|days| !days.is_empty()) {
        invoice["revision"] = json!(1);
    }
}

pub fn location(location: &mut Value) {
    let reply_to = &location["reply_to"];
    let email = if reply_to.is_null() { &location["email"] } else { reply_to };
    let mut then = json!({"letterhead": {"email": email, "zone": location["zone"]}});
    for (from, to) in [
        ("/name", "seller.name"),
        ("/address", "seller.address"),
        ("/documents/tax_number", "seller.tax_number"),
        ("/documents/language", "language"),
        ("/phone", "phone"),
        ("/payment_instructions", "payment_instructions"),
    ] {
        put(&mut then["letterhead"], to, location.pointer(from).cloned().unwrap_or_default());
    }
    location["at_upgrade"] = then;
}

pub fn summary(summary: &mut Value) {
    let mut old = take(summary, "details");
    put(summary, "customer_name", take(&mut old, "customer_name"));
    move_fields(COLUMNS, &mut regroup(old), summary);
    take(summary, "untaxed");
    let taxes = take(summary, "taxes");
    let amounts = taxes.as_array().into_iter().flatten().filter_map(|tax| tax["amount"].as_i64());
    summary["tax"] = json!(amounts.sum::<i64>());
    drop_dated_sums(summary);
    summary["needs_book"] = json!(true);
}

pub fn credit_note(note: &mut Value) {
    number_lines(&mut note["items"]);
    note["invoice_revision"] = json!(1);
}

/// Only `/v2` and the dashboard made series, and neither let one have what a template leaves out.
pub fn series(series: &mut Value) {
    let mut template = regroup(take(series, "details"));
    template["currency"] = take(series, "currency");
    template["items"] = take(series, "items");
    number_lines(&mut template["items"]);
    series["template"] = template;
}

/// In format 1 every address signed in, so each counts as confirmed.
pub fn user(user: &mut Value) {
    user["sign_in_email"] = user["email"].clone();
}

fn regroup(mut old: Value) -> Value {
    let terms = json!({
        "accepts_card": !old["terms"]["card"].is_null(),
        "accepts_bank": !old["terms"]["bank"].is_null(),
    });
    let mut new = json!({"terms": terms, "delivery": {}});
    move_fields(DETAILS, &mut old, &mut new);
    new
}

/// A line's id was its `marks.key`, or else its place. An edit could give two lines the same one, and
/// then the later gets a new id.
fn number_lines(items: &mut Value) {
    let Some(lines) = items.get_mut("lines").and_then(Value::as_array_mut) else { return };
    let old_id =
        |(place, line): (u64, &mut Value)| take(line, "marks.key").as_u64().unwrap_or(place);
    let old_ids: Vec<u64> = (1..).zip(lines.iter_mut()).map(old_id).collect();
    let mut last_id = old_ids.iter().copied().max().unwrap_or(0);
    let mut used = HashSet::new();
    for (line, mut id) in lines.iter_mut().zip(old_ids) {
        if !used.insert(id) {
            last_id += 1;
            id = last_id;
        }
        put(line, "id", json!(id));
    }
    items["last_line_id"] = json!(last_id);
}

fn move_fields(paths: &[(&str, &str)], from: &mut Value, to: &mut Value) {
    for (old_path, new_path) in paths {
        put(to, new_path, take(from, old_path));
    }
}

/// Removes the value at a path with dots. Null if there is none.
fn take(json: &mut Value, path: &str) -> Value {
    let taken = match path.split_once('.') {
        Some((first, rest)) => json.get_mut(first).map(|inner| take(inner, rest)),
        None => json.as_object_mut().and_then(|members| members.remove(path)),
    };
    taken.unwrap_or_default()
}

/// Sets the value at a path with dots, and makes the objects on the way. Null sets nothing.
fn put(json: &mut Value, path: &str, value: Value) {
    let Some(members) = json.as_object_mut().filter(|_| !value.is_null()) else { return };
    match path.split_once('.') {
        Some((first, rest)) => put(members.entry(first).or_insert(Map::new().into()), rest, value),
        None => drop(members.insert(path.into(), value)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_ids_and_a_repeated_one_gets_a_new_id() {
        let mut items = json!({"lines": [{"marks": {"key": 2}}, {}, {"marks": {"key": 7}}]});
        number_lines(&mut items);
        let ids: Vec<_> =
            items["lines"].as_array().unwrap().iter().map(|line| &line["id"]).collect();
        assert_eq!(ids, [2, 8, 7]);
        assert_eq!(items["last_line_id"], 8);
    }
}
