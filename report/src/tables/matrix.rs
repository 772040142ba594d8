//! The table of every tool paper: a row for each trace, and a column for each configuration.

use std::collections::BTreeMap;

use bddlab_results::{Cell, Clock, Estimate, Matrix, Measure, Outcome, Ratio};

use super::{NO_GROUP, weighting};
use crate::Table;
use crate::labels::Labels;
use crate::number::MIB;
use crate::print::Print;
use crate::value::Value;

/// What stands for an unsolved cell, and what that means.
const MARKS: [(Outcome, &str, &str); 6] = [
    (Outcome::Timeout, "TO", "time-out"),
    (Outcome::Memout, "MO", "memory-out"),
    (Outcome::Skipped, "skip", "not started, as an earlier run reached a limit"),
    (Outcome::Wrong, "wrong", "a wrong result"),
    (Outcome::Crash, "crash", "the engine died"),
    (Outcome::Unsupported, "n/a", "unsupported"),
];

struct Builder<'a> {
    matrix: &'a Matrix<'a>,
    measure: Measure<'static>,
    unit: f64,
}

/// One for time, and one for memory if that was measured. Their names are labels already.
pub(crate) fn matrices(matrix: &Matrix, labels: &Labels) -> Vec<Table> {
    let time = Builder { matrix, measure: Measure::Time, unit: 1.0 };
    let memory = Builder { matrix, measure: Measure::Memory, unit: MIB };
    let title =
        if matrix.clock() == Clock::Cpu { "CPU time in seconds" } else { "Time in seconds" };
    let mut tables = vec![time.table(title, "matrix-time", labels)];
    if matrix.cells().any(|cell| cell.gravest().peak_bytes.is_some()) {
        tables.push(memory.table("Peak memory in MiB", "matrix-memory", labels));
    }
    tables.retain(|_| !matrix.traces().is_empty());
    tables
}

fn mark(cell: &Cell) -> Value {
    let outcome = cell.gravest().outcome;
    MARKS.iter().find(|mark| mark.0 == outcome).map(|mark| mark.1).into()
}

/// Makes the least of a row's numbers bold, and the next ones for as long as they tie with it: read
/// the same, or have a `ratio` to it, by their columns, whose interval holds 1.
fn embolden(row: &mut [Value], ratio: impl Fn(usize, usize) -> Option<Estimate>) {
    if row.iter().filter(|value| **value != Value::Empty).count() < 2 {
        return;
    }
    let numbers = row.iter().enumerate().filter_map(|(k, value)| Some((k, value.number()?)));
    let mut ranking: Vec<(usize, f64)> = numbers.collect();
    ranking.sort_by(|a, b| a.1.total_cmp(&b.1));
    let Some(&(best, _)) = ranking.first() else { return };
    let least = row[best].to_string();
    for (column, _) in ranking {
        // With too few rounds for an interval, nothing says that the two tie.
        let interval = ratio(column, best).and_then(|estimate| estimate.interval(0.95));
        let ties = row[column].to_string() == least || interval.is_some_and(|[low, _]| low <= 1.0);
        if !ties {
            break;
        }
        row[column] = Value::Best(Box::new(row[column].clone()));
    }
}

impl Builder<'_> {
    fn table(&self, title: &str, file: &'static str, labels: &Labels) -> Table {
        let matrix = self.matrix;
        let groups = matrix.groups();
        let has_groups = !groups.is_empty();
        let mut header = vec!["trace".to_owned()];
        header.extend(has_groups.then(|| "group".into()));
        header.extend(matrix.configs().iter().map(|config| labels.within(config)));
        let mut table = Table::new(title, header);
        let row = |name: String, group: Value, values: Vec<Value>| {
            [Value::from(name)].into_iter().chain(has_groups.then_some(group)).chain(values)
        };

        let by_group: Vec<&str> = groups.iter().flat_map(|own| own.1.traces()).copied().collect();
        for trace in if has_groups { &by_group } else { matrix.traces() } {
            let group = matrix.group_of(trace).unwrap_or(NO_GROUP);
            table.push_values(row(labels.within(trace), group.into(), self.of_trace(trace)));
        }
        table.rule();
        for (name, values) in [Some(self.solved()), self.means(), self.par2()].into_iter().flatten()
        {
            table.push_values(row(name, Value::Empty, values));
            table.closing += 1;
        }
        table.file = Some(file);
        table.is_matrix = true;
        if has_groups {
            table.print = Print { headings: &[("", "group")], ..Print::PLAIN };
        }
        table.noted(self.note())
    }

    fn of_trace(&self, trace: &str) -> Vec<Value> {
        let cell = |column: usize| self.matrix.cell(trace, self.matrix.configs()[column]);
        let value = |cell: &Cell| match cell.mean(self.measure) {
            Some(mean) => Value::plain(mean / self.unit),
            None => mark(cell),
        };
        let columns = 0..self.matrix.configs().len();
        let mut row: Vec<Value> = columns.map(|column| cell(column).map(value).into()).collect();
        embolden(&mut row, |own, best| match cell(own)?.ratio_to(cell(best)?, self.measure) {
            Ratio::Measured(estimate) => Some(estimate),
            _ => None,
        });
        row
    }

    fn solved(&self) -> (String, Vec<Value>) {
        let all = self.matrix.traces().len();
        let count = |config: &&str| {
            let solved = self.matrix.column(config).filter(|cell| cell.is_solved()).count();
            (solved, self.matrix.column(config).count())
        };
        let counts: Vec<_> = self.matrix.configs().iter().map(count).collect();
        if counts.iter().any(|&(_, tried)| tried < all) {
            let parts = counts.into_iter().map(|(solved, tried)| Value::Part(solved, tried));
            return ("solved".into(), parts.collect());
        }
        let most = counts.iter().max().filter(|_| counts.len() > 1);
        let value = |own: &(usize, usize)| {
            let value = Value::count(own.0 as f64);
            if Some(own) == most && own.0 > 0 { Value::Best(Box::new(value)) } else { value }
        };
        (format!("solved of {all}"), counts.iter().map(value).collect())
    }

    /// Over the traces that all solved. A configuration that solved none does not spoil that.
    fn means(&self) -> Option<(String, Vec<Value>)> {
        let configs = self.matrix.configs();
        let mean = |trace: &str, config: &str| self.matrix.cell(trace, config)?.mean(self.measure);
        let mut contenders = configs.to_vec();
        contenders.retain(|config| self.matrix.traces().iter().any(|t| mean(t, config).is_some()));
        let common = self
            .matrix
            .restricted(|trace| contenders.iter().all(|config| mean(trace, config).is_some()));
        let average = |logs: &Vec<f64>| logs.iter().sum::<f64>() / logs.len() as f64;
        let overall = |config: &&str| {
            let mut groups = BTreeMap::<_, Vec<f64>>::new();
            for trace in common.traces() {
                groups.entry(common.group_of(trace)).or_default().push(mean(trace, config)?.ln());
            }
            Some(Value::plain(average(&groups.values().map(average).collect()).exp() / self.unit))
        };
        if contenders.is_empty() || common.traces().is_empty() {
            return None;
        }
        let mut row: Vec<Value> = configs.iter().map(|config| overall(config).into()).collect();
        embolden(&mut row, |own, best| {
            common.effect(configs[own], configs[best], self.measure).estimate
        });
        Some((format!("geometric mean of {}", common.traces().len()), row))
    }

    fn par2(&self) -> Option<(String, Vec<Value>)> {
        let score = |config: &&str| self.matrix.par2(config, self.matrix.traces());
        let scores: Vec<_> = self.matrix.configs().iter().map(score).collect();
        let is_useful = self.measure == Measure::Time && scores.iter().any(Option::is_some);
        let values = scores.into_iter().map(|score| score.map(Value::plain).into());
        is_useful.then(|| ("PAR-2".into(), values.collect()))
    }

    fn note(&self) -> String {
        let mut note = String::from("Each cell is the geometric mean of its rounds.");
        if self.matrix.configs().len() > 1 {
            note += " Bold: the best, and those that tie with it at 95% confidence.";
        }
        for (outcome, mark, meaning) in MARKS {
            if self.matrix.cells().any(|cell| cell.gravest().outcome == outcome) {
                note += &format!(" {mark}: {meaning}.");
            }
        }
        if self.means().is_some() {
            note += " The row of means covers the traces that all solved.";
            note += weighting(self.matrix);
        }
        if self.par2().is_some() {
            note += " PAR-2 is the mean time, with twice the limit for each unsolved trace.";
        }
        note
    }
}
