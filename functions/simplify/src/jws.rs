//! The signed token that every request is or carries.
//!
//! A repeated nonce is never refused: the vendor's own SDKs repeat them.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use hmac::{Hmac, KeyInit, Mac};
use jiff::Timestamp;
use percent_encoding::percent_decode_str;
use sha2::Sha256;
use web::{Json, Params};

/// An error's code and its message.
pub type SignatureError = (&'static str, &'static str);

pub const KEY: SignatureError = ("auth.bad.kid", "The public key is missing or not known.");
pub const SIGNATURE: SignatureError = ("auth.bad.sig", "The signature does not match.");
const MALFORMED: SignatureError = ("auth.bad.jws", "The request does not carry a well-formed JWS.");
const TOLERANCE_MS: u64 = 5 * 60 * 1_000;

pub struct Jws<'a> {
    pub key_id: String,
    pub payload: Vec<u8>,
    header: Json,
    signed: &'a str,
    signature: Vec<u8>,
}

impl<'a> Jws<'a> {
    pub fn parse(token: &'a str) -> Result<Self, SignatureError> {
        let decode =
            |part: &str| URL_SAFE_NO_PAD.decode(part.trim_end_matches('=')).map_err(|_| MALFORMED);
        let (signed, signature) = token.trim().rsplit_once('.').ok_or(MALFORMED)?;
        let (header, payload) = signed.split_once('.').ok_or(MALFORMED)?;
        let header = web::json_object(&decode(header)?).map_err(|_| MALFORMED)?;
        let (payload, signature) = (decode(payload)?, decode(signature)?);
        if header.get("alg").and_then(Json::as_str) != Some("HS256") {
            return Err(("auth.bad.algol", "The algorithm must be HS256."));
        }
        let key_id = header.get("kid").and_then(Json::as_str).ok_or(KEY)?.to_owned();
        Ok(Self { key_id, payload, header, signed, signature })
    }

    pub fn is_signed_by(&self, key: &[u8]) -> bool {
        Hmac::<Sha256>::new_from_slice(key)
            .is_ok_and(|mac| mac.chain_update(self.signed).verify_slice(&self.signature).is_ok())
    }

    fn claim(&self, name: &str) -> Option<&str> {
        self.header
            .get(&format!("api.simplifycommerce.com/{name}"))?
            .as_str()
            .filter(|it| !it.is_empty())
    }

    /// Whether it was made for this request, about now.
    pub fn check(&self, path: &str, query: &Params, now: Timestamp) -> Result<(), SignatureError> {
        let time = self.claim("timestamp").and_then(|it| it.split('.').next()?.parse::<i64>().ok());
        Err(match () {
            () if self.claim("token").is_some() => {
                ("auth.bad.token", "OAuth tokens are not offered.")
            }
            () if self.claim("nonce").is_none() => ("auth.bad.nonce", "The nonce is missing."),
            () if time.is_none_or(|time| time.abs_diff(now.as_millisecond()) > TOLERANCE_MS) => {
                ("auth.bad.timestamp", "The timestamp is missing, or more than five minutes off.")
            }
            () if !self.claim("uri").is_some_and(|uri| names(uri, path, query)) => {
                ("auth.bad.uri", "The signed URI is not this request's.")
            }
            () => return Ok(()),
        })
    }
}

/// Proxies change the host, the stage, the encoding and the order, so only the rest is compared.
fn names(uri: &str, path: &str, query: &Params) -> bool {
    let (address, signed_query) = uri.split_once('?').unwrap_or((uri, ""));
    let plain = |path: &str| percent_decode_str(path.trim_end_matches('/')).collect::<Vec<u8>>();
    let sorted = |mut pairs: Vec<(String, String)>| {
        pairs.sort();
        pairs
    };
    address.rfind(crate::ROOT).is_some_and(|at| plain(&address[at..]) == plain(path))
        && sorted(Params::parse(signed_query.as_bytes()).0) == sorted(query.0.clone())
}
