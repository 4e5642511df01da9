//! The steps of one solve, from the model's file to its results.

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use scip_wrapper::{Failure, Solver, Status};

use super::configure;
use super::input::options::arguments::Arguments;
use super::input::options::parameters::{Parameters, SETTING_PARAMETER};
use super::input::point::{completion, start::Start};
use super::input::{self, PreparedModel, internal};
use super::memory::{self, SystemLimits};
use super::messages::error::{RunError, cannot_write, note};
use super::output::advice::Trials;
use super::output::file::is_stream;
use super::output::log::Log;
use super::output::report::Report;
use super::output::results::Outputs;
use super::output::verdict::{self, Verdict};
use super::output::{advice, closing, description, objective, prices, summary};
use super::signals::Signals;
use crate::plugin::{self, Written};

pub(super) fn run(arguments: &Arguments, path: &Path) -> Result<(), RunError> {
    let outputs = Outputs::check(arguments, path, &[])?;
    let parameters = Parameters::from_arguments(arguments)?;
    let model = input::prepare_model(path)?;
    let solver = configure::new_solver(arguments, &parameters)?;
    let signals = Signals::catch()?;
    let mut job = Job::new(arguments, solver, outputs, &signals)?;
    job.read(&model, path, model.path())?;
    let instance = model.name().to_owned();
    drop(model);
    let report = job.solve(instance)?;
    let gap = if arguments.statistics { "\n" } else { "" };
    let summary = format!("{gap}{}", summary::text(&report));
    let finished = job.finish(&report, arguments.statistics, &summary);
    // The process ends now. Freeing a large tree takes long, and SoPlex has crashed in it.
    std::mem::forget(job.solver);
    RunError::first_of([audit_verdict(&report), solver_verdict(&report), finished])
}

/// A configured solver, and the places for its results.
pub(super) struct Job<'a> {
    pub solver: Solver,
    pub log: Log,
    /// `None` if dual values are not wanted.
    pub work_for_prices: Option<u64>,
    arguments: &'a Arguments,
    outputs: Outputs<'a>,
    signals: &'a Signals,
    audit_solution: Option<HashMap<String, f64>>,
    start: Option<Start<'a>>,
    /// Those that are known before the solve.
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub fn new(
        arguments: &'a Arguments,
        solver: Solver,
        outputs: Outputs<'a>,
        signals: &'a Signals,
    ) -> Result<Self, RunError> {
        let audit_solution = arguments.audit.as_deref().map(input::read_solution).transpose()?;
        let start = arguments.start.as_deref().map(Start::read).transpose()?;
        let log = Log::attach(&solver, arguments.is_quiet() || outputs.forbid_log())?;
        if let Some(path) = arguments.log_file() {
            if !is_stream(path) {
                std::fs::write(path, "").map_err(|error| cannot_write(path.display(), error))?;
            }
            log.copy_to(&solver, path)?;
        }
        if !arguments.shows_full_log() {
            log.thin_out(solver.scip())?;
        }
        // Fails only if the user fixed it, and SCIP's own handler also ends the solve in order.
        let _ = solver.scip().set_param("misc/catchctrlc", "FALSE");
        let (work_for_prices, warnings) = (arguments.duals.then_some(u64::MAX), Vec::new());
        Ok(Self {
            solver,
            log,
            work_for_prices,
            arguments,
            outputs,
            signals,
            audit_solution,
            start,
            warnings,
        })
    }

    /// Reads `copy`, and words errors as those of `path`, the file that the user named.
    pub fn read(
        &mut self,
        model: &PreparedModel,
        path: &Path,
        copy: &Path,
    ) -> Result<(), RunError> {
        self.warnings.extend_from_slice(model.warnings());
        let read = self.solver.with_every_digit(|solver| solver.read(copy, model.reader()))?;
        read.map_err(|failure| {
            let (path, copy) = (path.display(), copy.display());
            if failure.is_out_of_memory() {
                RunError::Failure(format!("{path}: out of memory while reading"))
            } else if failure.is_unsupported() {
                RunError::Input(format!("{path}: SCIP has no reader for this kind of file"))
            } else {
                let cause = failure.to_string().replace(&copy.to_string(), &path.to_string());
                RunError::Input(format!("{path}: SCIP cannot read it: {cause}"))
            }
        })
    }

    /// Solves the model that has been read. If SCIP gives up midway, the report says so.
    pub fn solve(&mut self, instance: String) -> Result<Report, RunError> {
        let scip = self.solver.scip();
        let written = plugin::written(scip)
            .ok_or_else(|| RunError::Failure("espcuts is not included in SCIP".into()))?;
        let is_concurrent = self.prepare(&written)?;
        let (error, system_limit_mb) = self.search(is_concurrent);
        let (Some(mut outcome), Some(statistics), Some(mut review)) =
            (self.solver.outcome(), plugin::statistics(scip), plugin::review(scip))
        else {
            let cause = error.unwrap_or("no cause given".into());
            return Err(RunError::Failure(format!("SCIP could not start the solve: {cause}")));
        };
        // SCIP does not know why it was stopped.
        if matches!(outcome.status, Status::Unknown | Status::Interrupted) {
            if self.signals.received() {
                outcome.set_status(Status::Interrupted, "user interrupt");
            } else if system_limit_mb.is_some() {
                outcome.set_status(Status::MemoryLimit, "memory limit reached");
            }
        }
        if !written.model.is_complete {
            verdict::check_other_constraints(&self.solver, &mut review);
        }
        let verdict = Verdict::of(&review, &outcome);
        self.warnings.extend(advice::on_unheld(scip, &review.unheld));
        verdict.apply(&mut outcome);
        let best = self.solver.best_solution().filter(|_| !verdict.is_solution_refuted);
        let mut report = Report {
            instance,
            setting: scip.param(SETTING_PARAMETER)?,
            outcome,
            verdict,
            variables: best.as_ref().map(|best| internal::users_values(&written.model, best)),
            best,
            warnings: [review.doubts, std::mem::take(&mut self.warnings)].concat(),
            conflict: None,
            prices: None,
            techniques: plugin::acted(scip),
            statistics,
            audit: plugin::audit_report(scip),
            threads: self.arguments.threads,
            is_concurrent,
            system_limit_mb,
            peak_memory_mb: None,
            error,
        };
        objective::restate(&mut report, scip, &written);
        verdict::restore_zero(&mut report.outcome);
        let (signals, memory) = (self.signals, SystemLimits::get());
        let should_stop = || signals.received() || memory.nearly_met().is_some();
        let limit = scip.param("limits/time").unwrap_or(f64::INFINITY);
        let trials = Trials::new(self.arguments, report.outcome.seconds, limit, &should_stop);
        advice::add(&mut report, scip, &written, &trials);
        if let Some(work) = self.work_for_prices.filter(|_| report.status() == "optimal") {
            // One factorization looks at no clock, so it gets the work that the time allows.
            let work = work.min((1e9 * (limit - report.outcome.seconds)) as u64);
            report.prices = prices::find(scip, &written, work, &|| trials.is_out_of_time());
            let is_missed = self.arguments.duals && report.prices.is_none();
            report.warnings.extend(is_missed.then(|| prices::NONE_FOUND.into()));
        }
        Ok(Report { peak_memory_mb: memory::peak_megabytes(), ..report })
    }

    /// Hands over the user's points, says what was found, and tells whether to solve concurrently.
    fn prepare(&mut self, written: &Written) -> Result<bool, RunError> {
        let (scip, threads) = (self.solver.scip(), self.arguments.threads);
        if let (Some(path), Some(mut solution)) =
            (&self.arguments.audit, self.audit_solution.take())
        {
            completion::add_internal_values(&written.model, &mut solution);
            plugin::start_audit(scip, solution)
                .map_err(|error| RunError::Input(format!("{}: {error}", path.display())))?;
        }
        let needs_plan = self.log.is_read() || self.start.is_some();
        let plan = needs_plan.then(|| plugin::plan(scip)).flatten();
        if let Some(start) = self.start.take() {
            self.warnings.extend(start.give(&self.solver, written, plan.is_some())?);
        }
        self.warnings.extend(advice::on_gap_limit(scip.param("limits/gap")?));
        let is_concurrent = threads > 1 && !plugin::uses_threads(scip);
        self.solver.print_version();
        if self.log.is_read() {
            self.log.say(&description::text(
                &written.model,
                plan.as_deref(),
                if is_concurrent { threads } else { 1 },
            ));
            self.log.say(&summary::warnings(&self.warnings));
            self.log.say("\n");
        }
        Ok(is_concurrent)
    }

    /// Returns why SCIP gave up, and the system's limit on memory if that was met.
    fn search(&mut self, is_concurrent: bool) -> (Option<String>, Option<u64>) {
        let Self { solver, log, outputs, signals, .. } = self;
        let (memory, limit_met) = (SystemLimits::get(), OnceLock::new());
        log.begin_solve(solver, is_concurrent);
        let result = solver.solve_until(is_concurrent, || {
            log.poll();
            if let Some(limit) = memory.nearly_met() {
                limit_met.get_or_init(|| limit);
            }
            signals.poll(log) || limit_met.get().is_some() || outputs.are_abandoned()
        });
        log.end_solve(solver, result.is_err());
        let error = result.err().map(Failure::from).map(|failure| match failure.is_unsupported() {
            true if is_concurrent => "this SCIP was built without threads; drop --threads".into(),
            _ => failure.to_string(),
        });
        (error, limit_met.into_inner())
    }

    /// Writes the results, then prints the statistics and `summary`.
    pub fn finish(&self, report: &Report, statistics: bool, summary: &str) -> Result<(), RunError> {
        let written = self.outputs.write(report);
        self.log.settle(closing::status_line(report));
        let mut listed = Ok(());
        if statistics && report.error.is_none() && !self.outputs.forbid_log() {
            self.solver.set_quiet(false);
            listed = self.solver.print_statistics().map_err(RunError::from);
        }
        let logged = self.log.record(&format!("\n{}", summary.trim_start()));
        let printed = self.outputs.print(summary);
        RunError::first_of([written, listed, logged, printed])
    }
}

pub(super) fn solver_verdict(report: &Report) -> Result<(), RunError> {
    let Some(cause) = &report.error else { return Ok(()) };
    let kept = if report.best.is_some() { "; the best solution so far is kept" } else { "" };
    Err(RunError::Failure(format!("SCIP aborted the solve: {cause}{kept}")))
}

pub(super) fn audit_verdict(report: &Report) -> Result<(), RunError> {
    let Some(audit) = report.audit.as_ref().filter(|audit| audit.failed > 0) else { return Ok(()) };
    audit.failures.iter().for_each(|failure| note(format_args!("audit: {failure}")));
    Err(RunError::Audit(format!("the audit failed {} of {} checks", audit.failed, audit.checked)))
}
