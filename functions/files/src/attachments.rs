//! `/v2/quickinvoices/{id}/files`.

use paya::records::small::{FILE, file_json};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op};
use shared::access::Staff;
use shared::domain::ids::FileId;
use shared::files::{Incoming, Source, attach_file, detach_file};
use shared::invoices::find_invoice;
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
        .api(attach_op.takes(Fields::TABLE).takes_file("file[file]").creates(&FILE), attach)
        .api(Op::delete("/v2/quickinvoices/{id}/files/{file_id}", "Remove a file"), remove)
}

input! {
    struct Fields in "file" {
        upload_id: FileId = id::<FileId>();
        file_description: String = Text(0, 128);
    }
}

async fn attach(request: ApiRequest<Staff>, mut body: Body) -> Answer {
    let id = request.id("id")?;
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
    let source = match (only_file(&mut body, "file")?, fields.upload_id.value()) {
        (Some(part), None) => Some(Source::Bytes { name: part.name, bytes: part.bytes }),
        (None, Some(upload)) => Some(Source::Upload(upload)),
        _ => None,
    };
    let Some(source) = source.filter(|_| errors.is_empty()) else {
        find_invoice(&request.app, request.location(), &id).await?;
        if errors.is_empty() {
            errors
                .about("file", "must be either a multipart part with a file name, or an upload_id");
        }
        return Err(ApiError::Invalid(errors));
    };
    find_invoice(&request.app, request.location(), &id).await?;
    paya::records::require_storage(&request.who.location)?;
    let incoming = Incoming { source, description: fields.file_description.value() };
    let file = attach_file(&request.app, &request.who, &id, incoming).await.map_err(|error| {
        ApiError::from(error).renamed("files", "file").renamed("upload_ids", "upload_id")
    })?;
    FILE.created(file_json(&id, &file, &request.who.location, &request.urls))
}

async fn remove(request: ApiRequest<Staff>) -> Answer {
    detach_file(&request.app, &request.who, &request.id("id")?, &request.id("file_id")?).await?;
    Ok(no_content())
}
