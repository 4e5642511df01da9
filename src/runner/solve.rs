//! The steps of one solve, from the model's file to its results.

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use scip_wrapper::{Failure, Solver, Status};

use super::arguments::Arguments;
use super::configure::{self, Parameters, SETTING_PARAMETER};
use super::error::{RunError, note};
use super::memory::SystemLimits;
use super::outputs::Outputs;
use super::report::Report;
use super::signals::Signals;
use super::verdict::{self, Verdict};
use super::{internal, summary};
use crate::{input, plugin};

pub(super) fn run(arguments: &Arguments, path: &Path) -> Result<(), RunError> {
    let outputs = Outputs::check(arguments, path, &[])?;
    let parameters = Parameters::from_arguments(arguments)?;
    let model = input::prepare_model(path)?;
    let mut job = Job::new(arguments, &parameters, outputs)?;
    read_model(&mut job.solver, path, model.path(), model.reader())?;
    let instance = model.name().to_owned();
    drop(model);
    let report = job.solve(instance)?;
    let gap = if arguments.quiet && !arguments.statistics { "" } else { "\n" };
    job.finish(&report, arguments.statistics, &format!("{gap}{}", summary::text(&report)))
}

/// Reads `copy`, and words errors as those of `path`, the file that the user named.
pub(super) fn read_model(
    solver: &mut Solver,
    path: &Path,
    copy: &Path,
    reader: Option<&str>,
) -> Result<(), RunError> {
    solver.read(copy, reader).map_err(|failure| {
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

/// A configured solver, and the places for its results.
pub(super) struct Job<'a> {
    pub solver: Solver,
    arguments: &'a Arguments,
    outputs: Outputs<'a>,
    signals: Signals,
    audit_solution: Option<HashMap<String, f64>>,
}

impl<'a> Job<'a> {
    pub fn new(
        arguments: &'a Arguments,
        parameters: &Parameters,
        outputs: Outputs<'a>,
    ) -> Result<Self, RunError> {
        let audit_solution = arguments.audit.as_deref().map(input::read_solution).transpose()?;
        let solver = configure::new_solver(arguments, parameters)?;
        solver.set_quiet(arguments.quiet || outputs.forbid_log());
        // Fails only if the user fixed it, and SCIP's own handler also ends the solve in order.
        let _ = solver.scip().set_param("misc/catchctrlc", "FALSE");
        Ok(Self { solver, arguments, outputs, signals: Signals::catch()?, audit_solution })
    }

    /// Solves the model that has been read. If SCIP gives up midway, the report says so.
    pub fn solve(&mut self, instance: String) -> Result<Report, RunError> {
        let Self { solver, arguments, outputs, signals, audit_solution } = self;
        let scip = solver.scip();
        if let (Some(path), Some(solution)) = (&arguments.audit, audit_solution.take()) {
            plugin::start_audit(scip, solution)
                .map_err(|error| RunError::Input(format!("{}: {error}", path.display())))?;
        }
        let written = plugin::written(scip).ok_or_else(no_plugin)?;
        solver.print_version();
        let concurrently = arguments.threads > 1;
        let (memory, limit_met) = (SystemLimits::read(), OnceLock::new());
        let result = solver.solve_until(concurrently, || {
            if let Some(limit) = memory.nearly_met() {
                limit_met.get_or_init(|| limit);
            }
            signals.poll() || limit_met.get().is_some() || outputs.are_abandoned()
        });
        let error = result.err().map(Failure::from).map(|failure| match failure.is_unsupported() {
            true if concurrently => "this SCIP was built without threads; drop --threads".into(),
            _ => failure.to_string(),
        });
        let (Some(mut outcome), Some(statistics), Some(mut review)) =
            (solver.outcome(), plugin::statistics(scip), plugin::review(scip))
        else {
            let cause = error.unwrap_or("no cause given".into());
            return Err(RunError::Failure(format!("SCIP could not start the solve: {cause}")));
        };
        // SCIP does not know why it was stopped.
        let system_limit_mb = limit_met.into_inner();
        if matches!(outcome.status, Status::Unknown | Status::Interrupted) {
            if signals.received() {
                outcome.set_status(Status::Interrupted, "user interrupt");
            } else if system_limit_mb.is_some() {
                outcome.set_status(Status::MemoryLimit, "memory limit reached");
            }
        }
        if !written.model.is_complete {
            verdict::check_other_constraints(solver, &mut review);
        }
        let verdict = Verdict::of(&review, outcome.status);
        verdict.apply(&mut outcome);
        let best = solver.best_solution().filter(|_| !verdict.is_solution_refuted);
        Ok(Report {
            instance,
            setting: scip.param(SETTING_PARAMETER)?,
            outcome,
            verdict,
            variables: best.as_ref().map(|best| internal::users_values(&written.model, best)),
            best,
            warnings: review.doubts,
            techniques: plugin::acted(scip),
            statistics,
            audit: plugin::audit_report(scip),
            threads: arguments.threads,
            system_limit_mb,
            error,
        })
    }

    /// Writes the results, then prints the statistics and `summary`.
    pub fn finish(&self, report: &Report, statistics: bool, summary: &str) -> Result<(), RunError> {
        let written = self.outputs.write(report);
        let mut listed = Ok(());
        if statistics && report.error.is_none() && !self.outputs.forbid_log() {
            self.solver.set_quiet(false);
            listed = self.solver.print_statistics().map_err(RunError::from);
        }
        let printed = self.outputs.print(summary);
        let solved = report.error.as_ref().map_or(Ok(()), |cause| {
            let kept =
                if report.best.is_some() { "; the best solution so far is kept" } else { "" };
            Err(RunError::Failure(format!("SCIP aborted the solve: {cause}{kept}")))
        });
        RunError::first_of([audit_verdict(report), solved, written, listed, printed])
    }
}

fn no_plugin() -> RunError {
    RunError::Failure("espcuts is not included in SCIP".into())
}

fn audit_verdict(report: &Report) -> Result<(), RunError> {
    let Some(audit) = report.audit.as_ref().filter(|audit| audit.failed > 0) else { return Ok(()) };
    audit.failures.iter().for_each(|failure| note(format_args!("audit: {failure}")));
    Err(RunError::Audit(format!("the audit failed {} of {} checks", audit.failed, audit.checked)))
}
