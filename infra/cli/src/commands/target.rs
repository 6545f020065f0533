//! The data folder or the stack that an operator's command works on.

use std::sync::Arc;

use adapters::stack::Stack;
use anyhow::{Result, ensure};
use clap::Args;
use shared::hooks::Reach;
use shared::secrets::Vault;
use shared::store::Store;
use shared::{App, Parts, Urls};

use super::Data;
use crate::folder::Folder;
use crate::sandbox::SandboxClock;
use crate::server::Storage;

#[derive(Args)]
pub struct Target {
    /// A deployed stack, in place of --data. Uses the AWS credentials and region of the environment
    #[arg(long, value_name = "NAME", conflicts_with_all = ["data", "table"])]
    stack: Option<String>,
    #[command(flatten)]
    data: Data,
}

impl Target {
    /// The app, the address that it is served at, and the folder whose lock must be kept.
    pub async fn open(&self) -> Result<(App, Urls, Option<Folder>)> {
        let urls = |base: &str| Urls::parse(base).map_err(anyhow::Error::msg);
        if let Some(name) = &self.stack {
            let stack = Stack::find(name).await?;
            return Ok((stack.app()?, urls(stack.output("BaseUrl")?)?, None));
        }
        let folder = Folder::open(&self.data.data)?;
        let urls = urls(
            &adapters::environment::optional("DUEBOOK_BASE_URL")
                .unwrap_or("http://127.0.0.1:8080".into()),
        )?;
        let storage =
            Storage::open(&folder, urls.origin_and_prefix().0, self.data.on_aws(), None).await?;
        Ok((app_on(&folder, storage)?, urls, Some(folder)))
    }

    /// A mistyped folder must not pass for one with nothing wrong in it.
    pub async fn existing(&self) -> Result<(App, Option<Folder>)> {
        let (folder, proof) =
            (&self.data.data, if self.data.table.is_some() { "secret" } else { "table.sqlite" });
        ensure!(
            self.stack.is_some() || folder.join(proof).exists(),
            "{} holds no duebook data. Name its folder with --data, and its table with --table if that is on AWS",
            folder.display()
        );
        self.open().await.map(|(app, _, folder)| (app, folder))
    }
}

/// For a command that changes a folder's records and runs no jobs.
pub fn app_on(folder: &Folder, storage: Storage) -> Result<App> {
    Ok(App::new(Parts {
        store: Store::new(Arc::new(storage.table)),
        files: storage.files,
        clock: Arc::new(SandboxClock::open(folder)?),
        vault: Vault::new(Arc::new(folder.vault_key())),
        stripe: adapters::environment::stripe(),
        reach: Reach::Public,
        test_locations: true,
    }))
}
