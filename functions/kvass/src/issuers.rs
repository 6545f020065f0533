//! Issuers, which can only be read.

use shared::accounts::issuers::{Issuer, issuers_by_id};
use shared::domain::ids::Id;
use shared::{Error, Missing};
use web::output::ToCell;
use web::{Json, object};

use crate::listing::{Columns, answer_page};
use crate::values::{RecordHeader, parse_id};
use crate::{Answer, DoorRequest, answer};

pub fn to_json(issuer: &Issuer) -> Json {
    let header = RecordHeader {
        id: issuer.id.as_str(),
        location: &issuer.location,
        created: issuer.created,
        modified: issuer.created,
        deleted: false,
    };
    header.with(&object! {
        "name": &issuer.name,
        "account_number": &issuer.account_number,
        "verified": false,
        "blacklisted": false,
        "is_message_mandatory": false,
    })
}

pub async fn read(request: &DoorRequest, id: &str) -> Answer {
    let found = issuers_by_id(request.app(), request.location(), &[parse_id(id)?]).await?;
    let issuer = found.first().ok_or(Error::NotFound(Missing::Issuer))?;
    answer(&to_json(issuer))
}

pub async fn list(request: &DoorRequest) -> Answer {
    let query = Columns::<Issuer>::default()
        .with("created", |issuer| issuer.created.cell())
        .with("modified", |issuer| issuer.created.cell())
        .with("name", |issuer| (&issuer.name).cell())
        .with("account_number", |issuer| (&issuer.account_number).cell())
        .query(request, "name")?;
    let page = request.app().list(request.location(), &query).await?;
    answer_page(&page, page.rows.iter().map(|issuer| to_json(issuer)).collect())
}
