//! `irisrs model`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use irisrs_model::check::{MAX_EFFORT, NOT_COVERED, Reading, Suite, Verdict, adequacy};
use irisrs_model::finite::Mode;
use irisrs_rules::{ADEQUACY, Rule};

use super::output::{complain, count, say};
use super::{Caching, Status, algebras};

#[derive(Args)]
pub(super) struct Options {
    /// Widen the bounds: N times the instances, more algebras and more step indices
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = efforts())]
    effort: usize,
    /// Check only this rule (repeatable)
    #[arg(long, value_name = "NAME")]
    rule: Vec<String>,
    #[command(flatten)]
    caching: Caching,
    /// Scripts, and folders of scripts, whose `Test` commands are reported after the rules
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

fn efforts() -> RangedU64ValueParser<usize> {
    (1..=MAX_EFFORT as u64).into()
}

pub(super) fn run(options: &Options) -> Status {
    if options.paths.is_empty() {
        return trusted_rules(options);
    }
    let outcome = options.caching.check(&options.paths);
    // A mistyped path is worth knowing before the wait for the rules.
    let rules = if outcome.unreadable.is_empty() { trusted_rules(options) } else { Status::Holds };
    rules.max(algebras::report(&outcome))
}

fn trusted_rules(options: &Options) -> Status {
    let all = irisrs_rules::rules();
    let names = || all.iter().map(|rule| rule.name.as_str());
    if let Some(unknown) = options.rule.iter().find(|name| !names().any(|known| known == *name)) {
        complain(format!("there is no rule `{unknown}`; `irisrs audit --rules` lists them"));
        return Status::WrongCall;
    }
    let suite = match Suite::new(options.effort) {
        Ok(suite) => suite,
        Err(error) => {
            complain(error);
            return Status::Undecided;
        }
    };
    let whole = options.rule.is_empty();
    let chosen = |rule: &&Rule| whole || options.rule.iter().any(|name| name == rule.name.as_str());
    let chosen: Vec<&Rule> = all.iter().filter(chosen).collect();
    // These two quantify over executions, which are run and not evaluated in a model.
    let (on_programs, chosen): (Vec<&Rule>, _) = chosen.iter().partition(|r| r.group == ADEQUACY);
    let (failed, readings) = rules(&suite, &chosen);
    let adequate = on_programs.is_empty() || programs(options.effort);
    coverage(&readings);

    let depth = suite.models().iter().map(|(_, model)| model.depth()).max().unwrap_or(0);
    let (rules, models) = (count(chosen.len(), "rule"), count(suite.models().len(), "model"));
    let breach = if adequate { "" } else { " Adequacy failed." };
    say(format!("\n{rules} in {models}, at step indices up to {depth}: {failed} failed.{breach}"));
    if failed == 0 && adequate { Status::Holds } else { Status::Fails }
}

/// The rules that are covered in each finite reading.
type Readings = BTreeMap<Reading, Vec<&'static str>>;

/// Prints a line for each rule, and counts those that fail.
fn rules(suite: &Suite, rules: &[&Rule]) -> (usize, Readings) {
    let (mut failed, mut readings) = (0, Readings::new());
    for group in rules.chunk_by(|a, b| a.group == b.group) {
        say(row(group[0].group, ["tried", "enumerated", "premises held", "exercised"]));
        for rule in group {
            let name = rule.name.as_str();
            let tally = match suite.check(rule.theorem.conclusion()) {
                Ok(tally) => tally,
                Err(error) => {
                    say(format!("  {name}  NOT COVERED: {error}"));
                    failed += 1;
                    continue;
                }
            };
            let read = Reading::of(rule.theorem.conclusion());
            let remark = match (&tally.counterexample, tally.verdict()) {
                (Some(instance), _) => format!("  FALSE {instance}").replace('\n', "\n  "),
                (_, Verdict::NotExercised) => "  NEVER EXERCISED".to_owned(),
                _ if read.is_empty() => String::new(),
                _ => "  in a finite reading".to_owned(),
            };
            let counts = [tally.tried, tally.enumerated, tally.premises_held, tally.exercised];
            say(row(&format!("  {name}"), counts) + &remark);
            failed += usize::from(tally.verdict() != Verdict::Holds);
            for reading in read {
                readings.entry(reading).or_default().push(name);
            }
        }
        say("");
    }
    (failed, readings)
}

/// Prints how the adequacy statements fare, and says whether they held and were exercised.
fn programs(effort: usize) -> bool {
    say(row("Adequacy on tiny programs", ["tried", "wp held", "and stepped", "and forked"]));
    let mut adequate = true;
    for mode in [Mode::Safe, Mode::Refine] {
        let tally = adequacy::check(mode, effort);
        let remark = match &tally.breach {
            Some(breach) => format!("  FALSE: {breach}"),
            None if tally.stepped == 0 => "  NEVER EXERCISED".to_owned(),
            None => String::new(),
        };
        adequate &= remark.is_empty();
        let counts = [tally.tried, tally.specified, tally.stepped, tally.forked];
        say(row(&format!("  {mode:?}, at index {}", adequacy::DEPTH), counts) + &remark);
    }
    say("");
    adequate
}

fn coverage(readings: &Readings) {
    if !readings.is_empty() {
        say("Covered in a finite reading:");
    }
    for (reading, rules) in readings {
        say(format!("  {}: {}", rules.join(", "), reading.describe()));
    }
    say("Not covered:");
    NOT_COVERED.iter().for_each(|limit| say(format!("  {limit}")));
}

fn row<T: std::fmt::Display>(label: &str, [a, b, c, d]: [T; 4]) -> String {
    format!("{label:<30}{a:>9}{b:>12}{c:>15}{d:>12}")
}
