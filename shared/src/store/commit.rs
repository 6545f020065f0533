//! The writes of one transaction.

use super::record::encode;
use super::{Listed, Record, Row, Stored};
use crate::ports::{Expect, Item, Key, Write};

/// Holds at most 100 writes, and one for each record.
#[derive(Clone, Debug, Default)]
pub struct Commit {
    pub(super) writes: Vec<Write>,
    pub(super) cached: Vec<Key>,
}

impl Commit {
    pub fn of(stage: impl FnOnce(&mut Self)) -> Self {
        let mut commit = Self::default();
        stage(&mut commit);
        commit
    }

    /// Writes the record on condition that it is still as it was read, or still absent, and returns
    /// its new version.
    pub fn save<T: Record>(&mut self, before: Option<&Stored<T>>, record: &T) -> u64 {
        let version = before.map_or(0, |before| before.version) + 1;
        let expect = before.map_or(Expect::Absent, |before| Expect::Version(before.version));
        self.push::<T>(Write::Put(encode(record, version), expect));
        version
    }

    pub fn insert<T: Record>(&mut self, record: &T) {
        self.save(None, record);
    }

    /// Saves a record together with its row in the location's list.
    pub fn save_listed<T: Record + Listed>(&mut self, before: Option<&Stored<T>>, record: &T) {
        let version = self.save(before, record);
        self.put(&Row(record.clone()), version);
    }

    /// Without a condition: for a copy that another write of this commit guards.
    pub fn put<T: Record>(&mut self, record: &T, version: u64) {
        self.push::<T>(Write::Put(encode(record, version), Expect::Anything));
    }

    /// On condition that it is still as it was read.
    pub fn remove<T: Record>(&mut self, stored: &Stored<T>) {
        self.push::<T>(Write::Delete(stored.key(), Expect::Version(stored.version)));
    }

    pub fn delete(&mut self, key: Key) {
        self.writes.push(Write::Delete(key, Expect::Anything));
    }

    /// Makes the commit conditional on a record that the decision read but does not change.
    pub fn check<T: Record>(&mut self, stored: &Stored<T>) {
        self.writes.push(Write::Check(stored.key(), stored.version));
    }

    pub(crate) fn with(mut self, later: Self) -> Self {
        self.absorb(later);
        self
    }

    /// Adds writes that were decided on top of these. A record keeps the condition that it was first
    /// read under, and takes its last value.
    pub(super) fn absorb(&mut self, later: Self) {
        self.cached.extend(later.cached);
        for write in later.writes {
            let Some(earlier) = self.writes.iter_mut().find(|it| it.key() == write.key()) else {
                self.writes.push(write);
                continue;
            };
            let expect = match earlier {
                Write::Put(_, expect) | Write::Delete(_, expect) => *expect,
                Write::Check(_, version) => Expect::Version(*version),
            };
            match write {
                Write::Put(item, _) => *earlier = Write::Put(item, expect),
                Write::Delete(key, _) => *earlier = Write::Delete(key, expect),
                Write::Check(..) => {}
            }
        }
    }

    /// Changes what was read into what it will be after this commit. `wanted` is what was asked for.
    pub(super) fn overlay(&self, items: &mut Vec<Item>, wanted: impl Fn(&Key) -> bool) {
        for write in
            self.writes.iter().filter(|it| wanted(it.key()) && !matches!(it, Write::Check(..)))
        {
            items.retain(|item| item.key != *write.key());
            if let Write::Put(item, _) = write {
                items.push(item.clone());
            }
        }
    }

    fn push<T: Record>(&mut self, write: Write) {
        self.cached.extend(T::CACHED.then(|| write.key().clone()));
        self.writes.push(write);
    }
}
