//! Matches the lines of a request with the present ones. A line that is matched keeps its id, and
//! all that other doors know of it.

use std::collections::HashSet;

use shared::Given;
use shared::domain::items::{Items, Line, LineEdit, LineId, LinePatch, LineRefs, LinesPatch};

use super::lines::SentLine;

/// A line changes the one whose id it has. Without such an id, it stays the old line in its place if
/// it says the same, and is new otherwise.
pub fn of_lines(sent: Vec<SentLine>, old: &Items) -> LinesPatch {
    let equals_old = equal_in_place(&sent, old);
    // Ids of a client's own can look like ours, and must not turn a repeat into a change.
    if sent.len() == old.lines.len() && !equals_old.contains(&false) {
        return LinesPatch::Keep;
    }

    let mut taken = HashSet::new();
    let named: Vec<Option<&Line>> =
        sent.iter().map(|sent| old.line(sent.id?).filter(|line| taken.insert(line.id))).collect();
    let mut edits = Vec::new();
    for (place, SentLine { line, .. }) in sent.into_iter().enumerate() {
        let in_place = old.lines.get(place).filter(|old| !taken.contains(&old.id));
        edits.push(match (named[place], in_place) {
            (Some(old), _) => LineEdit::Change(old.id, change(old, line)),
            (None, Some(old)) if equals_old[place] => keep(old.id),
            (None, _) => LineEdit::Add(line.into()),
        });
    }
    LinesPatch::Replace(edits)
}

/// An item stays the old line in its place if it has that line's name and amount.
pub fn of_item_list(items: Vec<Line>, old: &Items) -> LinesPatch {
    let edit = |(place, item): (usize, Line)| {
        let is_same = |old: &&Line| Line { unit: None, ..without_refs(old) } == without_refs(&item);
        let Some(old) = old.lines.get(place).filter(is_same) else {
            return LineEdit::Add(item.into());
        };
        let price_spelling = item.price_spelling.into();
        LineEdit::Change(old.id, LinePatch { price_spelling, ..LinePatch::default() })
    };
    LinesPatch::Replace(items.into_iter().enumerate().map(edit).collect())
}

/// For each line, whether it says what the old one in its place says, as sent or as it would be stored.
fn equal_in_place(sent: &[SentLine], old: &Items) -> Vec<bool> {
    if old.lines.is_empty() {
        return vec![false; sent.len()];
    }
    let mut stored = Items::of(sent.iter().map(|sent| sent.line.clone()).collect());
    stored.adjustments.clone_from(&old.adjustments);
    stored.unify_tax_names();
    let equals_old = |place: usize| {
        let Some(old) = old.lines.get(place) else { return false };
        says_the_same(old, &sent[place].line) || says_the_same(old, &stored.lines[place])
    };
    (0..sent.len()).map(equals_old).collect()
}

fn keep(id: LineId) -> LineEdit {
    LineEdit::Change(id, LinePatch::default())
}

/// Sets all that `/v2` shows of a line.
fn change(old: &Line, new: Line) -> LinePatch {
    if says_the_same(old, &new) {
        return LinePatch::default();
    }
    // The saved rate that the tax was copied from no longer describes another tax.
    let tax_rate = if new.taxes == old.taxes { Given::Absent } else { Given::Null };
    LinePatch { tax_rate, product: Given::Absent, added: Given::Absent, ..new.into() }
}

fn says_the_same(old: &Line, new: &Line) -> bool {
    without_refs(old) == without_refs(new)
        && old.refs.reference == new.refs.reference
        && old.refs.item == new.refs.item
}

/// Only its words and figures.
pub(super) fn without_refs(line: &Line) -> Line {
    Line { id: LineId::default(), price_spelling: None, refs: LineRefs::default(), ..line.clone() }
}
