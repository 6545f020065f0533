//! Random values, hashes, and the encryption of secrets that must be read back.

use std::sync::Arc;

use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit, Payload};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::Id;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tokio::sync::OnceCell;

use crate::ports::{Entropy, KeySource, SystemEntropy};
use crate::{Error, Result};

/// From the system's secure generator, for nonces and for code that has no [`crate::App`].
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    SystemEntropy.fill(&mut bytes);
    bytes
}

/// 192 random bits as hex digits.
pub fn new_key() -> String {
    hex::encode(random::<24>())
}

/// SHA-256 of the parts, which cannot run into each other.
pub(crate) fn digest(parts: &[&str]) -> [u8; 32] {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_be_bytes());
        hasher.update(part);
    }
    hasher.finalize().into()
}

/// In constant time.
pub fn same_secret(one: &str, other: &str) -> bool {
    subtle::ConstantTimeEq::ct_eq(one.as_bytes(), other.as_bytes()).into()
}

pub fn hash_bytes(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

pub fn hash(parts: &[&str]) -> String {
    hex::encode(digest(parts))
}

/// The same parts always give the same id.
pub fn derived_id<T: Id>(parts: &[&str]) -> T {
    let digest = digest(parts);
    T::from_bytes(std::array::from_fn(|index| digest[index]))
}

/// A secret under AES-256-GCM.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sealed {
    /// Names the key, so that the wrong one is noticed and keys can be rotated.
    key: String,
    /// The id of the record that it belongs to, so that a backup can seal it anew.
    sealed_for: String,
    /// Base64 of the nonce and the ciphertext.
    data: String,
}

const NONCE_BYTES: usize = 12;

/// Fetches the installation's key when it is first needed.
#[derive(Clone)]
pub struct Vault {
    source: Arc<dyn KeySource>,
    cipher: OnceCell<(String, Aes256Gcm)>,
}

impl Vault {
    pub fn new(source: Arc<dyn KeySource>) -> Self {
        Self { source, cipher: OnceCell::new() }
    }

    async fn cipher(&self) -> Result<&(String, Aes256Gcm)> {
        self.cipher
            .get_or_try_init(|| async {
                let secret = self.source.secret().await?;
                let id = hash(&["key id", &secret])[..12].to_owned();
                Ok((id, Aes256Gcm::new(&digest(&["key", &secret]).into())))
            })
            .await
    }

    /// `owner` is the id of the record that holds the secret. It opens for no other.
    pub async fn seal(&self, secret: &str, owner: &str) -> Result<Sealed> {
        let (id, cipher) = self.cipher().await?;
        let nonce = random::<NONCE_BYTES>();
        let sealed = cipher
            .encrypt(&nonce.into(), Payload { msg: secret.as_bytes(), aad: owner.as_bytes() })
            .map_err(|error| Error::fault("encrypting a secret", error))?;
        Ok(Sealed {
            key: id.clone(),
            sealed_for: owner.into(),
            data: STANDARD.encode([&nonce[..], &sealed].concat()),
        })
    }

    /// The same secret under another vault's key.
    pub async fn reseal(&self, sealed: &Sealed, other: &Self) -> Result<Sealed> {
        other.seal(&self.open(sealed, &sealed.sealed_for).await?, &sealed.sealed_for).await
    }

    pub async fn open(&self, sealed: &Sealed, owner: &str) -> Result<String> {
        let (id, cipher) = self.cipher().await?;
        let open = || {
            let data = STANDARD.decode(&sealed.data).ok()?;
            let (nonce, msg) = data.split_first_chunk::<NONCE_BYTES>()?;
            let payload = Payload { msg, aad: owner.as_bytes() };
            String::from_utf8(cipher.decrypt(&(*nonce).into(), payload).ok()?).ok()
        };
        open().ok_or_else(|| {
            Error::Fault(format!(
                "a secret sealed with key {} does not open with key {id}",
                sealed.key
            ))
        })
    }
}
