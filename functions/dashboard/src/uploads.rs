//! Files in forms. The script sends each straight to the bucket, since a Lambda request cannot hold
//! a full one. Without the script they come in the form itself.

use axum::http::StatusCode;
use maud::{Markup, html};
use shared::Tx;
use shared::domain::ids::{FileId, Id, InvoiceId};
use shared::domain::limits;
use shared::files::{Incoming, Purpose, Source, keep_upload, start_upload};
use shared::invoices::attach_file;
use web::output::json_response;
use web::{Json, object};

use crate::error::{Answer, DashboardError, Result};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.act_unseen("/dashboard/uploads", answer_script)
}

fn purpose_name(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Attachment => "attachment",
        Purpose::Import => "import",
        Purpose::Statement => "statement",
    }
}

/// The script reads JSON, also when it is refused.
async fn answer_script(request: DashboardRequest) -> Answer {
    Ok(match start(&request).await {
        Ok(target) => json_response(StatusCode::CREATED, target.to_string()),
        Err(error) => {
            json_response(error.status(), object! {"message": error.message()}.to_string())
        }
    })
}

/// The upload's id, and where to send its bytes.
async fn start(request: &DashboardRequest) -> Result<Json> {
    let is_named = |purpose: &Purpose| request.field("purpose") == purpose_name(*purpose);
    let purpose = [Purpose::Import, Purpose::Statement].into_iter().find(is_named);
    let purpose = purpose.unwrap_or(Purpose::Attachment);
    let Ok(size) = request.field("size").parse::<usize>() else {
        return Err(DashboardError::invalid("size", "must be a number of bytes"));
    };
    if purpose != Purpose::Attachment && size > purpose.most_bytes() {
        let most = purpose.most_bytes() >> 20;
        let advice = format!("The file can have up to {most} MB. Split it into smaller files.");
        return Err(DashboardError::about_form(advice));
    }
    let staff = request.staff()?;
    let name = request.field("name");
    let (upload, target) =
        request.app.transact(|tx| Box::pin(start_upload(tx, &staff, name, size, purpose))).await?;
    let headers = target.headers.into_iter().map(|(name, value)| (name, Json::Text(value)));
    Ok(object! {"id": upload.id.to_string(), "url": target.url, "headers": Json::object(headers)})
}

impl DashboardRequest {
    /// Each finished upload's id and file name.
    pub fn uploads(&self) -> impl Iterator<Item = (FileId, &str)> {
        let uploads = self.posted.get("uploads").map(Json::members).unwrap_or_default();
        uploads.iter().filter_map(|(id, name)| Some((Id::parse(id)?, name.as_str()?)))
    }

    /// The form's one file as an upload, so that a preview and then an import can read it.
    pub async fn kept_upload(&self) -> Result<Option<FileId>> {
        let staff = self.staff()?;
        let Some(file) = self.files.first() else {
            return Ok(self.uploads().last().map(|(id, _)| id));
        };
        Ok(Some(keep_upload(&self.app, &staff, &file.name, file.bytes.clone()).await?))
    }

    /// The finished uploads, and the files in the form itself.
    pub fn posted_files(&self) -> Vec<Incoming> {
        let uploaded = self.uploads().map(|(id, _)| Source::Upload(id));
        let in_form = self
            .files
            .iter()
            .map(|file| Source::Bytes { name: file.name.clone(), bytes: file.bytes.clone() });
        uploaded.chain(in_form).map(|source| Incoming { source, description: None }).collect()
    }

    pub async fn attach_posted(&self, tx: &mut Tx, invoice: &InvoiceId) -> shared::Result<()> {
        let staff = self.staff()?;
        for file in self.posted_files() {
            attach_file(tx, &staff, invoice, &file).await?;
        }
        Ok(())
    }

    /// Uploads outlast a refusal of the form's other fields.
    pub fn file_control(&self, label: &str, purpose: Purpose) -> Markup {
        let is_import = purpose != Purpose::Attachment;
        let megabytes = limits::FILE_BYTES >> 20;
        html! {
            div.control {
                label for="files" { (label) }
                input #files type="file" name="files" multiple[!is_import]
                    accept=[(purpose == Purpose::Import).then_some(".csv,.tsv,.txt,.xlsx")]
                    data-uploads=(self.url("/uploads")) data-purpose=(purpose_name(purpose));
                p.small.muted role="status" {
                    @if !is_import { "Up to " (limits::FILES_PER_INVOICE) " files of " (megabytes) " MB each." }
                }
                @for (id, name) in self.uploads() {
                    label.check {
                        input type="checkbox" name={ "uploads[" (id) "]" } value=(name) checked;
                        bdi { (name) }
                    }
                }
            }
        }
    }
}
