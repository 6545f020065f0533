//! What an export's file holds. A year's journal is too large to have in memory beside its entries,
//! so it is written while it is being sent.

use async_trait::async_trait;
use bytes::Bytes;

use crate::Result;
use crate::ports::{LEAST_PART_BYTES, ObjectParts};
use crate::reports::JournalEntry;

/// Keeps a piece to a few hundred kilobytes.
const ENTRIES_PER_PIECE: usize = 500;

pub enum Content {
    Whole(Bytes),
    InPieces(Pieces),
}

impl Content {
    pub fn into_bytes(self) -> Result<Bytes> {
        match self {
            Self::Whole(bytes) => Ok(bytes),
            Self::InPieces(pieces) => {
                let mut bytes = Vec::new();
                for piece in pieces {
                    bytes.extend(piece?);
                }
                Ok(bytes.into())
            }
        }
    }
}

impl From<Vec<u8>> for Content {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Whole(bytes.into())
    }
}

/// Each piece is written when it is asked for.
pub struct Pieces(Box<dyn Iterator<Item = Result<Vec<u8>>> + Send>);

impl Pieces {
    pub(super) fn one(write: impl FnOnce() -> Result<Vec<u8>> + Send + 'static) -> Self {
        Self(Box::new(std::iter::once_with(write)))
    }

    /// The head, and then the entries, a few at a time.
    pub(super) fn of_entries(
        head: Vec<u8>,
        entries: Vec<JournalEntry>,
        write: impl Fn(Vec<JournalEntry>) -> Result<Vec<u8>> + Send + 'static,
    ) -> Self {
        let mut entries = entries.into_iter();
        let body = std::iter::from_fn(move || {
            let some: Vec<JournalEntry> = entries.by_ref().take(ENTRIES_PER_PIECE).collect();
            (!some.is_empty()).then(|| write(some))
        });
        Self(Box::new(std::iter::once(Ok(head)).chain(body)))
    }
}

impl Iterator for Pieces {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

#[async_trait]
impl ObjectParts for Pieces {
    async fn next_part(&mut self) -> Result<Option<Bytes>> {
        let mut part = Vec::new();
        while part.len() < LEAST_PART_BYTES {
            let Some(piece) = self.next() else { break };
            part.extend(piece?);
        }
        Ok((!part.is_empty()).then(|| part.into()))
    }
}
