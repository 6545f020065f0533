//! File storage, the files of an invoice, presigned uploads, and the logo.

mod attachments;
mod logo;
mod storage;
mod uploads;

use paya::ApiError;
use web::Routes;
use web::input::{Body, FilePart};

pub fn routes() -> Routes {
    storage::routes().merge(attachments::routes()).merge(uploads::routes()).merge(logo::routes())
}

/// The one file of a multipart form, if it has any.
fn only_file<'a>(body: &'a Body, field: &str) -> Result<Option<&'a FilePart>, ApiError> {
    if body.files.len() > 1 {
        return Err(ApiError::invalid(field, "must be a single file: send one request for each"));
    }
    Ok(body.files.first())
}
