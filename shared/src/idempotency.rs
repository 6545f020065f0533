//! Idempotency keys. A request's writes and its answer are stored in one transaction, so a repeat
//! either finds the answer or finds that nothing was done.
//!
//! A refund must be stored before its gateway is called, and so before it has an answer. Its key is
//! then stored with it, and a repeat runs again under the same refund id to finish the same refund.

use domain::ids::{Id, LocationId, UserId};
use domain::limits;
use domain::refusal::Refusal;
use domain::user::Role;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::access::Caller;
use crate::records::keys;
use crate::secrets::{Sealed, hash};
use crate::store::packed;
use crate::store::{Record, record};
use crate::{App, Error, Result, Tx, TxFuture, TxScope};

const LIFETIME: SignedDuration = SignedDuration::from_hours(24 * limits::IDEMPOTENCY_DAYS);

/// A request that has an idempotency key.
pub struct KeyedRequest<'a> {
    pub caller: &'a Caller,
    /// The least role that may see the answer, beside whoever got it first.
    pub role: Role,
    pub route: &'a str,
    pub key: &'a str,
    /// Equal for requests that mean the same. Its hash is stored, so its form must never change.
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
pub(crate) struct IdempotencyRecord {
    location: LocationId,
    key: String,
    content: String,
    user: UserId,
    expires: Timestamp,
    /// The reply's JSON. It has neither this nor `sealed` while a refund is with its gateway.
    packed: Option<String>,
    sealed: Option<Sealed>,
}

record!(
    IdempotencyRecord,
    "answer",
    |answer| keys::answer(&answer.location, &answer.key),
    fn expires(&self) -> Option<Timestamp> {
        Some(self.expires)
    }
);

/// Like [`App::transact`], but a repeat of the request gets the first reply and does nothing.
/// A failure is not kept, so a request that was refused can be sent again.
pub fn transact_once<'caller, E: From<Error> + Send + 'caller>(
    app: &'caller App,
    request: &'caller KeyedRequest<'caller>,
    work: impl for<'run> Fn(&'run mut TxScope<'caller>) -> TxFuture<'run, Reply, E> + Send + 'caller,
) -> TxFuture<'caller, Reply, E> {
    Box::pin(async move {
        let unanswered = IdempotencyRecord::new(app, request);
        let mut scope = TxScope::begin(app, unanswered.request_hash());
        let result = loop {
            let decided = match claim_key(&mut scope, request, &unanswered).await {
                Ok(Some(first_reply)) => Ok(first_reply),
                Ok(None) => {
                    let run = work(&mut scope);
                    match run.await {
                        Ok(reply) => {
                            keep(&mut scope, request, &unanswered, reply).await.map_err(E::from)
                        }
                        failed => failed,
                    }
                }
                Err(error) => Err(error.into()),
            };
            if let Some(result) = scope.conclude(decided).await {
                break result;
            }
        };
        match result {
            // A twin may have finished meanwhile, and be the very reason for the refusal.
            Err(error) => first_reply(app, request, &unanswered).await?.ok_or(error),
            answered => answered,
        }
    })
}

impl IdempotencyRecord {
    fn new(app: &App, request: &KeyedRequest<'_>) -> Self {
        Self {
            location: request.caller.location.id.clone(),
            key: hash(&[request.route, request.key]),
            content: hash(&[request.content]),
            user: request.caller.user.id.clone(),
            expires: app.now() + LIFETIME,
            packed: None,
            sealed: None,
        }
    }

    fn request_hash(&self) -> String {
        hash(&[self.location.as_str(), &self.key, &self.content])
    }
}

/// The reply that the key has had. If it has had none, the key joins whatever is committed first.
async fn claim_key(
    tx: &mut Tx,
    request: &KeyedRequest<'_>,
    unanswered: &IdempotencyRecord,
) -> Result<Option<Reply>> {
    let reply = first_reply(tx, request, unanswered).await?;
    if reply.is_none() {
        tx.save(unanswered);
    }
    Ok(reply)
}

/// Stages the reply, unless a twin has stored its own while a refund was with the gateway.
async fn keep(
    tx: &mut Tx,
    request: &KeyedRequest<'_>,
    unanswered: &IdempotencyRecord,
    reply: Reply,
) -> Result<Reply> {
    if let Some(twins) = first_reply(tx, request, unanswered).await? {
        return Ok(twins);
    }
    let json =
        serde_json::to_vec(&reply).map_err(|error| Error::fault("keeping an answer", error))?;
    let packed = packed::pack(&json)?.ok_or(Refusal::AnswerTooLarge)?;
    let mut answered = unanswered.clone();
    if reply.secret {
        answered.sealed = Some(tx.vault.seal(&packed, &answered.key).await?);
    } else {
        answered.packed = Some(packed);
    }
    tx.save(&answered);
    Ok(reply)
}

async fn first_reply(
    app: &App,
    request: &KeyedRequest<'_>,
    asked: &IdempotencyRecord,
) -> Result<Option<Reply>> {
    let stored = app.store.get::<IdempotencyRecord>(asked.key()).await?;
    let Some(stored) = stored.filter(|stored| app.now() < stored.expires) else { return Ok(None) };
    if stored.user != asked.user && request.caller.user.role < request.role {
        return Err(Error::Forbidden("This user's role may not do this."));
    }
    if stored.content != asked.content {
        return Err(Error::KeyReused);
    }
    let packed = match (&stored.packed, &stored.sealed) {
        (Some(packed), _) => packed.clone(),
        (_, Some(sealed)) => app.vault.open(sealed, &stored.key).await?,
        (None, None) => return Ok(None),
    };
    let reply = serde_json::from_slice(&packed::unpack(&packed)?);
    reply.map(Some).map_err(|error| Error::fault("a kept answer is damaged", error))
}
