//! Every write that was acknowledged before a list was read is in it, and nothing of the other
//! merchant's is. This runs during rounds too, beside writes and folds.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde_json::Value;

use crate::failure::require;
use crate::http::{Caller, Request, cents, rows, text};
use crate::records::Records;
use crate::setup::Installation;

/// A whole list, by id.
pub(super) async fn read_list(
    installation: &Installation,
    caller: Caller,
    name: &str,
) -> Result<BTreeMap<String, Value>> {
    let location = &installation.merchants[caller.merchant].location;
    let mut all = BTreeMap::new();
    let answer = installation
        .send_until_accepted(caller, Request::get(format!("/v2/{name}?page_size=1000")))
        .await?;
    anyhow::ensure!(
        answer["meta"]["pagination"]["pageCount"].as_u64() <= Some(1),
        "the episode is too long for one page of {name}"
    );
    for row in rows(&answer[name])? {
        require!(row["location_id"] == *location, Leak, "the {name} of {location} hold {row}");
        require!(
            all.insert(text(&row["id"]), row.clone()).is_none(),
            WrongList,
            "{} is listed twice",
            row["id"]
        );
    }
    Ok(all)
}

/// `changing` are the invoices that other operations may be changing.
pub async fn lists(
    installation: &Installation,
    records: &Records,
    caller: Caller,
    changing: &BTreeSet<usize>,
) -> Result<()> {
    let invoices = read_list(installation, caller, "quickinvoices").await?;
    let transactions = read_list(installation, caller, "transactions").await?;
    for (place, record) in records.invoices.iter().enumerate() {
        if record.merchant != caller.merchant || changing.contains(&place) {
            continue;
        }
        let state = record.state();
        let listed = invoices.get(&record.id).map(|row| cents(&row["amount_due"])).transpose()?;
        let expected = (!state.is_deleted).then(|| state.content.total());
        require!(
            listed == expected,
            WrongList,
            "invoice {place} is listed with {listed:?}, not {expected:?}"
        );
        for id in state.payments.keys().filter_map(|name| records.transactions.get(name)) {
            require!(transactions.contains_key(id), WrongList, "payment {id} is not listed");
        }
    }
    let contacts = read_list(installation, caller, "contacts").await?;
    for (id, edit) in records.contacts.iter().filter(|_| caller.merchant == 0) {
        let listed = contacts.get(id).and_then(|row| text(&row["last_name"]).parse::<usize>().ok());
        require!(
            listed >= Some(*edit),
            WrongList,
            "contact {id} is listed at edit {listed:?}, not {edit}"
        );
    }
    Ok(())
}
