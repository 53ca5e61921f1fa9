//! Takes a plan through cucumber.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;
use std::sync::LazyLock;

use cucumber::Runner as _;
use cucumber::runner::Basic;
use cucumber::step::{Collection, Context};
use futures::executor::block_on_stream;
use futures::future::{self, FutureExt, LocalBoxFuture};
use lcdconform_bench::{Identity, Rig};
use lcdconform_captures::Waveform;

use crate::session::{Outcome, Session};
use crate::{Plan, Run, Snapshot, Verdict, diagnosis, library};

/// A scenario that has just ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finished<'a> {
    /// The run so far, with that scenario last.
    pub run: &'a mut Run,
    /// The bus during it, where the rig has an analyzer.
    pub waveform: Option<&'a Waveform>,
    /// What it saw at each golden frame, where the plan accepts new ones.
    pub snapshots: &'a [Snapshot],
    pub(crate) mistake: Option<(usize, &'static str)>,
}

/// What to do after a scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Next {
    /// Run the next one.
    Continue,
    /// Stop if any has failed. The rest are `not-observed`.
    StopAtFailure,
    /// Stop without a verdict on the module.
    Interrupt,
}

/// Owns a rig and runs plans on it. Each run begins and ends with the module switched off.
///
/// cucumber takes over the process's panic hook while it runs, so other threads' panics may go unprinted then.
pub struct Runner {
    rig: Rc<RefCell<Box<dyn Rig>>>,
    emulation: Vec<String>,
    diagnoses: bool,
}

/// cucumber makes a world for each scenario out of nothing, so a hook hands it the session.
#[derive(Default)]
struct World(Option<Rc<RefCell<Session>>>);

impl cucumber::World for World {
    type Error = Infallible;

    async fn new() -> Result<Self, Infallible> {
        Ok(Self::default())
    }
}

/// Every phrase works after every keyword, and leads to the step that the plan prepared for it.
static STEPS: LazyLock<Collection<World>> = LazyLock::new(|| {
    fn take_step(world: &mut World, _: Context) -> LocalBoxFuture<'_, ()> {
        if let Some(session) = &world.0 {
            session.borrow_mut().take_step();
        }
        done()
    }
    library::patterns().fold(Collection::new(), |steps, pattern| {
        let steps = steps.given(None, pattern.clone(), take_step);
        steps.when(None, pattern.clone(), take_step).then(None, pattern.clone(), take_step)
    })
});

fn done<'a>() -> LocalBoxFuture<'a, ()> {
    future::ready(()).boxed_local()
}

impl Runner {
    /// Takes the rig.
    pub fn new(rig: Box<dyn Rig>) -> Self {
        Self { rig: Rc::new(RefCell::new(rig)), emulation: Vec::new(), diagnoses: true }
    }

    /// Says in each [`Run::emulation`] how an emulated part was set up.
    pub fn with_emulation(self, emulation: Vec<String>) -> Self {
        Self { emulation, ..self }
    }

    /// Leaves out the search for a failed run's likely cause, which takes longer than the run.
    pub fn without_diagnosis(self) -> Self {
        Self { diagnoses: false, ..self }
    }

    /// Runs the whole plan.
    pub fn run(&mut self, plan: &Plan) -> Run {
        self.run_watched(plan, |_| Next::Continue)
    }

    /// Runs the plan, and calls `watch` after each scenario.
    pub fn run_watched(&mut self, plan: &Plan, mut watch: impl FnMut(Finished<'_>) -> Next) -> Run {
        let Identity { name, simulated, firmware, .. } = self.rig.borrow().identity();
        let mut run = Run { simulated, firmware, emulation: self.emulation.clone(), ..plan.blank_run(&name) };
        let session = Rc::new(RefCell::new(Session::new(plan.module.clone(), self.rig.clone())));
        let (at_start, at_end, scenarios) = (session.clone(), session.clone(), plan.scenarios.clone());
        let outcomes: Rc<RefCell<Vec<Outcome>>> = Rc::default();
        let arriving = outcomes.clone();
        let events = Basic::default()
            .steps(STEPS.clone())
            .max_concurrent_scenarios(1)
            .retry_options(|_, _, _, _| None)
            .before(move |_, _, scenario, world: &mut World| {
                let place = scenario.tags.first().and_then(|tag| tag.parse::<usize>().ok());
                if let Some(planned) = place.and_then(|place| scenarios.get(place)) {
                    at_start.borrow_mut().begin(planned.clone());
                    world.0 = Some(at_start.clone());
                }
                done()
            })
            .after(move |_, _, _, _, _| {
                arriving.borrow_mut().extend(at_end.borrow_mut().end());
                done()
            })
            .run(futures::stream::iter(plan.features.clone().into_iter().map(Ok)), Default::default());

        for _ in block_on_stream(events) {
            for Outcome { result, waveform, snapshots, mistake } in outcomes.take() {
                run.scenarios.push(result);
                let next = watch(Finished {
                    run: &mut run,
                    waveform: waveform.as_ref(),
                    snapshots: &snapshots,
                    mistake,
                });
                match next {
                    Next::StopAtFailure if run.count(Verdict::Fail) > 0 => session.borrow_mut().stop(),
                    Next::Interrupt => session.borrow_mut().interrupt(),
                    _ => {}
                }
            }
        }
        let mut session = session.borrow_mut();
        if let (Err(error), Some(last)) = (session.switch_off(), run.scenarios.last_mut()) {
            last.verdict = Verdict::Error;
            last.reason = Some(format!("the module may still be switched on: {error}"));
        }
        run.judge();
        if self.diagnoses {
            diagnosis::explain(&mut run, plan, session.transcript());
        }
        run
    }
}
