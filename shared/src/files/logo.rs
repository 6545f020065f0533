//! A merchant's logo.

use bytes::Bytes;
use domain::brand::Logo;
use domain::ids::LocationId;
use domain::limits;
use domain::location::Location;
use domain::refusal::Refusal;

use super::{GRACE, object};
use crate::access::Owner;
use crate::accounts::locations::edit_location;
use crate::jobs::Task;
use crate::secrets::new_id;
use crate::store::Commit;
use crate::{App, Error, Result};

/// It is served from our own origin, so it is never SVG, which can hold a script.
const MEDIA_TYPES: [&str; 4] = ["image/png", "image/jpeg", "image/gif", "image/webp"];

/// `None` removes it.
pub async fn set_logo(app: &App, owner: &Owner, image: Option<Bytes>) -> Result<Location> {
    let mut logo = None;
    if let Some(image) = image {
        let media_type = infer::get(&image)
            .map(|kind| kind.mime_type())
            .filter(|kind| MEDIA_TYPES.contains(kind) && image.len() <= limits::LOGO_BYTES)
            .ok_or(Refusal::Logo)?;
        let new = logo.insert(Logo { id: new_id(), media_type: media_type.into() });
        app.store
            .commit_apart(Commit::of(|commit| drop_later(app, commit, &owner.location.id, new)))
            .await?;
        app.files.put(&object::logo(&new.id), image).await?;
    }
    edit_location(app, owner, &|location| location.brand.logo.clone_from(&logo)).await
}

/// Deletes the object in a while, unless it is then the location's logo.
pub(crate) fn drop_later(app: &App, commit: &mut Commit, location: &LocationId, logo: &Logo) {
    commit.job(location, app.now() + GRACE, Task::DropLogo(logo.id.clone()));
}

/// Its media type and bytes.
pub async fn read_logo(app: &App, location: &LocationId) -> Result<(String, Bytes)> {
    let location = app.location(location).await?;
    let logo = location.brand.logo.as_ref().ok_or(Error::NotFound("Logo"))?;
    let bytes = app.files.get(&object::logo(&logo.id)).await?.ok_or(Error::NotFound("Logo"))?;
    Ok((logo.media_type.clone(), bytes))
}
