//! Large text inside a record: Zstandard, and then base64.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::limits;

use crate::{Error, Result};

/// `None` if it would not fit into a record even so.
pub fn pack(bytes: &[u8]) -> Result<Option<String>> {
    let compressed =
        zstd::bulk::compress(bytes, 3).map_err(|error| Error::fault("compressing", error))?;
    Ok((compressed.len() <= limits::KEPT_ANSWER_BYTES).then(|| STANDARD.encode(compressed)))
}

pub fn unpack(packed: &str) -> Result<Vec<u8>> {
    const DAMAGED: &str = "a compressed record is damaged";
    let compressed = STANDARD.decode(packed).map_err(|error| Error::fault(DAMAGED, error))?;
    zstd::decode_all(&*compressed).map_err(|error| Error::fault(DAMAGED, error))
}
