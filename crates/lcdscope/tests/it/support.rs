//! Running the command and the library.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Timing, Wave};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_lcdscope");

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .unwrap()
        .to_owned()
}

pub fn fixture(name: &str) -> String {
    format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(
            self.code,
            Some(code),
            "{}\n{}",
            self.stdout.chars().take(3_000).collect::<String>(),
            self.stderr
        );
        self
    }

    /// Exit 2, with a way out and each of `words`.
    #[track_caller]
    pub fn refuses(self, words: &[&str]) -> Self {
        assert!(
            words.iter().all(|word| self.stderr.contains(word)),
            "wanted {words:?} in: {}",
            self.stderr
        );
        assert!(
            self.stderr.contains("help") && !self.stderr.contains("internal error"),
            "{}",
            self.stderr
        );
        self.exits(2)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// A scratch folder to run in, where `captures/` is a copy of the project's.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with_captures() -> Self {
        let desk = Self::new();
        files_under(&root().join("captures"))
            .iter()
            .for_each(|(name, bytes)| desk.write(&format!("captures/{name}"), bytes));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let path = format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        command
            .current_dir(self.0.path())
            .env("PATH", path)
            .env_remove("GITHUB_STEP_SUMMARY")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// A line for `sh`, on whose path the built `lcdscope` comes first.
    pub fn sh(&self, line: &str) -> Ran {
        self.command("sh")
            .args(["-c", line])
            .output()
            .unwrap()
            .into()
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.sh(&format!("exec lcdscope {arguments}"))
    }
}

/// Every file, by its path from `folder`, in order.
pub fn files_under(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files.extend(
                files_under(&entry.path())
                    .into_iter()
                    .map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
            );
        } else {
            files.push((name, fs::read(entry.path()).unwrap()));
        }
    }
    files.sort();
    files
}

pub fn try_check(checker: &Checker, bytes: impl Into<Vec<u8>>) -> Result<Value, String> {
    let report = checker
        .check_reader("capture", Cursor::new(bytes.into()))
        .map_err(|error| error.to_string())?;
    Ok(serde_json::from_str(&report.to_json().unwrap()).unwrap())
}

/// The JSON report, by way of the library.
#[track_caller]
pub fn check(checker: &Checker, bytes: impl Into<Vec<u8>>) -> Value {
    try_check(checker, bytes).unwrap()
}

pub fn rows(report: &Value) -> Vec<&str> {
    report["screen"]["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row.as_str().unwrap().trim_end())
        .collect()
}

pub fn rules_at<'a>(report: &'a Value, verdict: &str) -> Vec<&'a str> {
    report["rules"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, rule)| rule["verdict"] == verdict)
        .map(|(id, _)| id.as_str())
        .collect()
}

pub const GREETING: [&str; 2] = ["Hello, world!", "Level: 42 %"];

pub fn greeting_on(mut bus: Bus, change: impl FnOnce(&mut Timing)) -> Wave {
    bus.with(change)
        .start_up()
        .text(GREETING[0])
        .commands(&[0xC0])
        .text(GREETING[1])
        .wave()
}

pub fn greeting(change: impl FnOnce(&mut Timing)) -> Wave {
    greeting_on(Bus::four_bit(), change)
}
