//! Runs the built command as a user does.
#![allow(dead_code, clippy::allow_attributes, reason = "each test binary uses its own part of this")]

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// What a finished command left.
#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Fails the test, showing all output, unless the exit status is `code`.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Fails the test unless `text` is on one of the two streams.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(said, "no `{text}` in\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).expect("standard output holds one JSON value")
    }
}

/// The command, not yet started.
pub fn command() -> Command {
    Command::new(env!("CARGO_BIN_EXE_lcdconform"))
}

/// Runs it in the repository's root.
pub fn lcdconform(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
    lcdconform_in(Path::new(env!("CARGO_MANIFEST_DIR")), args)
}

/// Runs it in `folder`.
pub fn lcdconform_in(folder: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
    answering(command().current_dir(folder).args(args), "")
}

/// Runs a command with `input` typed at it.
pub fn answering(command: &mut Command, input: &str) -> Ran {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().expect("the command starts");
    // A command that needs no answer may be gone before this is written.
    let _ = child.stdin.take().expect("stdin is piped").write_all(input.as_bytes());
    let output = child.wait_with_output().expect("the command ends");
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        code: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}
