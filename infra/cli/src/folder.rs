//! The data folder, which one process at a time may use.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use async_trait::async_trait;
use shared::ports::KeySource;
use shared::secrets::{hash, new_key};

const LIVE: &str = "live";

pub struct Folder {
    path: PathBuf,
    secret: String,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    /// Creates it if need be, readable by this user alone.
    pub fn open(path: &Path) -> Result<Self> {
        let unusable = || format!("cannot use {} as the data folder", path.display());
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(path).with_context(unusable)?;
        let lock = File::create(path.join("lock")).with_context(unusable)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => bail!(
                "the data folder {} is in use by another duebook process. \
                 Stop that one, or choose another folder with --data",
                path.display()
            ),
            Err(TryLockError::Error(error)) => return Err(error).with_context(unusable),
        }
        let file = path.join("secret");
        if !file.exists() {
            write_durably(&file, new_key().as_bytes()).with_context(unusable)?;
        }
        let secret = fs::read_to_string(&file).with_context(unusable)?.trim().to_owned();
        Ok(Self { path: path.to_owned(), secret, _lock: lock })
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// From now on the folder is refused as a sandbox.
    pub fn mark_live(&self) -> io::Result<()> {
        write_durably(&self.join(LIVE), b"")
    }

    /// A sandbox would open real data to anyone on the machine, and swallow its customers' mail.
    pub fn require_sandbox(&self) -> Result<()> {
        if self.join(LIVE).exists() {
            bail!(
                "{} is a live server's folder: add --live. \
                 To try its data in a sandbox, copy the folder and delete the copy's file named {LIVE}",
                self.path.display()
            );
        }
        Ok(())
    }

    /// A secret of its own for each purpose, so that none gives away the folder's.
    pub fn secret_for(&self, purpose: &str) -> String {
        hash(&[purpose, &self.secret])
    }

    pub fn vault_key(&self) -> VaultKey {
        VaultKey(self.secret_for("vault"))
    }
}

pub struct VaultKey(pub String);

#[async_trait]
impl KeySource for VaultKey {
    async fn secret(&self) -> shared::Result<String> {
        Ok(self.0.clone())
    }
}

/// The file is whole or absent, and on disk when this returns. Only this user can read it.
pub fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let temporary = path.with_added_extension("new");
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.write(true).create(true).truncate(true).open(&temporary)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    fs::rename(&temporary, path)?;
    path.parent().map_or(Ok(()), sync)
}

/// Puts a file or a folder's entries on disk. Windows cannot do it for a folder.
pub fn sync(path: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}
