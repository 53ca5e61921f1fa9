//! Seeded properties: every format gives the edges that a plain loop finds, and no damage makes a reader panic.

use std::io::Cursor;

use lcdconform_base::{Frequency, Time};
use lcdconform_captures::{SampleScanner, Signal, Signals, Waveform, write_sr, write_vcd};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::build::*;

/// Runs of one level, both shorter and longer than what is scanned at once.
fn samples() -> impl Strategy<Value = Vec<u8>> {
    let run =
        (0..4_u8, prop_oneof![1..3_usize, 1..150_usize]).prop_map(|(levels, length)| vec![levels; length]);
    prop::collection::vec(run, 1..40).prop_map(|runs| runs.concat())
}

fn damaged(mut bytes: Vec<u8>, (place, value, kind): (Index, u8, u8)) -> Vec<u8> {
    let place = place.index(bytes.len());
    match kind % 4 {
        0 => bytes.truncate(place),
        1 => bytes[place] ^= 1 << (value % 8),
        2 => bytes[place] = value,
        _ => drop(bytes.remove(place)),
    }
    bytes
}

fn waveform(samples: &[u8], period: Time) -> Waveform {
    let mut waveform = Waveform::new(Signals::of(&[Signal::Scl, Signal::Sda]), period);
    for (ns, levels) in edges_of(samples) {
        waveform.push(
            Time::from_ns(ns),
            Signals::NONE.with(Signal::Scl, levels & 1 == 1).with(Signal::Sda, levels > 1),
        );
    }
    waveform
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::with_cases(200) })]

    #[test]
    fn every_format_gives_the_same_edges(samples in samples(), unit in 1..=8_usize, chunk in 201..900_usize) {
        let files = [sr(&samples, unit, Some(chunk)), sr(&samples, unit, None), dsl(&samples, chunk / 8), vcd(&samples), csv_of_changes(&samples), csv_of_samples(&samples)];
        let waveforms = files.iter().map(read).chain([false, true].map(|chunked| read_saleae(&saleae(&samples, chunked))));
        for (index, waveform) in waveforms.enumerate() {
            prop_assert_eq!(waveform.as_ref().map(edges), Ok(edges_of(&samples)), "format {}", index);
        }
    }

    #[test]
    fn a_live_stream_may_be_cut_anywhere(samples in samples(), unit in 1..=8_usize, chunk in 1..200_usize) {
        let bytes: Vec<u8> = samples.iter().flat_map(|&sample| (0..unit).map(move |byte| if byte + 1 == unit { sample } else { 0xA5 })).collect();
        let channels = [(8 * unit - 8, Signal::Scl), (8 * unit - 7, Signal::Sda)];
        let (mut scanner, mut found) = (SampleScanner::new(unit, &channels, Frequency::from_khz(4000))?, Waveform::default());
        bytes.chunks(chunk).for_each(|chunk| scanner.scan(chunk, &mut found.changes));
        prop_assert_eq!((edges(&found), scanner.end().as_ns()), (edges_of(&samples), samples.len() as i64 * 250));
    }

    #[test]
    fn what_is_written_reads_back(samples in samples(), period in prop::sample::select(vec![0, 250])) {
        let written = waveform(&samples, Time::from_ns(period));
        let (mut dump, mut session) = (Vec::new(), Cursor::new(Vec::new()));
        write_vcd(&written, &mut dump)?;
        let rate = write_sr(&written, &mut session)?;
        let (dump, session) = (read(dump).unwrap(), read(session.into_inner()).unwrap());
        prop_assert_eq!((&dump.changes, dump.period), (&written.changes, written.period));
        prop_assert_eq!(session.changes.len(), written.changes.len());
        for (read, written) in session.changes.iter().zip(&written.changes) {
            let error = (read.time - written.time).as_ps().abs();
            let allowed = if period == 0 { rate.period().as_ps() / 2 } else { 0 };
            prop_assert!(read.levels == written.levels && error <= allowed);
        }
    }

    #[test]
    fn a_damaged_zip_is_refused_or_reads_as_before(samples in samples(), damages in prop::collection::vec(any::<(Index, u8, u8)>(), 8)) {
        for file in [sr(&samples, 2, Some(500)), dsl(&samples, 64)] {
            for &damage in &damages {
                if let Ok(waveform) = read(damaged(file.clone(), damage)) {
                    prop_assert_eq!(edges(&waveform), edges_of(&samples));
                }
            }
        }
    }

    #[test]
    fn other_damage_is_refused_or_gives_times_that_rise(samples in samples(), damage in any::<(Index, u8, u8)>()) {
        let texts = [vcd(&samples), csv_of_changes(&samples), csv_of_samples(&samples)].map(|file| read(damaged(file, damage)));
        let binaries = [false, true].map(|chunked| {
            let [first, second]: [Vec<u8>; 2] = saleae(&samples, chunked).try_into().unwrap();
            read_saleae(&[first, damaged(second, damage)])
        });
        for waveform in texts.iter().chain(&binaries).flatten() {
            prop_assert!(waveform.changes.windows(2).all(|pair| pair[0].time < pair[1].time && pair[0].levels != pair[1].levels));
        }
    }
}

#[test]
fn members_that_threads_take_in_turn_come_out_in_order() {
    let mut random = fastrand::Rng::with_seed(3);
    let samples: Vec<u8> = (0..30_000).flat_map(|_| vec![random.u8(0..4); random.usize(1..200)]).collect();
    assert_eq!(edges(&read(sr(&samples, 2, Some(700_001))).unwrap()), edges_of(&samples));
}

#[test]
fn a_period_of_no_whole_picoseconds_does_not_drift() {
    let (mut scanner, mut changes) =
        (SampleScanner::new(1, &[(0, Signal::E)], Frequency::from_khz(24_000)).unwrap(), Vec::new());
    (0..24).for_each(|_| scanner.scan(&[0; 100_000], &mut changes));
    scanner.scan(&[1], &mut changes);
    assert_eq!(changes[1].time, Time::from_ms(100));
}
