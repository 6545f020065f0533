//! `/v2/quickinvoices/{id}/files`.

use paya::records::require_storage;
use paya::records::small::{FILE, file_json};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, NameFields, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::ids::FileId;
use shared::domain::refusal::Field;
use shared::files::{Incoming, Source};
use shared::invoices::{attach_file, detach_file, find_invoice};
use web::input::readers::{Text, id};
use web::input::{Body, Mode};
use web::output::no_content;
use web::{Routes, input};

use crate::only_file;

pub fn routes() -> Routes {
    let attach_op = Op::post(
        "/v2/quickinvoices/{id}/files",
        "Attach a file, from a multipart form or a finished upload",
    );
    Routes::default()
        .write(attach_op.takes(Fields::TABLE).takes_file("file[file]").creates(&FILE), attach)
        .write(Op::delete("/v2/quickinvoices/{id}/files/{file_id}", "Remove a file"), remove)
}

input! {
    struct Fields in "file" {
        upload_id: FileId = id::<FileId>();
        file_description: String = Text(0, 128);
    }
}

async fn attach(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let (fields, errors) = Fields::read(body, Mode::Create)?;
    let part = only_file(body, "file")?;
    find_invoice(tx, request.location(), &id).await?;
    errors.finish()?;
    let source = match (part, fields.upload_id.value()) {
        (Some(part), None) => Source::Bytes { name: part.name.clone(), bytes: part.bytes.clone() },
        (None, Some(upload)) => Source::Upload(upload),
        _ => {
            let problem = "must be either a multipart part with a file name, or an upload_id";
            return Err(ApiError::invalid("file", problem));
        }
    };
    require_storage(&request.who.location)?;
    let incoming = Incoming { source, description: fields.file_description.value() };
    let names = [(Field::Files, "file"), (Field::Uploads, "upload_id")];
    let file = attach_file(tx, &request.who, &id, &incoming).await.name_fields(&names)?;
    FILE.created(file_json(&id, &file, &request.who.location, &request.urls))
}

async fn remove(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    detach_file(tx, &request.who, &request.id("id")?, &request.id("file_id")?).await?;
    Ok(no_content())
}
