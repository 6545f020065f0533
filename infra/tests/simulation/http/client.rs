//! Sends requests, and tells an answer from one that a fault took.

use std::fmt;
use std::time::Duration;

use anyhow::Result;
use serde_json::Value;
use tower::ServiceExt;

use super::Request;
use crate::failure::{Failure, require};
use crate::setup::{Installation, Merchant};
use crate::world::Fault;

const TRIES: usize = 30;
/// About the paused time that a request takes.
const CRASH_WITHIN: Duration = Duration::from_millis(80);

/// Who sends a request, and to which process first.
#[derive(Clone, Copy)]
pub struct Caller {
    pub operation: usize,
    pub merchant: usize,
    pub process: usize,
}

pub struct Response {
    pub status: u16,
    pub location: Option<String>,
    /// The name and value of the one that it sets.
    pub cookie: Option<String>,
    pub body: String,
}

pub struct Reply {
    /// `None` if a fault took it.
    pub response: Option<Response>,
    /// An injected fault hit one of the tries.
    pub is_disturbed: bool,
}

impl Response {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    pub fn is_success(&self) -> bool {
        self.status < 400
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut json = self.json();
        let on_page = self
            .body
            .split_once(r#"id="problem""#)
            .and_then(|(_, rest)| rest.split(['>', '<']).nth(1));
        let explanation = match &mut json {
            _ if self.is_success() => self.location.clone().unwrap_or_default(),
            Value::Object(members) => {
                // Simplify's errors bear a random reference.
                members.remove("reference");
                json.to_string()
            }
            _ => on_page.unwrap_or_default().into(),
        };
        write!(f, "{} {explanation}", self.status)
    }
}

impl Installation {
    async fn exchange(
        &self,
        process: usize,
        merchant: &Merchant,
        request: &Request,
    ) -> Result<Response> {
        let router = self.processes[process % self.processes.len()].router.clone();
        let (parts, body) = router.oneshot(request.signed_by(merchant)?).await?.into_parts();
        let header = |name| parts.headers.get(name).and_then(|value| value.to_str().ok());
        Ok(Response {
            status: parts.status.as_u16(),
            location: header("location").map(String::from),
            cookie: header("set-cookie").and_then(|all| all.split(';').next()).map(String::from),
            body: String::from_utf8(axum::body::to_bytes(body, usize::MAX).await?.into())?,
        })
    }

    /// Between rounds, while no fault is injected. `None` is a 404.
    pub async fn find(&self, merchant: &Merchant, request: Request) -> Result<Option<Value>> {
        let response = self.exchange(0, merchant, &request).await?;
        require!(response.status < 500, ServerError, "{request} got {response}");
        require!(
            response.is_success() || response.status == 404,
            WrongAnswer,
            "{request} got {response}"
        );
        Ok(response.is_success().then(|| response.json()))
    }

    /// Between rounds, for a request that must succeed.
    pub async fn fetch(&self, merchant: &Merchant, request: Request) -> Result<Value> {
        let missing = format!("{request} got a 404");
        self.find(merchant, request).await?.ok_or_else(|| Failure::WrongAnswer.because(missing))
    }

    /// During a round. Like a careful client, it tries again only what is safe to repeat.
    pub async fn send(&self, caller: Caller, request: &Request) -> Result<Reply> {
        let Caller { operation, merchant, process } = caller;
        let merchant = &self.merchants[merchant];
        let log = |line: String| match request.is_unlogged {
            true => self.world.log.digest(&line),
            false => self.world.log.line(line),
        };
        let mut is_disturbed = false;
        for tries in 0..TRIES {
            log(format!("#{operation} {} sends {request}", merchant.name));
            let exchange = self.exchange(process + tries, merchant, request);
            let exchange = async {
                match request.takes_steps {
                    true => self.world.faults.crash_between_steps(exchange).await,
                    false => Some(exchange.await),
                }
            };
            let attempt = self.world.attempt(CRASH_WITHIN, exchange).await;
            is_disturbed |= attempt.is_error_excused;
            let loss = match attempt.result.flatten().transpose()? {
                None => "its process crashed".into(),
                Some(response) if response.status >= 500 => {
                    require!(attempt.is_error_excused, ServerError, "#{operation} got {response}");
                    format!("{} after an injected fault", response.status)
                }
                Some(_) if self.world.faults.draw(&[Fault::ClientAnswerLost]).is_some() => {
                    "it was lost on the way".into()
                }
                Some(response) => {
                    log(format!("#{operation} got {response}"));
                    return Ok(Reply { response: Some(response), is_disturbed });
                }
            };
            log(format!("#{operation} got no answer: {loss}"));
            is_disturbed = true;
            if !request.is_repeatable {
                return Ok(Reply { response: None, is_disturbed });
            }
        }
        Err(Failure::ServerError.because(format!("#{operation} got no answer in {TRIES} tries")))
    }

    /// During a round, for a repeatable request that must succeed.
    pub async fn send_until_accepted(&self, caller: Caller, request: Request) -> Result<Value> {
        let response = self.send(caller, &request.repeatable()).await?.response;
        let response = response.expect("a repeatable request ends with an answer");
        require!(
            response.is_success(),
            WrongAnswer,
            "#{} must succeed, and got {response}",
            caller.operation
        );
        Ok(response.json())
    }
}
