//! `/v2/productfiles`: Paya's switch for file storage.

use paya::records::check_location;
use paya::records::location::{PRODUCT_FILE, product_file};
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Owner;
use shared::domain::ids::{LocationId, ProductId};
use shared::files::enable_file_storage;
use shared::{Error, Missing, Tx};
use web::input::readers::{Text, id};
use web::input::{Body, Mode};
use web::{Routes, input};

pub fn routes() -> Routes {
    let enable_op = Op::post("/v2/productfiles", "Turn on file storage").for_owners();
    let read_op = Op::get("/v2/productfiles/{id}", "Read the file storage service");
    Routes::default()
        .write(enable_op.takes(Fields::TABLE).creates(&PRODUCT_FILE), enable)
        .api(read_op.answers(&PRODUCT_FILE), read)
}

input! {
    struct Fields in "productfile" {
        title: String = Text(1, 64);
        location_id: LocationId = id::<LocationId>();
        /// Any value, or none: files are kept in the installation's own bucket.
        product_file_credential_id: String = Text(1, 64);
    }
}

async fn enable(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let (fields, mut errors) = Fields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    let credential = fields.product_file_credential_id.value();
    let location = enable_file_storage(tx, &request.who, fields.title.value(), credential).await?;
    PRODUCT_FILE.created(product_file(&location, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let id: ProductId = request.id("id")?;
    let location = &request.who.location;
    if location.file_storage.as_ref().is_none_or(|storage| storage.id != id) {
        return Err(Error::NotFound(Missing::FileStorage).into());
    }
    PRODUCT_FILE.ok(product_file(location, &request.urls))
}
