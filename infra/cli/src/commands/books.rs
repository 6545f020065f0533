//! `duebook verify`, `rebuild`, `backup` and `restore`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Args;
use shared::App;
use shared::operator::{self, transfer};

use crate::archive::{self, Archive};
use crate::commands::target::{OpenTarget, Target};

const PASSPHRASE_CHARS: usize = 12;

/// It is never a flag, which other users of the machine could read.
fn passphrase() -> String {
    adapters::environment::optional("DUEBOOK_PASSPHRASE").unwrap_or_default()
}

pub async fn verify(target: Target) -> Result<ExitCode> {
    let target = target.open_existing().await?;
    verify_and_report(&target.app).await
}

async fn verify_and_report(app: &App) -> Result<ExitCode> {
    let operator::VerifyReport { invoices, transactions, problems } = operator::verify(app).await?;
    problems.iter().for_each(|problem| println!("WRONG  {problem}"));
    println!("Checked {invoices} invoices and {transactions} transactions against their ledgers.");
    if problems.is_empty() {
        println!("Everything agrees.");
        return Ok(ExitCode::SUCCESS);
    }
    println!("Problems found: {}. duebook rebuild mends those of a list.", problems.len());
    Ok(ExitCode::FAILURE)
}

pub async fn rebuild(target: Target) -> Result<()> {
    let target = target.open_existing().await?;
    let operator::Rebuilt { lists, records } = operator::rebuild(&target.app).await?;
    println!("Rebuilt {lists} lists from {records} records.");
    Ok(())
}

#[derive(Args)]
pub struct Backup {
    /// The file to write. An existing one is replaced only by a whole backup
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
    #[command(flatten)]
    target: Target,
}

impl Backup {
    pub async fn run(self) -> Result<()> {
        let OpenTarget { app, folder, .. } = self.target.open_existing().await?;
        let passphrase = passphrase();
        let sandbox = folder.as_ref().filter(|folder| folder.require_sandbox().is_ok());
        ensure!(
            sandbox.is_some() || passphrase.chars().count() >= PASSPHRASE_CHARS,
            "set DUEBOOK_PASSPHRASE to at least {PASSPHRASE_CHARS} characters: \
             it protects the gateways' keys in the backup, and a restore needs it"
        );
        let unwritable = || format!("cannot write {}", self.to.display());
        let directory =
            std::path::absolute(&self.to)?.parent().map(PathBuf::from).unwrap_or_default();
        let temporary = tempfile::NamedTempFile::new_in(&directory).with_context(unwritable)?;
        let manifest = archive::write(&app, sandbox, &passphrase, temporary.as_file()).await?;
        temporary.as_file().sync_all()?;
        temporary.persist(&self.to).with_context(unwritable)?;
        crate::folder::sync(&directory)?;
        println!(
            "Wrote {} records and {} files to {}.",
            manifest.items,
            manifest.objects,
            self.to.display()
        );
        if passphrase.is_empty() {
            println!(
                "DUEBOOK_PASSPHRASE is not set, so whoever has the file can read this sandbox's signing keys."
            );
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Restore {
    /// The backup to read
    #[arg(long, value_name = "FILE")]
    from: PathBuf,
    /// Go on with a restore of the same file that was cut off
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    target: Target,
}

impl Restore {
    pub async fn run(self) -> Result<ExitCode> {
        let mut archive = Archive::open(&self.from, &passphrase()).await?;
        let OpenTarget { app, folder, .. } = self.target.open().await?;
        ensure!(
            self.resume || transfer::is_empty(&app).await?,
            "there is data here already. Restore into a new folder or a new stack"
        );
        archive
            .restore(&app, folder.as_ref())
            .await
            .context("the restore stopped: mend the cause and add --resume")?;
        // A stack may have folded a list while its backup was being read.
        operator::rebuild(&app).await?;
        let manifest = &archive.manifest;
        println!(
            "Restored {} records and {} files as they were at {:.0}.",
            manifest.items, manifest.objects, manifest.created
        );
        verify_and_report(&app).await
    }
}
