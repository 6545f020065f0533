//! The file that a request brings to be imported.

use axum::extract::{FromRequest, Request};
use bytes::Bytes;
use paya::{ApiError, NameFields};
use shared::App;
use shared::access::Staff;
use shared::domain::ids::FileId;
use shared::domain::refusal::Field;
use shared::files::read_upload;
use sheets::Fault;
use web::input::read_one_file;
use web::{Json, object};

/// The body, or the one file of a multipart form. Its error counts only if no upload is named.
pub struct SentFile<const MOST_BYTES: usize>(Result<Bytes, ApiError>);

impl<const MOST_BYTES: usize> FromRequest<App> for SentFile<MOST_BYTES> {
    type Rejection = ApiError;

    async fn from_request(request: Request, _: &App) -> Result<Self, ApiError> {
        Ok(Self(read_one_file(request, MOST_BYTES).await.map_err(ApiError::from)))
    }
}

impl<const MOST_BYTES: usize> SentFile<MOST_BYTES> {
    pub async fn or_upload(
        &self,
        app: &App,
        staff: &Staff,
        upload: Option<FileId>,
    ) -> Result<Bytes, ApiError> {
        let Some(id) = upload else { return self.0.clone() };
        read_upload(app, staff, &id).await.name_fields(&[(Field::Uploads, "upload_id")])
    }
}

pub fn faults_json(faults: &[Fault]) -> Json {
    let json = |fault: &Fault| {
        object! {
            "row": fault.row.map(Json::number),
            "column": &fault.column,
            "message": &fault.message,
        }
    };
    faults.iter().map(json).collect()
}
