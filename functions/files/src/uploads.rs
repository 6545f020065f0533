//! `/v2/uploads`: an address to PUT a file to.

use paya::fields::choice::Choice;
use paya::output::kinds::*;
use paya::output::{Extra, Shape};
use paya::records::require_storage;
use paya::{Answer, ApiRequest, ApiRoutes, NameFields, Op, columns};
use serde_json::json;
use shared::Tx;
use shared::access::Staff;
use shared::domain::limits;
use shared::domain::refusal::Field;
use shared::files::{Purpose, Upload, start_upload};
use web::input::readers::{Text, Whole};
use web::input::{Body, Mode, Required};
use web::{Json, Routes, input};

pub fn routes() -> Routes {
    let op =
        Op::post("/v2/uploads", "Get an address to PUT a file to, and then attach it by its id");
    Routes::default().write(op.takes(Fields::TABLE).creates(&UPLOAD), start)
}

input! {
    struct Fields in "upload" {
        file_name: String = Text(1, limits::FILE_NAME_CHARS), Required;
        /// The address takes exactly this many.
        file_size_bytes: usize = Whole(1, limits::STATEMENT_BYTES), Required;
        /// An import or a bank's statement may be larger than an attachment, and needs no file storage.
        purpose: Purpose = Choice(&PURPOSES, purpose_name);
    }
}

const PURPOSES: [Purpose; 3] = [Purpose::Attachment, Purpose::Import, Purpose::Statement];

fn purpose_name(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Attachment => "attachment",
        Purpose::Import => "import",
        Purpose::Statement => "statement",
    }
}

static UPLOAD: Shape<Upload> = Shape {
    root: "upload",
    plural: "uploads",
    address: None,
    columns: columns! { |upload|
        "id": KEY => &upload.id;
        "file_name": TEXT => upload.name.as_str();
        "file_size_bytes": INTEGER => upload.size;
        "expire_ts": TIME => upload.expires;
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

async fn start(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (fields, mut errors) = Fields::read(body, Mode::Create)?;
    let purpose = fields.purpose.value().unwrap_or(Purpose::Attachment);
    let most = purpose.most_bytes();
    if fields.file_size_bytes.value() > Some(most) {
        let larger = if purpose == Purpose::Attachment { "import" } else { "statement" };
        let problem = format_args!("may be at most {most}, unless the purpose is {larger}");
        errors.about("file_size_bytes", problem);
    }
    errors.finish()?;
    if purpose == Purpose::Attachment {
        require_storage(&request.who.location)?;
    }
    let name = fields.file_name.required("file_name")?;
    let size = fields.file_size_bytes.required("file_size_bytes")?;
    let started = start_upload(tx, &request.who, &name, size, purpose).await;
    let (upload, target) = started.name_fields(&[(Field::Files, "file_name")])?;
    let headers = target.headers.into_iter().map(|(name, value)| (name, Json::Text(value)));
    let mut json = UPLOAD.json(&upload, &request.urls);
    json.set("url", target.url);
    json.set("headers", Json::object(headers));
    UPLOAD.created(json)
}
