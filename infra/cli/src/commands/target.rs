//! The data folder or the stack that an operator's command works on.

use std::sync::Arc;

use adapters::stack::Stack;
use anyhow::{Result, ensure};
use clap::Args;
use shared::ports::{EgressPolicy, SystemEntropy};
use shared::secrets::Vault;
use shared::{App, Parts, Urls};

use super::Data;
use crate::folder::Folder;
use crate::sandbox::SandboxClock;
use crate::storage::Storage;

#[derive(Args)]
pub struct Target {
    /// A deployed stack, in place of --data. Uses the AWS credentials and region of the environment
    #[arg(long, value_name = "NAME", conflicts_with_all = ["data", "table"])]
    stack: Option<String>,
    #[command(flatten)]
    data: Data,
}

pub struct OpenTarget {
    pub app: App,
    /// The address that the app is served at.
    pub urls: Urls,
    /// `None` for a stack. The folder stays locked for as long as this is kept.
    pub folder: Option<Folder>,
}

impl Target {
    pub async fn open(&self) -> Result<OpenTarget> {
        let parse_urls = |base: &str| Urls::parse(base).map_err(anyhow::Error::msg);
        if let Some(name) = &self.stack {
            let stack = Stack::find(name).await?;
            let app = stack.app()?;
            let urls = parse_urls(stack.output("BaseUrl")?)?;
            return Ok(OpenTarget { app, urls, folder: None });
        }
        let folder = Folder::open(&self.data.data)?;
        let base_url = adapters::environment::optional("DUEBOOK_BASE_URL");
        let urls = parse_urls(base_url.as_deref().unwrap_or("http://127.0.0.1:8080"))?;
        let (origin, _) = urls.origin_and_prefix();
        let storage = Storage::open(&folder, origin, self.data.on_aws(), None).await?;
        let app = app_on(&folder, storage)?;
        Ok(OpenTarget { app, urls, folder: Some(folder) })
    }

    /// Refuses a folder without data, so that a mistyped name is not reported as having no problems.
    pub async fn open_existing(&self) -> Result<OpenTarget> {
        let folder = &self.data.data;
        let expected_file = if self.data.table.is_some() { "secret" } else { "table.sqlite" };
        ensure!(
            self.stack.is_some() || folder.join(expected_file).exists(),
            "{} holds no duebook data. \
             Name its folder with --data, and its table with --table if that is on AWS",
            folder.display()
        );
        self.open().await
    }
}

/// For a command that changes a folder's records and runs no jobs.
pub fn app_on(folder: &Folder, storage: Storage) -> Result<App> {
    Ok(App::new(Parts {
        table: Arc::new(storage.table),
        files: storage.files,
        clock: Arc::new(SandboxClock::open(folder)?),
        entropy: Arc::new(SystemEntropy),
        vault: Vault::new(Arc::new(folder.vault_key())),
        stripe: adapters::environment::stripe(),
        reach: EgressPolicy::Public,
        test_locations: true,
    }))
}
