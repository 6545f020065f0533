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

/// Leaves room in an item for its key and its other attributes.
const PLAIN_RECORD_BYTES: usize = limits::RECORD_BYTES - 1_000;
const RECORD_START: &str = r#"{"packed":""#;
const RECORD_END: &str = r#""}"#;

/// An invoice's book repeats the names of its taxes, which may be most of its lines' bytes. JSON that
/// is too large even when packed stays as it is, and its commit is refused.
pub(super) fn pack_if_large(json: String) -> String {
    if json.len() <= PLAIN_RECORD_BYTES {
        return json;
    }
    match pack(json.as_bytes()) {
        Ok(Some(packed)) => format!("{RECORD_START}{packed}{RECORD_END}"),
        Ok(None) | Err(_) => json,
    }
}

/// `None` if it is plain.
pub(super) fn unpack_record(data: &str) -> Result<Option<String>> {
    let packed = data.strip_prefix(RECORD_START).and_then(|rest| rest.strip_suffix(RECORD_END));
    let Some(packed) = packed else { return Ok(None) };
    let json = String::from_utf8(unpack(packed)?);
    json.map(Some).map_err(|error| Error::fault("a compressed record is damaged", error))
}
