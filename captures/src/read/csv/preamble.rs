//! Finds the table in a file: its delimiter, its titles, and what the comments above it say.

use lcdconform_base::Frequency;

use super::cells::{Cells, Decimal, level};
use super::stamps::{Title, calendar};
use crate::Problem;
use crate::error::{Located, printable};
use crate::read::parse_rate;
use crate::read::text::Text;

/// The lines within which the table must begin.
const MOST_LINES: usize = 100;
const MOST_COLUMNS: usize = 1024;
/// A comma comes after a semicolon, since with both in a row it is a decimal mark.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

#[derive(Debug)]
pub(super) struct Preamble {
    /// The lines before the first row, not counting empty ones.
    pub lines: usize,
    pub delimiter: u8,
    /// The first row's cells, without empty ones at its end.
    pub first_row: Vec<Vec<u8>>,
    /// One for each of them, or none at all.
    pub titles: Vec<String>,
    pub rate: Option<Frequency>,
    /// The names in sigrok's `Channels` comment.
    pub listed_channels: Vec<String>,
    pub is_from_sigrok: bool,
}

fn cells(line: &[u8], delimiter: u8) -> Vec<Vec<u8>> {
    let mut cells: Vec<Vec<u8>> = Cells::new(line, delimiter).map(<[u8]>::to_vec).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// Numbers only, and a level among the last of them. The titles 0, 1, 2 of unnamed channels are not a row.
fn is_row(cells: &[Vec<u8>]) -> bool {
    let is_value =
        |cell: &&Vec<u8>| level(cell).is_some() || Decimal::parse(cell).is_some() || calendar(cell).is_some();
    let counts_up = cells.len() > 2
        && cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string().as_bytes());
    let filled: Vec<&Vec<u8>> = cells.iter().filter(|cell| !cell.is_empty()).collect();
    filled.len() > 1
        && filled.iter().all(is_value)
        && filled[1..].iter().any(|cell| level(cell).is_some())
        && !counts_up
}

/// A comment's words, also after a spreadsheet has cut it into cells and quoted them.
fn fragments(line: &[u8]) -> Vec<String> {
    let pieces = line
        .split(|byte| b"\t;,|".contains(byte))
        .map(|piece| printable(piece).replace('"', "").trim().to_owned());
    pieces.filter(|piece| !piece.is_empty()).collect()
}

impl Preamble {
    pub fn read(text: &mut Text) -> Result<Self, Located> {
        let mut above: Vec<Vec<u8>> = Vec::new();
        while above.len() < MOST_LINES {
            let Some(line) = text.line()?.map(<[u8]>::to_vec) else { break };
            let split = DELIMITERS
                .into_iter()
                .map(|delimiter| (delimiter, cells(&line, delimiter)))
                .find(|(_, cells)| is_row(cells));
            if let Some((delimiter, first_row)) = split {
                return Self::of(&above, delimiter, first_row)
                    .map_err(|problem| problem.at(text.line_number()));
            }
            above.push(line);
        }
        Err(no_table(&above).into())
    }

    fn of(above: &[Vec<u8>], delimiter: u8, first_row: Vec<Vec<u8>>) -> Result<Self, Problem> {
        if first_row.len() > MOST_COLUMNS {
            return Err(Problem::PastLimit { what: "the number of columns", limit: "1024" });
        } else if is_decoded(above) {
            return Err(Problem::DecodedTable);
        }
        let (titles, listed_channels) = (Vec::new(), Vec::new());
        let mut preamble = Self {
            lines: above.len(),
            delimiter,
            first_row,
            titles,
            rate: None,
            listed_channels,
            is_from_sigrok: false,
        };
        for line in above {
            let titles: Vec<String> = cells(line, delimiter).iter().map(|cell| printable(cell)).collect();
            let is_comment = preamble.comment(fragments(line));
            if !is_comment && titles.len() == preamble.first_row.len() {
                // Below the titles there can only be a row that is not one, such as a first row with a damaged cell.
                if !preamble.titles.is_empty()
                    && line.iter().any(u8::is_ascii_digit)
                    && Decimal::parse(titles[0].as_bytes()).is_some()
                {
                    return Err(Problem::damaged(
                        "the row before this one holds something other than numbers",
                    ));
                }
                preamble.titles = titles;
            } else if !is_comment
                && titles.len() > preamble.first_row.len()
                && titles.iter().any(|title| Title::of(title).is_some())
            {
                return Err(Problem::damaged(format!(
                    "this row has {} cells, and the titles {}",
                    preamble.first_row.len(),
                    titles.len()
                )));
            }
        }
        Ok(preamble)
    }

    /// Takes what a comment of sigrok or DSView says, and returns whether it is one.
    fn comment(&mut self, fragments: Vec<String>) -> bool {
        let joined = fragments.join(",");
        let lower = joined.to_lowercase();
        let value = joined.split_once([':', '=']).map_or("", |(_, value)| value);
        if lower
            .replace(' ', "")
            .trim_start_matches(['#', '/'])
            .trim_start_matches("meta")
            .starts_with("samplerate")
        {
            self.rate = parse_rate(&value.replace(',', "."));
        } else if lower.starts_with("channels (") {
            self.listed_channels =
                value.split(',').map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect();
        } else if lower.contains("generated by libsigrok") {
            self.is_from_sigrok = !lower.contains("libsigrok4dsl");
        } else {
            return lower.starts_with("from ") || lower.starts_with("sample count");
        }
        true
    }
}

fn is_decoded(lines: &[Vec<u8>]) -> bool {
    let telltales =
        ["analyzer name", "packet id", "start_time", "decoded protocol result", "ack/nak", "parity error"];
    lines.iter().flat_map(|line| fragments(line)).any(|title| telltales.contains(&&title.to_lowercase()[..]))
}

fn no_table(lines: &[Vec<u8>]) -> Problem {
    let is_titles = |line: &Vec<u8>| {
        fragments(line).len() > 1
            && fragments(line).iter().any(|title| Title::of(title).is_some() || title == "logic")
    };
    let Some(titles) = lines.iter().position(is_titles) else {
        return if is_decoded(lines) { Problem::DecodedTable } else { Problem::UnknownFormat };
    };
    let is_analog =
        |line: &Vec<u8>| fragments(line).iter().all(|cell| Decimal::parse(cell.as_bytes()).is_some());
    match lines.get(titles + 1) {
        None => Problem::Empty,
        Some(row) if is_analog(row) && !is_decoded(lines) => Problem::Unusable {
            found: "no column holds the levels 0 and 1".to_owned(),
            cure: "export the digital channels, with one column for each",
        },
        Some(_) => Problem::DecodedTable,
    }
}
