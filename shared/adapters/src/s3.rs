//! Files in S3.

use std::sync::LazyLock;
use std::time::Duration;

use async_trait::async_trait;
use aws_sdk_s3::Client;
use aws_sdk_s3::config::http::HttpResponse;
use aws_sdk_s3::error::SdkError;
use aws_sdk_s3::presigning::PresigningConfig;
use aws_sdk_s3::types::{CompletedMultipartUpload, CompletedPart};
use bytes::Bytes;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use shared::ports::{Files, LEAST_PART_BYTES, ObjectParts, UploadTarget};
use shared::{Error, Result};

use crate::fault;

/// A presigned URL also expires with the role's session, so it is never put in mail.
const DOWNLOAD_LIFETIME: Duration = Duration::from_mins(5);
/// Whatever a file holds, a browser saves it and never runs it.
const OPAQUE: &str = "application/octet-stream";

pub struct S3Files {
    /// Built on first use: most requests touch no file.
    client: LazyLock<Client, Box<dyn FnOnce() -> Client + Send>>,
    bucket: String,
}

impl S3Files {
    pub fn new(
        client: impl FnOnce() -> Client + Send + 'static,
        bucket: impl Into<String>,
    ) -> Self {
        Self { client: LazyLock::new(Box::new(client)), bucket: bucket.into() }
    }

    /// Sends the parts of a multipart upload, and completes it.
    async fn send_parts(
        &self,
        key: &str,
        upload: &str,
        first: Bytes,
        rest: &mut dyn ObjectParts,
    ) -> Result<()> {
        let mut sent = CompletedMultipartUpload::builder();
        let mut next = Some(first);
        let mut number = 0;
        while let Some(part) = next {
            number += 1;
            let call = self.client.upload_part().bucket(&self.bucket).key(key).upload_id(upload);
            let answer = call.part_number(number).body(part.into()).send().await;
            let tag = answer.map_err(|error| fault("UploadPart", &error))?.e_tag;
            sent = sent.parts(CompletedPart::builder().part_number(number).set_e_tag(tag).build());
            next = rest.next_part().await?;
        }
        let call = self.client.complete_multipart_upload().bucket(&self.bucket).key(key);
        let completed = call.upload_id(upload).multipart_upload(sent.build()).send().await;
        completed.map(drop).map_err(|error| fault("CompleteMultipartUpload", &error))
    }

    async fn abort_upload(&self, key: &str, upload: &str) {
        let call = self.client.abort_multipart_upload().bucket(&self.bucket).key(key);
        if let Err(error) = call.upload_id(upload).send().await {
            let error = fault("AbortMultipartUpload", &error);
            tracing::warn!(%error, "an unfinished upload is left to the bucket's rule");
        }
    }
}

fn status<E>(error: &SdkError<E, HttpResponse>) -> Option<u16> {
    error.raw_response().map(|response| response.status().as_u16())
}

fn presigning(valid: Duration) -> Result<PresigningConfig> {
    PresigningConfig::expires_in(valid).map_err(|error| Error::fault("presigning", error))
}

/// By RFC 6266: a plain name for old clients, and the real one in UTF-8.
fn attachment(name: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !" .-_()".contains(c), "_");
    format!(
        "attachment; filename=\"{plain}\"; filename*=UTF-8''{}",
        utf8_percent_encode(name, ESCAPED)
    )
}

#[async_trait]
impl Files for S3Files {
    async fn put(&self, key: &str, bytes: Bytes) -> Result<()> {
        let call = self.client.put_object().bucket(&self.bucket).key(key).content_type(OPAQUE);
        call.body(bytes.into()).send().await.map(drop).map_err(|error| fault("PutObject", &error))
    }

    async fn put_in_parts(&self, key: &str, parts: &mut dyn ObjectParts) -> Result<()> {
        let first = parts.next_part().await?.unwrap_or_default();
        let is_the_only_part = first.len() < LEAST_PART_BYTES;
        if is_the_only_part {
            return self.put(key, first).await;
        }
        let call = self.client.create_multipart_upload().bucket(&self.bucket).key(key);
        let created = call.content_type(OPAQUE).send().await;
        let created = created.map_err(|error| fault("CreateMultipartUpload", &error))?;
        let upload = created.upload_id.unwrap_or_default();
        let sent = self.send_parts(key, &upload, first, parts).await;
        if sent.is_err() {
            self.abort_upload(key, &upload).await;
        }
        sent
    }

    async fn get(&self, key: &str) -> Result<Option<Bytes>> {
        let mut object = match self.client.get_object().bucket(&self.bucket).key(key).send().await {
            Err(error) if status(&error) == Some(404) => return Ok(None),
            found => found.map_err(|error| fault("GetObject", &error))?,
        };
        // Into one buffer of the right size, so that a file is in memory once.
        let size = object.content_length.and_then(|length| length.try_into().ok());
        let mut bytes = Vec::with_capacity(size.unwrap_or(0));
        while let Some(chunk) =
            object.body.try_next().await.map_err(|error| Error::fault("GetObject", error))?
        {
            bytes.extend_from_slice(&chunk);
        }
        Ok(Some(bytes.into()))
    }

    async fn copy_if_size(&self, from: &str, to: &str, size: usize) -> Result<bool> {
        let head = match self.client.head_object().bucket(&self.bucket).key(from).send().await {
            Err(error) if status(&error) == Some(404) => return Ok(false),
            found => found.map_err(|error| fault("HeadObject", &error))?,
        };
        if head.content_length != size.try_into().ok() {
            return Ok(false);
        }
        // The upload's address can be used again, so copy the very object that was measured.
        let call = self
            .client
            .copy_object()
            .bucket(&self.bucket)
            .key(to)
            .set_copy_source_if_match(head.e_tag);
        match call.copy_source(format!("{}/{from}", self.bucket)).send().await {
            Err(error) if matches!(status(&error), Some(404 | 412)) => Ok(false),
            copied => copied.map(|_| true).map_err(|error| fault("CopyObject", &error)),
        }
    }

    async fn delete(&self, key: &str) -> Result<()> {
        let call = self.client.delete_object().bucket(&self.bucket).key(key);
        call.send().await.map(drop).map_err(|error| fault("DeleteObject", &error))
    }

    async fn download_url(&self, key: &str, name: &str) -> Result<String> {
        let call = (self.client.get_object().bucket(&self.bucket).key(key))
            .response_content_type(OPAQUE)
            .response_content_disposition(attachment(name));
        let signed = call.presigned(presigning(DOWNLOAD_LIFETIME)?).await;
        Ok(signed.map_err(|error| fault("presigning", &error))?.uri().to_owned())
    }

    async fn upload_url(&self, key: &str, size: usize, valid: Duration) -> Result<UploadTarget> {
        let call = self.client.put_object().bucket(&self.bucket).key(key).content_type(OPAQUE);
        let signed =
            call.set_content_length(size.try_into().ok()).presigned(presigning(valid)?).await;
        let signed = signed.map_err(|error| fault("presigning", &error))?;
        let headers =
            signed.headers().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Ok(UploadTarget { url: signed.uri().to_owned(), headers })
    }
}
