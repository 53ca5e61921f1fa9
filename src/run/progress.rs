//! Progress on standard error: a bar on a terminal, and a line now and then in a pipe.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use lcdconform_steps::{Plan, Run, Verdict};

use crate::console::aside;

const BETWEEN_LINES: Duration = Duration::from_secs(2);

pub struct Progress {
    /// None in a pipe, and where an operator's questions share the terminal.
    bar: Option<ProgressBar>,
    total: usize,
    last_line: Instant,
}

impl Progress {
    pub fn new(plan: &Plan, has_operator: bool) -> Self {
        let style = ProgressStyle::with_template("{prefix} [{bar:24}] {pos}/{len} {wide_msg}").ok();
        let bar = style.filter(|_| io::stderr().is_terminal() && !has_operator).map(|style| {
            let bar = ProgressBar::new(plan.len() as u64).with_style(style.progress_chars("=> "));
            bar.with_prefix(plan.module().id.clone()).with_finish(ProgressFinish::AndClear)
        });
        Self { bar, total: plan.len(), last_line: Instant::now() }
    }

    pub fn advance(&mut self, run: &Run) {
        let (done, failed) = (run.scenarios.len(), run.count(Verdict::Fail));
        match &self.bar {
            Some(bar) => {
                bar.set_message(if failed > 0 { format!("{failed} failed") } else { String::new() });
                bar.inc(1);
            }
            None if self.last_line.elapsed() >= BETWEEN_LINES && done < self.total => {
                aside(format_args!("{}: {done} of {} scenarios, {failed} failed", run.module, self.total));
                self.last_line = Instant::now();
            }
            None => {}
        }
    }
}
