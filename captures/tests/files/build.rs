//! Builds files of each format from raw samples, and reads them back.

use std::io::{Cursor, Write};
use std::path::Path;

use lcdconform_captures::{Capture, ChannelMap, Signal, Wanted, Waveform};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Pairs of a time in nanoseconds and the levels from then on: SCL in bit 0, SDA in bit 1.
pub type Edges = Vec<(i64, u8)>;

/// The edges of samples taken at 4 MHz, found one sample at a time.
pub fn edges_of(samples: &[u8]) -> Edges {
    let moves = |&index: &usize| index == 0 || samples[index] != samples[index - 1];
    (0..samples.len()).filter(moves).map(|index| (index as i64 * 250, samples[index])).collect()
}

pub fn edges(waveform: &Waveform) -> Edges {
    let bits = |levels: lcdconform_captures::Signals| {
        u8::from(levels.has(Signal::Scl)) | u8::from(levels.has(Signal::Sda)) << 1
    };
    waveform.changes.iter().map(|change| (change.time.as_ns(), bits(change.levels))).collect()
}

pub fn read_path(path: &Path, rate: Option<&str>, map: &str) -> Result<Waveform, String> {
    let capture = Capture::open(path, rate.map(|rate| rate.parse().expect("it is a rate")))
        .map_err(|error| error.to_string())?;
    let map = ChannelMap::resolve(capture.channels(), Wanted::I2C, &map.parse().expect("it is a map"));
    capture.waveform(&map.map_err(|error| error.to_string())?).map_err(|error| error.to_string())
}

/// The file has no extension, since only its content may count.
pub fn read_at(bytes: impl AsRef<[u8]>, rate: Option<&str>) -> Result<Waveform, String> {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    std::fs::write(&file, bytes).expect("it can be written");
    read_path(file.path(), rate, "")
}

pub fn read(bytes: impl AsRef<[u8]>) -> Result<Waveform, String> {
    read_at(bytes, None)
}

pub fn read_saleae(files: &[Vec<u8>]) -> Result<Waveform, String> {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    for (number, bytes) in files.iter().enumerate() {
        std::fs::write(folder.path().join(format!("digital_{number}.bin")), bytes)
            .expect("it can be written");
    }
    read_path(folder.path(), None, "scl=digital_0,sda=digital_1")
}

pub fn zip<N: AsRef<str>, B: AsRef<[u8]>>(members: impl IntoIterator<Item = (N, B)>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(name.as_ref(), SimpleFileOptions::default().compression_level(Some(1)))
            .expect("memory can be written");
        zip.write_all(bytes.as_ref()).expect("memory can be written");
    }
    zip.finish().expect("memory can be written").into_inner()
}

/// SCL is the first probe and SDA the last, with a busy unnamed one between. No `chunk` gives version 1.
pub fn sr(samples: &[u8], unit: usize, chunk: Option<usize>) -> Vec<u8> {
    let last = 8 * unit;
    let word = |(index, &sample): (usize, &u8)| {
        u64::from(sample & 1) | (index as u64 & 1) << 3 | u64::from(sample >> 1) << (last - 1)
    };
    let bytes: Vec<u8> = samples
        .iter()
        .enumerate()
        .flat_map(|sample| word(sample).to_le_bytes().into_iter().take(unit))
        .collect();
    let metadata = format!(
        "[global]\n[device 1]\ncapturefile = logic-1\nsamplerate=4 MHz\nprobe1=SCL\nprobe{last}=SDA\nunitsize={unit}\n"
    );
    let mut members = vec![
        ("version".to_owned(), if chunk.is_some() { &b"2"[..] } else { b"1" }),
        ("metadata".to_owned(), metadata.as_bytes()),
    ];
    match chunk {
        Some(chunk) => members.extend(
            bytes.chunks(chunk).enumerate().map(|(index, part)| (format!("logic-1-{}", index + 1), part)),
        ),
        None => members.push(("logic-1".to_owned(), &bytes)),
    }
    zip(members)
}

pub fn dsl(samples: &[u8], block: usize) -> Vec<u8> {
    let header = format!(
        "[version]\nversion = 3\n[header]\ntotal samples = {}\nsamplerate = 4 MHz\nprobe0 = SCL\nprobe5 = SDA\n",
        samples.len()
    );
    let mut members = vec![("header".to_owned(), header.into_bytes())];
    for (probe, bit) in [(0, 0), (5, 1)] {
        let packed: Vec<u8> = samples
            .chunks(8)
            .map(|eight| eight.iter().rev().fold(0, |byte, sample| byte << 1 | sample >> bit & 1))
            .collect();
        members.extend(
            packed
                .chunks(block)
                .enumerate()
                .map(|(index, part)| (format!("L-{probe}/{index}"), part.to_vec())),
        );
    }
    zip(members)
}

pub fn saleae(samples: &[u8], chunked: bool) -> Vec<Vec<u8>> {
    let file = |bit: u8| {
        let line: Vec<u8> = samples.iter().map(|sample| sample >> bit & 1).collect();
        let mut bytes = [&b"<SALEAE>"[..], &i32::from(chunked).to_le_bytes(), &[0; 4]].concat();
        let chunks = line.chunks(if chunked { 100 } else { usize::MAX });
        bytes.extend(chunked.then_some((chunks.len() as u64).to_le_bytes()).into_iter().flatten());
        for (index, chunk) in chunks.enumerate() {
            let (begin, edges) = (index as f64 * 100.0 / 4e6, edges_of(chunk));
            bytes.extend(u32::from(chunk[0]).to_le_bytes());
            let head = chunked.then_some(4e6).into_iter().chain([begin, begin + chunk.len() as f64 / 4e6]);
            bytes.extend(head.flat_map(f64::to_le_bytes).chain((edges.len() as u64 - 1).to_le_bytes()));
            bytes.extend(edges[1..].iter().flat_map(|&(ns, _)| (begin + ns as f64 / 1e9).to_le_bytes()));
        }
        bytes
    };
    vec![file(0), file(1)]
}

pub fn vcd(samples: &[u8]) -> Vec<u8> {
    let changes = edges_of(samples)
        .into_iter()
        .map(|(ns, levels)| format!("#{}\n{}!\nb{} #a\n", ns / 10, levels & 1, levels >> 1));
    format!(
        "$timescale 10ns $end\n$var wire 1 ! SCL $end\n$var wire 1 #a SDA $end\n$enddefinitions $end\n{}",
        changes.collect::<String>()
    )
    .into()
}

pub fn csv_of_changes(samples: &[u8]) -> Vec<u8> {
    let rows = edges_of(samples)
        .into_iter()
        .map(|(ns, levels)| format!("0.{ns:09},{},{}\n", levels & 1, levels >> 1));
    format!("Time [s],SCL,SDA\n{}", rows.collect::<String>()).into()
}

pub fn csv_of_samples(samples: &[u8]) -> Vec<u8> {
    let rows = samples.iter().map(|levels| format!("{},{}\n", levels & 1, levels >> 1));
    format!("; Channels (2/8): SCL, SDA\n; Samplerate: 4 MHz\nlogic,logic\n{}", rows.collect::<String>())
        .into()
}
