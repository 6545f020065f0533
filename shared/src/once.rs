//! Idempotency keys. A request's writes and its answer are stored in one transaction, so a repeat
//! either finds the answer or finds that nothing was done.
//!
//! A refund must be stored before its gateway is called, and so before it has an answer. Its key is
//! then stored with it, and a repeat runs again under the same refund id to finish the same refund.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::{LocationId, UserId};
use domain::limits;
use domain::refusal::Refusal;
use domain::user::Role;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::access::Caller;
use crate::secrets::{Sealed, hash};
use crate::store::together::{Held, hold};
use crate::store::{Commit, Stored, keys, record, with_retries};
use crate::{App, Error, Result};

pub struct Keyed<'a> {
    pub caller: &'a Caller,
    /// The least role that may see the answer, beside whoever got it first.
    pub role: Role,
    pub route: &'a str,
    pub key: &'a str,
    /// Equal for requests that mean the same.
    pub content: &'a str,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: String,
    /// It holds a key, so it is kept encrypted.
    pub secret: bool,
}

#[skip_serializing_none]
#[derive(Clone, Serialize, Deserialize)]
struct Kept {
    location: LocationId,
    key: String,
    content: String,
    user: UserId,
    expires: Timestamp,
    /// The reply in JSON, Zstandard and base64.
    packed: Option<String>,
    sealed: Option<Sealed>,
}
record!(
    Kept,
    "answer",
    |it| keys::answer(&it.location, &it.key),
    fn expires(&self) -> Option<Timestamp> {
        Some(self.expires)
    }
);

/// A reply of 400 or more did nothing, and is not kept.
pub async fn once<F: Future<Output = Reply>>(
    app: &App,
    request: &Keyed<'_>,
    handle: impl Fn() -> F + Sync,
) -> Result<Reply> {
    let blank = Kept {
        location: request.caller.location.id.clone(),
        key: hash(&[request.route, request.key]),
        content: hash(&[request.content]),
        user: request.caller.user.id.clone(),
        expires: app.now() + SignedDuration::from_hours(24 * limits::IDEMPOTENCY_DAYS),
        packed: None,
        sealed: None,
    };
    let look = async || app.store.get::<Kept>(keys::answer(&blank.location, &blank.key)).await;
    with_retries(|| async {
        let mut before = look().await?;
        if let Some(reply) = replay(app, request, &blank, before.as_ref()).await? {
            return Ok(reply);
        }
        let claim = Commit::of(|commit| _ = commit.save(before.as_ref(), &blank));
        let id = hash(&[&blank.location.to_string(), &blank.key, &blank.content]);
        let (reply, held) =
            hold(Held { commit: Some(claim), request: Some(id) }, Box::pin(handle())).await;
        if reply.status >= 400 || held.is_none() {
            // A twin may have finished meanwhile, and be the very reason for a refusal.
            before = look().await?;
            let twin = replay(app, request, &blank, before.as_ref()).await?;
            if twin.is_some() || reply.status >= 400 {
                return Ok(twin.unwrap_or(reply));
            }
        }
        let kept = pack(app, &blank, &reply).await?;
        let answer = Commit::of(|commit| _ = commit.save(before.as_ref(), &kept));
        app.store.commit(held.unwrap_or_default().with(answer)).await.map(|()| reply)
    })
    .await
}

async fn replay(
    app: &App,
    request: &Keyed<'_>,
    asked: &Kept,
    kept: Option<&Stored<Kept>>,
) -> Result<Option<Reply>> {
    let Some(kept) = kept.filter(|kept| app.now() < kept.expires) else { return Ok(None) };
    if kept.user != asked.user && request.caller.user.role < request.role {
        return Err(Error::Forbidden("This user's role may not do this."));
    }
    if kept.content != asked.content {
        return Err(Error::KeyReused);
    }
    let packed = match (&kept.packed, &kept.sealed) {
        (Some(packed), _) => packed.clone(),
        (_, Some(sealed)) => app.vault.open(sealed, &kept.key).await?,
        (None, None) => return Ok(None),
    };
    let unpack =
        || serde_json::from_slice(&zstd::decode_all(&*STANDARD.decode(packed).ok()?).ok()?).ok();
    unpack().map(Some).ok_or_else(|| Error::Fault("a kept answer is damaged".into()))
}

async fn pack(app: &App, blank: &Kept, reply: &Reply) -> Result<Kept> {
    let json =
        serde_json::to_vec(reply).map_err(|error| Error::fault("keeping an answer", error))?;
    let bytes =
        zstd::bulk::compress(&json, 3).map_err(|error| Error::fault("keeping an answer", error))?;
    if bytes.len() > limits::KEPT_ANSWER_BYTES {
        return Err(Refusal::AnswerTooLarge.into());
    }
    let packed = STANDARD.encode(bytes);
    Ok(match reply.secret {
        true => Kept { sealed: Some(app.vault.seal(&packed, &blank.key).await?), ..blank.clone() },
        false => Kept { packed: Some(packed), ..blank.clone() },
    })
}
