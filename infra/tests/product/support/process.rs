use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command};

use tempfile::NamedTempFile;

use super::{Api, eventually};

/// The `duebook` program on a data folder. Its AWS clients can reach only `aws`, on loopback.
pub fn command(data: &Path, aws: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_duebook-under-test"));
    command.env_clear().args(arguments).arg("--data").arg(data).envs([
        ("AWS_ACCESS_KEY_ID", "dummy"),
        ("AWS_SECRET_ACCESS_KEY", "dummy"),
        ("AWS_REGION", "us-east-1"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
        ("AWS_ENDPOINT_URL", aws),
        ("DUEBOOK_STRIPE_URL", Process::NO_AWS),
    ]);
    command
}

/// A server in a process of its own. It is killed when dropped.
pub struct Process {
    pub child: Child,
    pub api: Api,
    log: NamedTempFile,
}

impl Process {
    pub const NO_AWS: &str = "http://127.0.0.1:9";

    pub async fn sandbox(data: &Path) -> Self {
        Self::start(command(data, Self::NO_AWS, &["serve"])).await
    }

    pub async fn start(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let output = || File::options().append(true).open(log.path()).unwrap();
        let child = command
            .args(["--listen", "127.0.0.1:0"])
            .stdout(output())
            .stderr(output())
            .spawn()
            .unwrap();
        let mut this = Self { child, api: Api::new(String::new()), log };
        this.api.base = eventually("the server start", async || {
            assert_eq!(this.child.try_wait().unwrap(), None, "{}", this.output());
            let output = this.output();
            let address = output.split_once("listening on ")?.1.split_once(',')?.0;
            (output.contains("(live)") || output.contains("/docs")).then(|| address.to_owned())
        })
        .await;
        this
    }

    /// Standard output and standard error.
    pub fn output(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
