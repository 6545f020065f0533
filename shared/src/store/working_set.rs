//! What one transaction has read and what it wants to write, and the commit that follows from both.

use std::collections::BTreeMap;

use domain::limits;
use domain::refusal::Refusal;

use crate::ports::{Expect, Item, Key, Write};
use crate::{Error, Result};

/// An item's attribute names and numbers take less than this beside its texts.
const ITEM_OVERHEAD_BYTES: usize = 200;

#[derive(Default)]
pub(super) struct WorkingSet {
    /// Each record as it was first read. `None` for one that was not there.
    reads: BTreeMap<Key, Option<Item>>,
    /// At most one for each record, in the order in which they were first staged.
    writes: Vec<Write>,
    /// The records among the writes that the cache may hold.
    pub cached: Vec<Key>,
    /// Something has changed under the transaction, so its work must be done again.
    pub has_conflict: bool,
    /// Reads that a refusal must not rest on if they are out of date. No commit checks them then.
    pub unconfirmed: Vec<Key>,
    /// A mistake of the caller's, which fails the commit.
    misuse: Option<String>,
}

impl WorkingSet {
    /// The record as the transaction sees it, its own writes included. `None` if it must be read.
    pub fn known(&self, key: &Key) -> Option<Option<&Item>> {
        match self.staged(key) {
            Some(Write::Put(item, _)) => Some(Some(item)),
            Some(_) => Some(None),
            None => self.reads.get(key).map(Option::as_ref),
        }
    }

    /// As it was first read, whatever has been staged since. `None` if it was not there.
    pub fn version_read(&self, key: &Key) -> Option<u64> {
        Some(self.reads.get(key)?.as_ref()?.version)
    }

    fn staged(&self, key: &Key) -> Option<&Write> {
        self.writes.iter().find(|write| write.key() == key)
    }

    pub fn staged_items(&self) -> impl Iterator<Item = &Item> {
        self.writes.iter().filter_map(|write| match write {
            Write::Put(item, _) => Some(item),
            Write::Delete(..) | Write::Check(..) => None,
        })
    }

    /// The first read counts, so that a transaction never sees two versions of one record.
    pub fn remember(&mut self, key: Key, item: Option<Item>) {
        self.reads.entry(key).or_insert(item);
    }

    /// Changes the result of a query into what it will be after the commit.
    pub fn overlay(&self, prefix: &Key, items: &mut Vec<Item>) {
        let is_in_range =
            |key: &Key| key.partition == prefix.partition && key.sort.starts_with(&prefix.sort);
        for write in self.writes.iter().filter(|write| is_in_range(write.key())) {
            items.retain(|item| item.key != *write.key());
            if let Write::Put(item, _) = write {
                items.push(item.clone());
            }
        }
        items.sort_by(|one, other| one.key.cmp(&other.key));
    }

    /// The version that the record's next write gets.
    pub fn next_version(&mut self, key: &Key) -> u64 {
        if self.known(key).is_none() {
            self.misuse = Some(format!("{} was saved without being read", key.partition));
        }
        let as_read = self.reads.get(key).and_then(Option::as_ref);
        self.known(key).flatten().or(as_read).map_or(0, |item| item.version) + 1
    }

    /// `if_unread` is the condition for a record that the transaction has not read.
    pub fn put(&mut self, item: Item, if_unread: Expect) {
        if if_unread == Expect::Absent && self.known(&item.key).flatten().is_some() {
            self.misuse = Some(format!("{} was inserted, but exists", item.key.partition));
        }
        let expect = self.condition(&item.key, if_unread);
        self.stage(Write::Put(item, expect));
    }

    pub fn delete(&mut self, key: Key) {
        let expect = self.condition(&key, Expect::Anything);
        self.stage(Write::Delete(key, expect));
    }

    /// However often a record is written, the commit is conditional on how it was first found.
    fn condition(&self, key: &Key, if_unread: Expect) -> Expect {
        match self.staged(key) {
            Some(write) => write.expect(),
            None => self.reads.get(key).map_or(if_unread, as_it_was),
        }
    }

    fn stage(&mut self, write: Write) {
        match self.writes.iter_mut().find(|earlier| earlier.key() == write.key()) {
            Some(earlier) => *earlier = write,
            None => self.writes.push(write),
        }
    }

    /// The records and the bytes that the commit would have now.
    pub fn size(&self) -> (usize, usize) {
        let only_read = self.reads.keys().filter(|key| self.staged(key).is_none()).count();
        (self.writes.len() + only_read, self.staged_items().map(stored_bytes).sum())
    }

    /// The writes, and a check for each record that was read and not written. It is empty if there
    /// is nothing to write, and refused if DynamoDB would refuse it.
    pub fn into_commit(self) -> Result<Vec<Write>> {
        if self.has_conflict {
            return Err(Error::Stale);
        }
        if let Some(misuse) = self.misuse {
            return Err(Error::Fault(misuse));
        }
        if self.writes.is_empty() {
            return Ok(Vec::new());
        }
        let only_read = self.reads.iter().filter(|(key, _)| self.staged(key).is_none());
        let checks: Vec<Write> =
            only_read.map(|(key, item)| Write::Check(key.clone(), as_it_was(item))).collect();
        let sizes: Vec<usize> = self.staged_items().map(stored_bytes).collect();
        if self.writes.len() + checks.len() > limits::RECORDS_PER_COMMIT {
            return Err(Refusal::TooManyRecords.into());
        }
        if sizes.iter().any(|bytes| *bytes > limits::RECORD_BYTES) {
            return Err(Refusal::RecordTooLarge.into());
        }
        if sizes.iter().sum::<usize>() > limits::COMMIT_BYTES {
            return Err(Refusal::CommitTooLarge.into());
        }
        Ok(self.writes.into_iter().chain(checks).collect())
    }
}

fn as_it_was(item: &Option<Item>) -> Expect {
    item.as_ref().map_or(Expect::Absent, |item| Expect::Version(item.version))
}

fn stored_bytes(item: &Item) -> usize {
    let key_bytes = item.key.partition.len() + item.key.sort.len();
    key_bytes + item.kind.len() + item.data.len() + ITEM_OVERHEAD_BYTES
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::keys::key;

    fn item(name: impl std::fmt::Display, version: u64, bytes: usize) -> Item {
        let key = key(name, "-");
        let data = "x".repeat(bytes);
        Item { key, kind: "test".into(), format: 1, version, data, expires: None, due: None }
    }

    fn conditions(set: WorkingSet) -> Vec<(String, Expect)> {
        let writes = set.into_commit().unwrap();
        writes.iter().map(|write| (write.key().partition.clone(), write.expect())).collect()
    }

    fn refusal_of(count: usize, bytes: usize) -> Option<Refusal> {
        let mut set = WorkingSet::default();
        (0..count).for_each(|name| set.put(item(name, 1, bytes), Expect::Absent));
        match set.into_commit() {
            Ok(_) => None,
            Err(Error::Refused(problems)) => Some(problems[0].refusal.clone()),
            Err(other) => panic!("{other}"),
        }
    }

    #[test]
    fn the_commit_is_conditional_on_all_that_was_read_as_it_was_first_read() {
        let mut set = WorkingSet::default();
        set.remember(key("written", "-"), Some(item("written", 5, 1)));
        set.remember(key("written", "-"), Some(item("written", 6, 1)));
        set.remember(key("only read", "-"), Some(item("only read", 3, 1)));
        set.remember(key("not there", "-"), None);
        for expected_version in [6, 7] {
            assert_eq!(set.next_version(&key("written", "-")), expected_version);
            set.put(item("written", expected_version, 1), Expect::Anything);
        }
        let expected = [
            ("written".into(), Expect::Version(5)),
            ("not there".into(), Expect::Absent),
            ("only read".into(), Expect::Version(3)),
        ];
        assert_eq!(conditions(set), expected);
    }

    #[test]
    fn reading_alone_commits_nothing() {
        let mut set = WorkingSet::default();
        set.remember(key("only read", "-"), None);
        assert_eq!(conditions(set), []);
    }

    #[test]
    fn saving_what_was_never_read_fails() {
        let mut set = WorkingSet::default();
        set.next_version(&key("unread", "-"));
        assert!(matches!(set.into_commit(), Err(Error::Fault(_))));
    }

    #[test]
    fn each_of_dynamodbs_limits_is_refused_by_name() {
        assert_eq!(refusal_of(100, 1), None);
        assert_eq!(refusal_of(101, 1), Some(Refusal::TooManyRecords));
        assert_eq!(refusal_of(10, 409_000), None);
        assert_eq!(refusal_of(1, 409_600), Some(Refusal::RecordTooLarge));
        assert_eq!(refusal_of(11, 409_000), Some(Refusal::CommitTooLarge));
    }
}
