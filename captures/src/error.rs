//! Why a capture cannot be read.

use std::{fmt, io};

/// A capture that cannot be read, with its name and, in a text file, the line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct CaptureError {
    /// The file.
    pub file: String,
    /// The line, counted from 1.
    pub line: Option<u64>,
    /// What is wrong.
    pub problem: Problem,
}

impl fmt::Display for CaptureError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(formatter, "{}{line}: {}", self.file, self.problem)
    }
}

/// What is wrong with a capture. Each message ends with the cure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// The system refused it.
    #[error("{0}")]
    Unreadable(#[from] io::Error),
    /// It is a pipe or a device.
    #[error("a capture is read more than once, so it cannot be a pipe or a device; save it to a file first")]
    NotAFile,
    /// It has no samples.
    #[error("it holds no samples; save or export the capture again")]
    Empty,
    /// It is in no format that is read.
    #[error(
        "this is not a capture in a known format. Save it as sigrok .sr, VCD, CSV, Saleae binary or DSView .dsl; \
         with lcdconform-sigrok installed, --input-format reads libsigrok's other formats"
    )]
    UnknownFormat,
    /// It is a Logic 2 session.
    #[error(
        "a .sal file is private to Saleae Logic 2. Open it there, choose File > Export Raw Data, and export CSV or binary"
    )]
    Logic2Session,
    /// It is a Logic 1 session.
    #[error(
        "a .logicdata file is private to Saleae Logic 1. Open it there, choose Options > Export Data, and export CSV or VCD"
    )]
    Logic1Session,
    /// It lists a protocol analyzer's results.
    #[error(
        "this table holds a protocol analyzer's results, not the samples. Export the raw data instead \
         (Logic 2: File > Export Raw Data), with one column for each channel"
    )]
    DecodedTable,
    /// It does not say how fast it was sampled.
    #[error("it gives no sample rate; give one, as in `--sample-rate 24MHz`")]
    NoRate,
    /// A time stamp is earlier than the one before.
    #[error("time runs backwards at `{0}`; if the file was sorted, joined or cut short, export it again")]
    TimeRunsBackwards(String),
    /// It is cut short, or contradicts itself.
    #[error("{0}; the file is damaged or cut short, so save or export it again")]
    Damaged(String),
    /// It is sound, but saved in a way that loses what is needed.
    #[error("{found}; {cure}")]
    #[expect(missing_docs, reason = "the message shows each field's meaning")]
    Unusable { found: String, cure: &'static str },
    /// It is past one of the reader's limits.
    #[error("{what} is past the limit of {limit}; export fewer channels or a shorter stretch")]
    #[expect(missing_docs, reason = "the message shows each field's meaning")]
    PastLimit { what: &'static str, limit: &'static str },
}

/// A problem, and the line where a reader met it.
#[derive(Debug)]
pub(crate) struct Located {
    pub line: Option<u64>,
    pub problem: Problem,
}

impl Problem {
    pub(crate) fn at(self, line: u64) -> Located {
        Located { line: Some(line), problem: self }
    }

    pub(crate) fn damaged(what: impl Into<String>) -> Self {
        Self::Damaged(what.into())
    }
}

impl From<Problem> for Located {
    fn from(problem: Problem) -> Self {
        Self { line: None, problem }
    }
}

impl From<io::Error> for Located {
    fn from(error: io::Error) -> Self {
        Problem::from(error).into()
    }
}

/// Text from a file, made short and safe for a terminal.
pub(crate) fn quoted(text: impl AsRef<[u8]>) -> String {
    let text = text.as_ref();
    printable(&text[..text.len().min(60)])
}

pub(crate) fn printable(text: &[u8]) -> String {
    String::from_utf8_lossy(text)
        .trim()
        .replace(|letter: char| letter.is_control() || letter.is_whitespace(), " ")
}
