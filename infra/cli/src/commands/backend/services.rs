//! The four calls that the functions make beside S3: DynamoDB, SES, Scheduler and Secrets Manager.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mailparse::{DispositionType, MailHeaderMap};
use serde_json::{Value, json};
use shared::ports::Mail;

use super::triggers::Triggers;
use crate::embedded::EmbeddedDynamo;
use crate::sandbox::{Mailbox, StoredAttachment, StoredMail};

/// SES's own limit, after base64.
const MAX_BYTES: usize = shared::domain::limits::STATEMENT_BYTES + (8 << 20);

#[derive(Clone)]
pub struct Services {
    pub dynamo: EmbeddedDynamo,
    pub mailbox: Arc<Mailbox>,
    pub vault_key: String,
    pub worker: Triggers,
}

impl Services {
    pub fn router(self) -> Router {
        Router::new()
            .route("/", post(by_target))
            .route("/v2/email/outbound-emails", post(send_email))
            .route("/schedules/{name}", post(create_schedule))
            .layer(DefaultBodyLimit::max(MAX_BYTES))
            .with_state(self)
    }
}

async fn by_target(State(services): State<Services>, headers: HeaderMap, body: Bytes) -> Response {
    let target =
        headers.get("x-amz-target").and_then(|value| value.to_str().ok()).unwrap_or_default();
    if target == "secretsmanager.GetSecretValue" {
        return axum::Json(json!({"SecretString": services.vault_key})).into_response();
    }
    let (status, answer) = tokio::task::block_in_place(|| services.dynamo.answer(target, &body));
    if status == 200 && target.ends_with(".TransactWriteItems") {
        services.worker.committed(&serde_json::from_slice(&body).unwrap_or_default());
    }
    (StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST), answer).into_response()
}

async fn create_schedule(
    State(services): State<Services>,
    axum::Json(schedule): axum::Json<Value>,
) -> Response {
    match services.worker.scheduled(&schedule) {
        Some(()) => axum::Json(json!({"ScheduleArn": "arn:aws:scheduler:::schedule/duebook/wake"}))
            .into_response(),
        None => StatusCode::BAD_REQUEST.into_response(),
    }
}

async fn send_email(
    State(services): State<Services>,
    axum::Json(request): axum::Json<Value>,
) -> Response {
    let message =
        request["Content"]["Raw"]["Data"].as_str().and_then(|data| STANDARD.decode(data).ok());
    let Some(message) = message else { return StatusCode::BAD_REQUEST.into_response() };
    let Some(mail) = read(&request, &message) else {
        return StatusCode::BAD_REQUEST.into_response();
    };
    match services.mailbox.store(mail, &message) {
        Ok(id) => axum::Json(json!({"MessageId": id})).into_response(),
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

fn read(request: &Value, message: &[u8]) -> Option<StoredMail> {
    let tags = request["EmailTags"].as_array()?;
    let tag = |name: &str| {
        tags.iter()
            .find(|tag| tag["Name"] == name)
            .and_then(|tag| tag["Value"].as_str().map(String::from))
    };
    let parsed = mailparse::parse_mail(message).ok()?;
    let (files, bodies): (Vec<_>, Vec<_>) = parsed.parts().partition(|part| {
        part.get_content_disposition().disposition == DispositionType::Attachment
    });
    let body = |media_type: &str| {
        bodies.iter().find(|part| part.ctype.mimetype == media_type)?.get_body().ok()
    };
    let file = |part: &mailparse::ParsedMail<'_>| {
        Some(StoredAttachment {
            name: part.get_content_disposition().params.remove("filename")?,
            size: part.get_body_raw().ok()?.len(),
        })
    };
    let text = body("text/plain")?;
    Some(StoredMail {
        id: tag(Mail::ID_TAG)?,
        to: request["Destination"]["ToAddresses"][0].as_str()?.into(),
        kind: tag(Mail::KIND_TAG)?,
        invoice_id: text
            .rsplit_once("/quickinvoice/?id=")
            .and_then(|(_, rest)| rest.get(..24))
            .map(String::from),
        subject: parsed.headers.get_first_value("Subject")?,
        html: body("text/html")?,
        attachments: files.into_iter().filter_map(file).collect(),
        text,
    })
}
