//! The embedded DynamoDB. This is the only module that names Dynoxide.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use adapters::DynamoTable;
use anyhow::{Context, Result};
use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use dynoxide::Database;
use serde_json::json;

use super::TABLE;

/// Sees each call's operation and body. Tests count calls with it, and inject the faults that the
/// embedded database never produces by itself.
pub type Interceptor = Arc<dyn Fn(&str, &[u8]) -> Option<Fault> + Send + Sync>;

pub enum Fault {
    /// The call does not happen, and gets this status and body.
    Answer(u16, String),
    /// The call takes effect, and the connection breaks before the answer.
    LoseAnswer,
}

#[derive(Clone)]
pub struct EmbeddedDynamo {
    database: Database,
    interceptor: Option<Interceptor>,
}

impl fmt::Debug for EmbeddedDynamo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EmbeddedDynamo")
    }
}

impl EmbeddedDynamo {
    pub fn open(file: &Path, interceptor: Option<Interceptor>) -> Result<Self> {
        let name = file.to_str().context("the data folder's path is not UTF-8")?;
        let database = Database::new(name).with_context(|| format!("cannot open {name}"))?;
        Ok(Self { database, interceptor })
    }

    pub async fn table(&self) -> Result<DynamoTable> {
        let config = super::config("http://127.0.0.1", "unused", self.clone());
        let table = DynamoTable::new(aws_sdk_dynamodb::Client::new(&config), TABLE);
        table.create().await?;
        Ok(table)
    }

    /// Drops the items whose time to live has passed, which DynamoDB would do by itself.
    pub fn expire_items(&self) -> Result<usize> {
        Ok(self.database.sweep_ttl()?)
    }

    /// Answers one call of DynamoDB's JSON protocol with a status and a body. It blocks.
    pub fn answer(&self, target: &str, body: &[u8]) -> (u16, String) {
        let invalid = |message: String| {
            (400, json!({"__type": "ValidationException", "message": message}).to_string())
        };
        macro_rules! dispatch {
            ($($operation:literal => $method:ident),*) => {
                match operation(target) {
                    $($operation => match serde_json::from_slice(body).map(|request| self.database.$method(request)) {
                        Ok(Ok(answer)) => serde_json::to_string(&answer).map_or_else(|it| invalid(it.to_string()), |json| (200, json)),
                        Ok(Err(error)) => (error.status_code(), error.to_json()),
                        Err(error) => invalid(error.to_string()),
                    },)*
                    other => invalid(format!("duebook does not use {other}")),
                }
            };
        }
        dispatch! {
            "CreateTable" => create_table, "DescribeTable" => describe_table,
            "UpdateTimeToLive" => update_time_to_live, "GetItem" => get_item,
            "BatchGetItem" => batch_get_item, "Query" => query,
            "Scan" => scan, "TransactWriteItems" => transact_write_items
        }
    }
}

fn operation(target: &str) -> &str {
    target.rsplit('.').next().unwrap_or_default()
}

impl HttpConnector for EmbeddedDynamo {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let this = self.clone();
        let answer = move || {
            let target = request.headers().get("x-amz-target").unwrap_or_default();
            let body = request.body().bytes().unwrap_or_default();
            match this.interceptor.as_ref().and_then(|see| see(operation(target), body)) {
                None => Some(this.answer(target, body)),
                Some(Fault::Answer(status, body)) => Some((status, body)),
                Some(Fault::LoseAnswer) => Some(this.answer(target, body)).filter(|_| false),
            }
        };
        HttpConnectorFuture::new(async move {
            let answer = tokio::task::spawn_blocking(answer)
                .await
                .map_err(|error| ConnectorError::other(error.into(), None))?;
            let (status, body) =
                answer.ok_or_else(|| ConnectorError::io("the answer was lost".into()))?;
            let status =
                status.try_into().map_err(|error| ConnectorError::other(Box::new(error), None))?;
            Ok(HttpResponse::new(status, body.into()))
        })
    }
}
