//! Tables from sigrok, Saleae Logic 1 and 2, Kingst and DSView, also after a trip through a spreadsheet.
//!
//! A table with a time column has a row for each change, or for each sample. One without has a row for each sample.

mod cells;
mod preamble;
mod stamps;

use std::path::{Path, PathBuf};

use lcdconform_base::{Frequency, Time};

use self::cells::{Cells, Decimal, level};
use self::preamble::Preamble;
use self::stamps::{Scale, Title, calendar};
use super::text::Text;
use super::{Body, Emitter, Header, grid};
use crate::clock::SampleClock;
use crate::error::{Located, quoted};
use crate::{Format, Problem, Signal, Signals};

#[derive(Debug, Clone, Copy)]
enum Timing {
    /// Each row is the next sample.
    Rows(SampleClock),
    /// The time is in this column.
    Column(usize, Scale),
}

struct Table {
    rows: Rows,
    timing: Timing,
    /// The column of each channel.
    columns: Vec<usize>,
}

/// Where the rows are.
struct Rows {
    path: PathBuf,
    lines_before: usize,
    delimiter: u8,
    width: usize,
}

impl Rows {
    fn open(&self) -> Result<Text, Located> {
        let mut text = Text::open(&self.path)?;
        for _ in 0..self.lines_before {
            text.line()?;
        }
        Ok(text)
    }

    /// Whether a line has no content, or is a comment.
    fn is_blank(&self, line: &[u8]) -> bool {
        let is_comment =
            matches!(line, [b'#', b' ', ..]) || matches!(line, [b';', ..]) && self.delimiter != b';';
        is_comment || Cells::new(line, self.delimiter).all(<[u8]>::is_empty)
    }

    /// The first cells of one column.
    fn head(&self, column: usize) -> Result<Vec<Vec<u8>>, Located> {
        let (mut text, mut cells) = (self.open()?, Vec::new());
        while let Some(line) = text.line()?.filter(|_| cells.len() < grid::STAMPS_TRIED) {
            let cell = Cells::new(line, self.delimiter).nth(column);
            cells.extend(
                cell.filter(|cell| (1..64).contains(&cell.len()) && !self.is_blank(line)).map(<[u8]>::to_vec),
            );
        }
        Ok(cells)
    }
}

pub(super) fn open(path: &Path, given_rate: Option<Frequency>) -> Result<Header, Located> {
    let preamble = Preamble::read(&mut Text::open(path)?)?;
    let width = preamble.first_row.len();
    let rows =
        Rows { path: path.to_owned(), lines_before: preamble.lines, delimiter: preamble.delimiter, width };
    let time_column = time_column(&preamble)?;
    let rate = given_rate.or(preamble.rate);
    let (timing, period) = match time_column {
        None => {
            rate.map(|rate| (Timing::Rows(SampleClock::new(rate)), rate.period())).ok_or(Problem::NoRate)?
        }
        Some((column, title)) => {
            let stamps = rows.head(column)?;
            let scale = scale(title, &stamps, &preamble, rate)?;
            (
                Timing::Column(column, scale),
                rate.map_or(Time::ZERO, Frequency::period).max(resolution(scale, &stamps, rate.is_none())),
            )
        }
    };
    let is_used = |column: usize| {
        !preamble.first_row[column].is_empty()
            || preamble.titles.get(column).is_some_and(|title| !title.is_empty())
    };
    let is_channel = |&column: &usize| time_column.is_none_or(|(time, _)| time != column) && is_used(column);
    let columns: Vec<usize> = (0..width).filter(is_channel).collect();
    let title = |index: usize, column: usize| match preamble.titles.get(column) {
        Some(title) if !title.eq_ignore_ascii_case("logic") => title.clone(),
        _ => preamble.listed_channels.get(index).cloned().unwrap_or_default(),
    };
    let channels = columns.iter().enumerate().map(|(index, &column)| title(index, column)).collect();
    Ok(Header { format: Format::Csv, channels, period, body: Box::new(Table { rows, timing, columns }) })
}

fn time_column(preamble: &Preamble) -> Result<Option<(usize, Title)>, Problem> {
    let titled =
        preamble.titles.iter().enumerate().filter_map(|(column, title)| Some((column, Title::of(title)?)));
    let (samples, times): (Vec<_>, Vec<_>) = titled.partition(|&(_, title)| title == Title::Samples);
    if times.len() > 1 {
        let cure = "export it with one time column and one column for each channel";
        return Err(Problem::Unusable { found: "it has several time columns".into(), cure });
    }
    // A first column with no known title is the time if it is no level, or if sigrok lists one channel fewer.
    let first = &preamble.first_row[0];
    let is_extra = !preamble.listed_channels.is_empty()
        && preamble.listed_channels.len() + 1 == preamble.first_row.len();
    let untitled = !first.is_empty()
        && (first.len() > 1 && level(first) != Some(true) && Decimal::parse(first).is_some()
            || level(first).is_none()
            || is_extra);
    let is_logic = preamble.titles.first().is_some_and(|title| title == "logic");
    let by_title =
        preamble.titles.first().and_then(|title| Title::of(&format!("time {title}"))).unwrap_or(Title::Bare);
    Ok(times.first().or(samples.first()).copied().or((untitled && !is_logic).then_some((0, by_title))))
}

fn scale(
    title: Title,
    stamps: &[Vec<u8>],
    preamble: &Preamble,
    rate: Option<Frequency>,
) -> Result<Scale, Problem> {
    let first = stamps.first().map_or(&[][..], Vec::as_slice);
    let numbers = || stamps.iter().filter_map(|stamp| Decimal::parse(stamp));
    let are_whole = numbers().all(|number| number.exponent >= 0);
    if let Some(origin) = stamps.iter().take(2).find_map(|stamp| calendar(stamp)) {
        return Ok(Scale::Calendar { origin });
    }
    // sigrok counts in the largest unit that is no longer than a sample. Release 0.5 rounds the period down to whole
    // units before it adds them up, so that 24 MHz runs in steps of 41 ns: the sample numbers are what is true.
    if let Some((declared, rate)) =
        preamble.rate.zip(rate).filter(|_| preamble.is_from_sigrok && are_whole && title != Title::Samples)
    {
        let power = [12, 9, 6, 3]
            .into_iter()
            .find(|&power| 10_i64.pow(power) <= declared.period().as_ps())
            .unwrap_or(0);
        let step = i128::from(declared.period().as_ps() / 10_i64.pow(power)).max(1);
        let in_steps = numbers().all(|number| number.scaled(0).is_some_and(|units| units % step == 0));
        if title == Title::Bare || title == Title::Unit(power as i32) {
            return Ok(if in_steps {
                Scale::Samples { clock: SampleClock::new(rate), step }
            } else {
                Scale::decimal(power as i32, first)
            });
        }
    }
    match title {
        Title::Unit(power) => Ok(Scale::decimal(power, first)),
        Title::Samples => {
            Ok(Scale::Samples { clock: SampleClock::new(rate.ok_or(Problem::NoRate)?), step: 1 })
        }
        Title::Bare if !are_whole => Ok(Scale::decimal(12, first)),
        Title::Bare => Err(Problem::Unusable {
            found: "the time column has whole numbers and no unit".into(),
            cure: "give it a title such as `Time [us]`, or `Sample` together with --sample-rate",
        }),
    }
}

/// How finely the stamps place an edge.
fn resolution(scale: Scale, stamps: &[Vec<u8>], by_grid: bool) -> Time {
    let times: Vec<Time> = stamps.iter().filter_map(|stamp| scale.time(stamp).ok()).collect();
    let grid = if by_grid { grid::period(&times) } else { Time::ZERO };
    // A spreadsheet's scientific format keeps a fixed number of digits, so late stamps are coarser than early ones.
    let mantissa = |stamp: &Vec<u8>| {
        stamp.iter().filter(|&&byte| byte != b'-').position(|byte| byte.eq_ignore_ascii_case(&b'e'))
    };
    let is_scientific = stamps
        .windows(2)
        .all(|pair| mantissa(&pair[0]).is_some() && mantissa(&pair[0]) == mantissa(&pair[1]));
    let last_digit = match (scale, stamps.last().and_then(|last| Decimal::parse(last))) {
        (Scale::Decimal { power, .. }, Some(last)) if is_scientific => {
            10_i64.pow((last.exponent + power).clamp(0, 18) as u32)
        }
        _ => 0,
    };
    grid.max(Time::from_ps(last_digit))
}

impl Table {
    /// The levels in a row, and its time cell. `signals` has an entry for each column.
    #[inline]
    fn parse<'a>(
        &self,
        line: &'a [u8],
        signals: &[Signals],
        time_column: usize,
    ) -> Result<(Signals, &'a [u8]), Problem> {
        let (mut cells, mut levels, mut stamp) =
            (Cells::new(line, self.rows.delimiter), Signals::NONE, &line[..0]);
        for (column, &signal) in signals.iter().enumerate() {
            let Some(cell) = cells.next() else {
                return Err(Problem::damaged(format!(
                    "this row has {column} cells, and the others {}",
                    signals.len()
                )));
            };
            if column == time_column {
                stamp = cell;
            } else if !signal.is_empty() {
                let found = || format!("`{}` in column {} is not a logic level", quoted(cell), column + 1);
                let high = level(cell).ok_or_else(|| Problem::Unusable {
                    found: found(),
                    cure: "a channel holds only 0 and 1",
                })?;
                levels = levels | if high { signal } else { Signals::NONE };
            }
        }
        if cells.any(|cell| !cell.is_empty()) {
            return Err(Problem::damaged(format!(
                "this row has more than the {} cells of the others",
                signals.len()
            )));
        }
        Ok((levels, stamp))
    }

    fn read_samples(
        &self,
        clock: SampleClock,
        signals: &[Signals],
        out: &mut Emitter<'_>,
    ) -> Result<Time, Located> {
        let (mut text, mut sample, mut last_line) = (self.rows.open()?, 0, Vec::new());
        while let Some(line) = text.line()?.filter(|_| out.is_open()) {
            if line != last_line {
                match self.parse(line, signals, usize::MAX) {
                    Ok((levels, _)) => out.push(clock.time(sample), levels),
                    Err(_) if self.rows.is_blank(line) => continue,
                    Err(problem) => return Err(problem.at(text.line_number())),
                }
                line.clone_into(&mut last_line);
            }
            sample += 1;
        }
        Ok(clock.time(sample))
    }

    fn read_changes(
        &self,
        column: usize,
        scale: Scale,
        signals: &[Signals],
        out: &mut Emitter<'_>,
    ) -> Result<Time, Located> {
        let mut text = self.rows.open()?;
        // The row that waits for a later time, and the lines that have moved at its instant.
        let (mut held, mut moved): (Option<(Time, Signals)>, _) = (None, Signals::NONE);
        while let Some(line) = text.line()?.filter(|_| out.is_open()) {
            let row = self.parse(line, signals, column).and_then(|(levels, stamp)| {
                let time = scale.time(stamp)?;
                let (last_time, last_levels) = held.replace((time, levels)).unwrap_or((time, levels));
                if time > last_time {
                    out.push(last_time, last_levels);
                    moved = Signals::NONE;
                } else if time < last_time {
                    return Err(Problem::TimeRunsBackwards(quoted(stamp)));
                } else if !(moved & (levels ^ last_levels)).is_empty() {
                    let found = format!(
                        "a whole pulse lies at the one time `{}`, so the times have lost digits",
                        quoted(stamp)
                    );
                    return Err(Problem::Unusable {
                        found,
                        cure: "use the analyzer's own export, or save with more decimals",
                    });
                }
                moved = moved | levels ^ last_levels;
                Ok(())
            });
            match row {
                Err(problem) if !self.rows.is_blank(line) => return Err(problem.at(text.line_number())),
                _ => {}
            }
        }
        let (end, levels) = held.ok_or(Problem::Empty)?;
        out.push(end, levels);
        Ok(end)
    }
}

impl Body for Table {
    fn read(&self, channels: &[(usize, Signal)], out: &mut Emitter<'_>) -> Result<Time, Located> {
        let mut signals = vec![Signals::NONE; self.rows.width];
        channels
            .iter()
            .for_each(|&(channel, signal)| signals[self.columns[channel]] = Signals::of(&[signal]));
        match self.timing {
            Timing::Rows(clock) => self.read_samples(clock, &signals, out),
            Timing::Column(column, scale) => self.read_changes(column, scale, &signals, out),
        }
    }
}
