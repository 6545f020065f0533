//! An invoice's files and the merchant's logo.

use axum::http::header;
use axum::response::{IntoResponse, Redirect};
use shared::files::read_logo;
use shared::invoices::download_url;
use web::PublicRequest;

use crate::error_page::PageResult;

pub async fn file(request: PublicRequest) -> PageResult {
    let url = download_url(&request.app, &request.id("id")?, &request.id("file_id")?).await?;
    Ok(Redirect::to(&url).into_response())
}

pub async fn logo(request: PublicRequest) -> PageResult {
    let (media_type, bytes) = read_logo(&request.app, &request.id("id")?).await?;
    let headers = [
        (header::CONTENT_TYPE, media_type.as_str()),
        (header::CACHE_CONTROL, "public, max-age=3600"),
    ];
    Ok((headers, bytes).into_response())
}
