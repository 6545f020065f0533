//! `/v2/uploads`: an address to PUT a file to.

use paya::output::kinds::*;
use paya::output::{Extra, Shape};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::access::Staff;
use shared::domain::limits;
use shared::files::{Purpose, Upload, start_upload};
use web::input::readers::{Text, Whole, Word};
use web::input::{Body, Mode, Required};
use web::{Json, Routes, input};

pub fn routes() -> Routes {
    let op =
        Op::post("/v2/uploads", "Get an address to PUT a file to, and then attach it by its id");
    Routes::default().api(op.takes(Fields::TABLE).creates(&UPLOAD), start)
}

input! {
    struct Fields in "upload" {
        file_name: String = Text(1, limits::FILE_NAME_CHARS), Required;
        /// The address takes exactly this many.
        file_size_bytes: usize = Whole(1, limits::IMPORT_BYTES), Required;
        /// An import may be larger than an attachment, and needs no file storage.
        purpose: String = Word(&["attachment", "import"], "");
    }
}

static UPLOAD: Shape<Upload> = Shape {
    root: "upload",
    plural: "uploads",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "file_name": TEXT => it.name.as_str();
        "file_size_bytes": INTEGER => it.size;
        "expire_ts": TIME => it.expires;
    },
    extras: &[
        Extra::Always(
            "url",
            || json!({"type": "string", "description": "PUT the bytes here within 15 minutes."}),
        ),
        Extra::Always(
            "headers",
            || json!({"type": "object", "additionalProperties": {"type": "string"}}),
        ),
    ],
};

async fn start(request: ApiRequest<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
    let purpose = if fields.purpose.get().is_some_and(|it| it == "import") {
        Purpose::Import
    } else {
        Purpose::Attachment
    };
    if purpose == Purpose::Attachment && fields.file_size_bytes.value() > Some(limits::FILE_BYTES) {
        errors.about(
            "file_size_bytes",
            format_args!("may be at most {}, unless the purpose is import", limits::FILE_BYTES),
        );
    }
    errors.finish()?;
    if purpose == Purpose::Attachment {
        paya::records::require_storage(&request.who.location)?;
    }
    let (name, size) = (
        fields.file_name.required("file_name")?,
        fields.file_size_bytes.required("file_size_bytes")?,
    );
    let (upload, target) = start_upload(&request.app, &request.who, &name, size, purpose)
        .await
        .map_err(|error| ApiError::from(error).renamed("files", "file_name"))?;
    let mut json = UPLOAD.json(&upload, &request.urls);
    json.set("url", target.url);
    json.set(
        "headers",
        Json::object(target.headers.into_iter().map(|(name, value)| (name, Json::Text(value)))),
    );
    UPLOAD.created(json)
}
