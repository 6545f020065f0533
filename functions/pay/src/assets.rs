//! An invoice's files and the merchant's logo.

use axum::http::header;
use axum::response::{IntoResponse, Redirect};
use shared::files::{download_url, read_logo};
use web::Visit;

use crate::trouble::Shown;

pub async fn file(visit: Visit) -> Shown {
    let url = download_url(&visit.app, &visit.id("id")?, &visit.id("file_id")?).await?;
    Ok(Redirect::to(&url).into_response())
}

pub async fn logo(visit: Visit) -> Shown {
    let (media_type, bytes) = read_logo(&visit.app, &visit.id("id")?).await?;
    let headers = [
        (header::CONTENT_TYPE, media_type.as_str()),
        (header::CACHE_CONTROL, "public, max-age=3600"),
    ];
    Ok((headers, bytes).into_response())
}
