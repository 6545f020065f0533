//! The command line.

mod backend;
mod books;
mod client;
mod doctor;
mod import;
mod merchant;
mod serve;
mod statement;
mod target;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};

/// Invoices that get paid by link. With no command, runs `serve`.
#[derive(Parser)]
#[command(name = "duebook", version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Serve,
}

#[derive(Subcommand)]
enum Command {
    /// Run the whole product in this process: a sandbox, unless --live is given
    Serve(serve::Serve),
    /// Create or list merchants, let an owner back in, or resume a merchant's mail
    #[command(subcommand)]
    Merchant(merchant::Command),
    /// Import open invoices from a CSV or XLSX file, through the API
    Import(import::Import),
    /// Import a bank's statement through the API, and book the transfers that are certain
    Statement(statement::Statement),
    /// Work out every balance, list and number again from the ledger. Fails if any differs
    Verify(target::Target),
    /// Make the lists' snapshots anew from the records
    Rebuild(target::Target),
    /// Write everything to one file. DUEBOOK_PASSPHRASE protects the keys in it
    Backup(books::Backup),
    /// Fill a new folder or stack from a backup. It needs the same DUEBOOK_PASSPHRASE
    Restore(books::Restore),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Say what is wrong with a deployed stack
    Doctor(doctor::Doctor),
    /// Offer the embedded services on loopback, for `cargo lambda watch`
    Backend(backend::Backend),
}

/// Where one server keeps its data.
#[derive(Args)]
struct Data {
    /// The folder that holds the data and its secret
    #[arg(long, value_name = "DIR", env = "DUEBOOK_DATA", default_value = "duebook-data")]
    data: PathBuf,
    /// A DynamoDB table to use in place of the embedded one. It is created if missing
    #[arg(long, value_name = "NAME", requires = "bucket")]
    table: Option<String>,
    /// The S3 bucket that goes with --table
    #[arg(long, value_name = "NAME", requires = "table")]
    bucket: Option<String>,
}

impl Data {
    fn on_aws(&self) -> Option<(String, String)> {
        self.table.clone().zip(self.bucket.clone())
    }
}

impl Cli {
    pub async fn run(self) -> Result<ExitCode> {
        match self.command.unwrap_or(Command::Serve(self.serve)) {
            Command::Serve(serve) => serve.run().await?,
            Command::Merchant(merchant) => merchant.run().await?,
            Command::Backend(backend) => backend.run().await?,
            Command::Import(import) => return import.run().await,
            Command::Statement(statement) => return statement.run().await,
            Command::Verify(target) => return books::verify(target).await,
            Command::Rebuild(target) => books::rebuild(target).await?,
            Command::Backup(backup) => backup.run().await?,
            Command::Restore(restore) => return restore.run().await,
            Command::Completions { shell } => {
                clap_complete::generate(
                    shell,
                    &mut <Self as clap::CommandFactory>::command(),
                    "duebook",
                    &mut std::io::stdout(),
                );
            }
            Command::Doctor(doctor) => return doctor.run().await,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Listens from now on, and completes at Ctrl-C or SIGTERM.
fn stop_signal() -> Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_close()?;
    Ok(async move {
        tokio::select! {
            _ = tokio::signal::ctrl_c() => {}
            _ = terminate.recv() => {}
        }
    })
}
