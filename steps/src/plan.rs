//! Which scenarios apply to a module, with every step resolved before anything is switched on.

use std::cell::RefCell;
use std::rc::Rc;

use cucumber::gherkin::{self, tagexpr::TagOperation};
use cucumber::tag::Ext;
use lcdconform_base::{FileError, did_you_mean};
use lcdconform_modules::{Bus, Module, SheetRow};
use sha2::{Digest, Sha256};

use crate::feature_file::{FeatureFile, Scenario};
use crate::library::{self, Context, Need, Refusal, Role, Step};
use crate::{Evidence, Run, ScenarioResult, Shard, Suite, SuiteError, Verdict};

const MAX_TAG_EXPRESSION: usize = 400;

/// Which of a suite's scenarios to run, and how.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Selection {
    /// A cucumber tag expression.
    pub tags: Option<String>,
    /// Only this part of the plan.
    pub shard: Option<Shard>,
    /// Takes what the glass shows as the new golden frame, where one is missing or differs.
    pub accept_snapshots: bool,
}

impl Selection {
    /// The scenarios that match a tag expression.
    pub fn tagged(tags: &str) -> Self {
        Self { tags: Some(tags.to_owned()), ..Self::default() }
    }
}

/// The scenarios for one module. It can be run any number of times.
#[derive(Debug)]
pub struct Plan {
    pub(crate) module: Rc<Module>,
    pub(crate) scenarios: Vec<Rc<Planned>>,
    /// The same scenarios as cucumber takes them.
    pub(crate) features: Vec<gherkin::Feature>,
    pub(crate) tags: Option<String>,
    pub(crate) hash: String,
    pub(crate) whole: usize,
    inapplicable: usize,
}

#[derive(Debug)]
pub(crate) struct Planned {
    /// All that is known before it runs.
    pub blank: ScenarioResult,
    pub steps: Vec<Step>,
    pub needs: Vec<Need>,
    pub cause: Option<String>,
    pub is_advisory: bool,
    pub is_slide_show: bool,
}

impl Plan {
    /// The module that it is for.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// How many scenarios will run.
    pub fn len(&self) -> usize {
        self.scenarios.len()
    }

    /// Whether none will.
    pub fn is_empty(&self) -> bool {
        self.scenarios.is_empty()
    }

    /// How many apply to the module, over all shards.
    pub fn whole_len(&self) -> usize {
        self.whole
    }

    /// How many of the selected scenarios are for another bus, size or sheet.
    pub fn inapplicable(&self) -> usize {
        self.inapplicable
    }

    /// SHA-256 of the limits, the features and the golden frames.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// The run of a rig that could not be opened: every scenario is an error.
    pub fn not_run(&self, rig: &str, reason: &str) -> Run {
        let verdict = Verdict::Error;
        let error = |planned: &Rc<Planned>| ScenarioResult {
            verdict,
            reason: Some(reason.into()),
            ..planned.blank.clone()
        };
        Run { verdict, scenarios: self.scenarios.iter().map(error).collect(), ..self.blank_run(rig) }
    }

    pub(crate) fn blank_run(&self, rig: &str) -> Run {
        Run {
            module: self.module.id.clone(),
            rig: rig.to_owned(),
            tags: self.tags.clone(),
            suite_hash: self.hash.clone(),
            planned: self.whole,
            module_file: self.module.file_text.clone(),
            controller_file: self.module.controller_text.clone(),
            ..Run::default()
        }
    }
}

impl Suite {
    /// Chooses the scenarios for a module. An undefined step, a bad argument or a missing snapshot is an error.
    pub fn plan(&self, module: &Module, selection: &Selection) -> Result<Plan, SuiteError> {
        let filter = selection.tags.as_deref().map(|tags| self.tag_filter(tags)).transpose()?;
        let digest = RefCell::new(Sha256::new().chain_update(&module.file_text));
        digest.borrow_mut().update(format!("{:?}{:?}", module.controller, module.backlights));
        let planner = Planner { module, rows: module.sheet_rows(), selection, digest: &digest };

        let (mut scenarios, mut features, mut whole, mut inapplicable) = (Vec::new(), Vec::new(), 0, 0);
        for file in &self.files {
            digest.borrow_mut().update(file.text.text());
            let mut feature = file.feature.clone();
            for scenario in &file.scenarios {
                if filter.as_ref().is_some_and(|filter| !filter.eval(&scenario.gherkin.tags)) {
                    continue;
                }
                let Some(planned) = planner.plan(file, scenario)? else {
                    inapplicable += 1;
                    continue;
                };
                let is_ours = |shard: Shard| whole % shard.count.max(1) as usize + 1 == shard.index as usize;
                if selection.shard.is_none_or(is_ours) {
                    // Its place in the plan is how the runner knows a scenario again.
                    let tags = vec![scenarios.len().to_string()];
                    feature.scenarios.push(gherkin::Scenario { tags, ..scenario.gherkin.clone() });
                    scenarios.push(Rc::new(planned));
                }
                whole += 1;
            }
            feature.tags.clear();
            features.extend((!feature.scenarios.is_empty()).then_some(feature));
        }
        let hash = format!("{:x}", digest.take().finalize());
        let (module, tags) = (Rc::new(module.clone()), selection.tags.clone());
        Ok(Plan { module, scenarios, features, tags, hash, whole, inapplicable })
    }

    fn tag_filter(&self, expression: &str) -> Result<TagOperation, SuiteError> {
        let parsed =
            (expression.len() <= MAX_TAG_EXPRESSION).then(|| expression.trim().parse().ok()).flatten();
        let filter: TagOperation = parsed.ok_or_else(|| SuiteError::Tags(expression.to_owned()))?;
        let scenarios = self.files.iter().flat_map(|file| &file.scenarios);
        let known: Vec<&str> =
            scenarios.flat_map(|scenario| &scenario.gherkin.tags).map(String::as_str).collect();
        match wanted_tags(&filter).into_iter().find(|tag| !known.contains(tag)) {
            Some(tag) => Err(SuiteError::UnknownTag { tag: tag.to_owned(), hint: did_you_mean(tag, known) }),
            None => Ok(filter),
        }
    }
}

/// The tags that an expression asks for. One that it only excludes need not exist.
fn wanted_tags(filter: &TagOperation) -> Vec<&str> {
    match filter {
        TagOperation::And(left, right) | TagOperation::Or(left, right) => {
            [wanted_tags(left), wanted_tags(right)].concat()
        }
        TagOperation::Not(_) => Vec::new(),
        TagOperation::Tag(tag) => vec![tag],
    }
}

/// A row's source without the remarks after it.
fn section(source: &str) -> &str {
    let end = if source.starts_with('§') { source.find(", with") } else { source.find(';') };
    &source[..end.unwrap_or(source.len())]
}

struct Planner<'a> {
    module: &'a Module,
    rows: Vec<SheetRow>,
    selection: &'a Selection,
    digest: &'a RefCell<Sha256>,
}

impl Planner<'_> {
    /// None where the scenario is not for this module.
    fn plan(&self, file: &FeatureFile, scenario: &Scenario) -> Result<Option<Planned>, FileError> {
        let Some(steps) = self.resolve(file, scenario)? else { return Ok(None) };
        let line = scenario.gherkin.position.line;
        if steps.iter().find(|step| step.role != Role::Condition).is_some_and(|step| step.role != Role::Start)
        {
            let cure =
                "begin with `Given an initialised module`, or `Given the module has just been switched on`";
            return Err(file.text.error_at(line, format!("the module's state is unknown here: {cure}")));
        }
        let mut needs: Vec<Need> = steps.iter().filter_map(|step| step.need).collect();
        needs.sort();
        needs.dedup();
        let checks = || steps.iter().filter(|step| step.role == Role::Check).filter_map(|step| step.need);
        let mut evidence: Vec<Evidence> = checks().filter_map(Need::evidence).collect();
        evidence.sort();
        evidence.dedup();
        if evidence.is_empty() {
            let cure = "add one of the `Then` steps that `lcdconform steps` lists";
            return Err(file.text.error_at(line, format!("this scenario checks nothing: {cure}")));
        }

        let covered = |row: &&SheetRow| scenario.tag_values("covers:").any(|key| key == row.key);
        let rows: Vec<&SheetRow> = self.rows.iter().filter(covered).collect();
        let mut sources: Vec<&str> = rows.iter().map(|row| section(&row.source)).collect();
        sources.sort_unstable();
        sources.dedup();
        let plain_tags =
            scenario.gherkin.tags.iter().filter(|tag| !tag.starts_with("id:") && !tag.starts_with("covers:"));
        let blank = ScenarioResult {
            id: scenario.id.clone(),
            name: scenario.gherkin.name.clone(),
            evidence,
            feature: file.feature.name.clone(),
            location: format!("{}:{line}", file.text.name()),
            tags: plain_tags.cloned().collect(),
            covers: rows.iter().map(|row| row.key.clone()).collect(),
            source: sources.join("; "),
            stimulus_only: checks().all(|need| need == Need::Waveform),
            ..ScenarioResult::default()
        };
        let (is_advisory, is_slide_show) = (scenario.has_tag("advisory"), scenario.has_tag("slide-show"));
        Ok(Some(Planned { blank, steps, needs, cause: scenario.cause.clone(), is_advisory, is_slide_show }))
    }

    fn resolve(&self, file: &FeatureFile, scenario: &Scenario) -> Result<Option<Vec<Step>>, FileError> {
        let mut applies = self.is_for_this_bus(scenario);
        let mut steps = Vec::new();
        for step in &scenario.gherkin.steps {
            let mistake = |message: String| file.text.error_at(step.position.line, message);
            // Also a scenario for another module must be spelt right.
            let (definition, arguments) =
                library::find(&step.value).ok_or_else(|| mistake(library::undefined(&step.value)))?;
            if !applies {
                continue;
            }
            let accept_snapshots = self.selection.accept_snapshots;
            let context =
                Context { module: self.module, file, step, arguments, accept_snapshots, digest: self.digest };
            match definition.prepare(&context) {
                Ok(prepared) => steps.push(prepared),
                Err(Refusal::DoesNotApply) => applies = false,
                Err(Refusal::Mistake(message)) => return Err(mistake(message)),
                Err(Refusal::File(error)) => return Err(error),
            }
        }
        Ok(applies.then_some(steps))
    }

    fn is_for_this_bus(&self, scenario: &Scenario) -> bool {
        let bus = self.module.bus;
        let buses = [
            ("parallel", bus == Bus::Parallel),
            ("serial", bus != Bus::Parallel),
            ("i2c", bus == Bus::I2c),
            ("spi", bus == Bus::Spi),
        ];
        let named: Vec<bool> =
            buses.iter().filter(|(tag, _)| scenario.has_tag(tag)).map(|&(_, ours)| ours).collect();
        named.is_empty() || named.contains(&true)
    }
}
