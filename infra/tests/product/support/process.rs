use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use tempfile::NamedTempFile;

use super::{Api, eventually};

/// The `duebook` program on a data folder. Its AWS clients can reach only `aws`, on loopback.
pub fn command(data: &Path, aws: &str, arguments: &[&str]) -> Command {
    // A compiler wrapper written for `sh` may drop the variable whose name has the hyphens.
    let program = Path::new(env!("CARGO_BIN_EXE_simulate")).with_file_name("duebook-under-test");
    let mut command = Command::new(program);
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

/// Runs the command to its end, and returns its standard output.
#[track_caller]
pub fn succeeds(mut command: Command) -> String {
    let output = command.output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}

/// A server in a process of its own. When it is dropped, it is killed, and `duebook verify` must
/// pass on its folder.
pub struct Process {
    pub child: Child,
    pub api: Api,
    data: PathBuf,
    log: NamedTempFile,
}

impl Process {
    pub const NO_AWS: &str = "http://127.0.0.1:9";

    pub async fn sandbox(data: &Path) -> Self {
        Self::start(command(data, Self::NO_AWS, &["serve"])).await
    }

    pub async fn start(mut command: Command) -> Self {
        let data = command.get_args().skip_while(|argument| *argument != "--data").nth(1);
        let data = PathBuf::from(data.expect("a data folder"));
        let log = NamedTempFile::new().unwrap();
        let output = || File::options().append(true).open(log.path()).unwrap();
        let child = command
            .args(["--listen", "127.0.0.1:0"])
            .stdout(output())
            .stderr(output())
            .spawn()
            .unwrap();
        let mut this = Self { child, api: Api::new(String::new()), data, log };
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
        if !std::thread::panicking() {
            succeeds(command(&self.data, Self::NO_AWS, &["verify"]));
        }
    }
}
