//! Files on their way into the bucket and out of it: uploads, attachments and logos.

mod intake;
mod logo;
mod picture;
mod shrink;
mod upload;

use domain::audit::Stamps;
use domain::location::{FileStorage, Location};

pub(crate) use self::intake::Intake;
pub use self::intake::{Incoming, Source};
pub use self::logo::{read_logo, set_logo};
pub use self::picture::printable_logo;
pub use self::upload::{Purpose, Upload, keep_upload, read_upload, start_upload};
use crate::access::Owner;
use crate::accounts::locations::{find_location, save_location};
use crate::records::objects;
use crate::{App, Result, Tx};

/// A repeat keeps the service's id and takes the new title.
pub async fn enable_file_storage(
    tx: &mut Tx,
    owner: &Owner,
    title: Option<String>,
    credential: Option<String>,
) -> Result<Location> {
    let mut location = find_location(tx, &owner.location.id).await?;
    location.file_storage = Some(match location.file_storage {
        Some(storage) => FileStorage { title, credential, ..storage },
        None => {
            let stamps = Stamps::new(&owner.audit(tx));
            FileStorage { id: tx.new_id(), title, credential, stamps }
        }
    });
    save_location(tx, owner, location).await
}

/// Where presigned addresses lead, for a page's content security policy.
pub async fn bucket_origin(app: &App) -> Result<String> {
    let url = app.files.download_url(&objects::staged(&app.new_id()), "-").await?;
    Ok(url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/"))
}
