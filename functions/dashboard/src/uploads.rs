//! Files in forms. The script sends each straight to the bucket, since a Lambda request cannot hold
//! a full one. Without the script they come in the form itself.

use axum::http::{Method, StatusCode};
use axum::response::IntoResponse;
use maud::{Markup, html};
use paya::{Answer, ApiError};
use shared::domain::ids::{FileId, Id, InvoiceId};
use shared::domain::limits;
use shared::files::{Incoming, Purpose, Source, attach_file, start_upload};
use web::output::json_response;
use web::{Json, object};

use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.route(Method::POST, "/dashboard/uploads", async |request| {
        Ok(start(request).await.into_response())
    })
}

async fn start(request: DashboardRequest) -> Answer {
    let purpose =
        if request.field("purpose") == "import" { Purpose::Import } else { Purpose::Attachment };
    let size = request
        .field("size")
        .parse()
        .map_err(|_| ApiError::invalid("size", "must be a number of bytes"))?;
    let (upload, target) =
        start_upload(&request.app, &request.staff()?, request.field("name"), size, purpose).await?;
    let headers =
        Json::object(target.headers.into_iter().map(|(name, value)| (name, Json::Text(value))));
    let answer = object! {"id": upload.id.to_string(), "url": target.url, "headers": headers};
    Ok(json_response(StatusCode::CREATED, answer.to_string()))
}

impl DashboardRequest {
    /// Each finished upload's id and file name.
    pub fn uploads(&self) -> impl Iterator<Item = (FileId, &str)> {
        let all = self.posted.get("uploads").map(Json::members).unwrap_or_default();
        all.iter().filter_map(|(id, name)| Some((Id::parse(id)?, name.as_str()?)))
    }

    pub fn sources(&self) -> Vec<Source> {
        let in_form = self
            .files
            .iter()
            .map(|file| Source::Bytes { name: file.name.clone(), bytes: file.bytes.clone() });
        self.uploads().map(|(id, _)| Source::Upload(id)).chain(in_form).collect()
    }

    pub async fn attach_posted(&self, invoice: &InvoiceId) -> shared::Result<()> {
        for source in self.sources() {
            attach_file(&self.app, &self.staff()?, invoice, Incoming { source, description: None })
                .await?;
        }
        Ok(())
    }

    /// Uploads outlast a refusal of the form's other fields.
    pub fn file_control(&self, label: &str, purpose: Purpose) -> Markup {
        let is_import = purpose == Purpose::Import;
        html! {
            div.control {
                label {
                    span { (label) }
                    input type="file" name="files" multiple[!is_import] accept=[is_import.then_some(".csv,.tsv,.txt,.xlsx")]
                        data-uploads=(self.url("/uploads")) data-purpose=(if is_import { "import" } else { "attachment" });
                }
                p.small.muted role="status" {
                    @if !is_import { "Up to " (limits::FILES_PER_INVOICE) " files of " (limits::FILE_BYTES >> 20) " MB each." }
                }
                @for (id, name) in self.uploads() {
                    label.check { input type="checkbox" name={ "uploads[" (id) "]" } value=(name) checked; bdi { (name) } }
                }
            }
        }
    }
}
