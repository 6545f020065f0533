//! The embedded S3. This is the only module that names s3s.

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use adapters::S3Files;
use anyhow::{Result, anyhow};
use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_types::body::SdkBody;
use axum::Router;
use axum::extract::Request;
use axum::http::{self, Method, StatusCode, header};
use axum::response::IntoResponse;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use s3s::auth::SimpleAuth;
use s3s::service::{S3Service, S3ServiceBuilder};

use super::{ACCESS_KEY, BUCKET, KeptObjects};
use crate::folder::sync;

#[derive(Clone)]
pub struct EmbeddedS3 {
    service: S3Service,
    root: PathBuf,
    secret: String,
}

impl fmt::Debug for EmbeddedS3 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("EmbeddedS3")
    }
}

type Failure = Box<dyn std::error::Error + Send + Sync>;

impl EmbeddedS3 {
    /// It answers only requests that are signed with `secret`.
    pub fn open(root: PathBuf, secret: String) -> Result<Self> {
        fs::create_dir_all(root.join(BUCKET))?;
        remove_unfinished_uploads(&root)?;
        let files = s3s_fs::FileSystem::new(&root)
            .map_err(|error| anyhow!("cannot open {}: {error:?}", root.display()))?;
        let mut builder = S3ServiceBuilder::new(files);
        builder.set_auth(SimpleAuth::from_single(ACCESS_KEY, secret.as_str()));
        Ok(Self { service: builder.build(), root, secret })
    }

    /// Its presigned addresses start with `origin`, where [`EmbeddedS3::router`] must be served.
    pub fn files(&self, origin: &str) -> S3Files {
        let config = super::config(origin, &self.secret, self.clone());
        let config = aws_sdk_s3::config::Builder::from(&config).force_path_style(true).build();
        S3Files::new(move || aws_sdk_s3::Client::from_conf(config), BUCKET)
    }

    pub fn router(&self) -> Router {
        let s3 = self.clone();
        let serve = async move |request: Request| match s3
            .handle(request.map(s3s::Body::http_body_unsync))
            .await
        {
            Ok(response) => {
                ([(header::X_CONTENT_TYPE_OPTIONS, "nosniff")], response.map(axum::body::Body::new))
                    .into_response()
            }
            Err(error) => {
                tracing::error!(%error, "the embedded S3 failed");
                StatusCode::INTERNAL_SERVER_ERROR.into_response()
            }
        };
        Router::new().route(&format!("/{BUCKET}/{{*key}}"), axum::routing::any(serve))
    }

    pub(crate) fn kept_objects(&self) -> KeptObjects {
        KeptObjects::under(self.root.clone())
    }

    async fn handle(
        &self,
        request: http::Request<s3s::Body>,
    ) -> Result<http::Response<s3s::Body>, Failure> {
        let method = request.method().clone();
        let path = request.uri().path().to_owned();
        let is_in_upload = names_an_upload(request.uri());
        let response = self.service.call(request).await.map_err(Failure::from)?;
        let finish_on_disk = match method {
            Method::PUT if !is_in_upload => sync_object,
            // It completes the upload.
            Method::POST if is_in_upload => sync_object,
            Method::DELETE if !is_in_upload => remove_leftovers,
            _ => return Ok(response),
        };
        if response.status().is_success()
            && let Some(key) = key_in(&path)
        {
            let root = self.root.clone();
            let key = key.to_owned();
            tokio::task::spawn_blocking(move || finish_on_disk(&root, &key)).await??;
        }
        Ok(response)
    }
}

fn key_in(path: &str) -> Option<&str> {
    path.strip_prefix(&format!("/{BUCKET}/"))
}

/// Whether the request belongs to a multipart upload that has begun.
fn names_an_upload(uri: &http::Uri) -> bool {
    uri.query().unwrap_or_default().split('&').any(|pair| pair.starts_with("uploadId="))
}

/// A multipart upload never outlives its process, and s3s-fs keeps the parts of one that was cut off.
fn remove_unfinished_uploads(root: &Path) -> io::Result<()> {
    for entry in fs::read_dir(root)? {
        let entry = entry?;
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if name.starts_with(".upload_id-") || name.contains(".upload-") {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}

/// Where s3s-fs keeps an object's headers and checksums.
fn side_files(root: &Path, key: &str) -> [PathBuf; 2] {
    let bucket = URL_SAFE_NO_PAD.encode(BUCKET);
    let key = URL_SAFE_NO_PAD.encode(key);
    ["metadata", "internal"]
        .map(|kind| root.join(format!(".bucket-{bucket}.object-{key}.{kind}.json")))
}

/// s3s-fs never syncs, and an object must be on disk before the commit that refers to it.
fn sync_object(root: &Path, key: &str) -> io::Result<()> {
    side_files(root, key).iter().filter(|file| file.exists()).try_for_each(|file| sync(file))?;
    root.join(BUCKET)
        .join(key)
        .ancestors()
        .take_while(|path| path.starts_with(root))
        .try_for_each(sync)
}

/// s3s-fs deletes an object and leaves its side files.
fn remove_leftovers(root: &Path, key: &str) -> io::Result<()> {
    side_files(root, key).iter().try_for_each(|file| match fs::remove_file(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    })
}

impl HttpConnector for EmbeddedS3 {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let s3 = self.clone();
        let call = async move {
            let mut request = request.try_into_http1x()?;
            let host =
                request.uri().authority().ok_or("a request without a host")?.as_str().parse()?;
            request.headers_mut().insert(header::HOST, host);
            // Here and not in `handle`, which also gets requests whose signature is still unchecked.
            if request.method() == Method::DELETE
                && let Some(key) = key_in(request.uri().path()).map(String::from)
            {
                let kept = s3.kept_objects();
                tokio::task::spawn_blocking(move || kept.keep_for_readers(&key)).await??;
            }
            let response = s3.handle(request.map(s3s::Body::http_body)).await?;
            Ok::<_, Failure>(HttpResponse::try_from(response.map(SdkBody::from_body_1_x))?)
        };
        HttpConnectorFuture::new(async {
            call.await.map_err(|error| ConnectorError::other(error, None))
        })
    }
}
