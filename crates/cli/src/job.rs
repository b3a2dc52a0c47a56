//! Running a query on inputs, one after the other.

use std::time::Instant;

use xpath4::{Compiler, Error, Format, Item, Limits, Query, Value};

use crate::failure::{Failure, Status};
use crate::hints;
use crate::input::Input;
use crate::print::{Place, Printer};
use crate::session::{Compiled, Session};
use crate::stdout::Sink;
use crate::timing::Timing;
use crate::warnings::Reporter;

#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub worst: Status,
    /// Whether any item of the results was not `false`.
    pub has_match: bool,
}

pub struct Job<'a> {
    session: &'a Session,
    query: &'a Compiled,
    sink: &'a mut dyn Sink,
    printer: Printer<'a>,
    timing: Option<Timing>,
    worst: Status,
    /// Whether this is the last input. The process ends after it, so its tree need not be freed.
    is_last: bool,
}

impl<'a> Job<'a> {
    pub fn new(session: &'a Session, query: &'a Compiled, sink: &'a mut dyn Sink) -> Job<'a> {
        let (printer, timing) = (Printer::new(&session.options), Timing::new(&session.options));
        Job { session, query, sink, printer, timing, worst: Status::Success, is_last: false }
    }

    /// Runs the query on all the inputs. The process must end afterwards, because the last context
    /// is leaked to save the time of freeing it.
    pub fn run_all(mut self, inputs: &[Input]) -> Outcome {
        if self.session.options.null_input {
            self.evaluate(None, Place::default());
        } else if self.session.options.slurp {
            let context = self.slurp(inputs);
            if self.worst < Status::Limit {
                self.evaluate(Some(&context), Place::default());
            }
            std::mem::forget(context);
        } else {
            for (index, input) in inputs.iter().enumerate() {
                self.is_last = index + 1 == inputs.len();
                self.query_input(input);
                if self.worst == Status::Limit && self.session.is_out_of_time() {
                    break;
                }
            }
        }
        if let Some(timing) = self.timing.take().filter(|_| self.session.options.timing) {
            self.sink.report(&timing.summary());
        }
        self.outcome()
    }

    pub fn run_one(mut self, input: &Input) -> Outcome {
        self.query_input(input);
        self.outcome()
    }

    /// Reads all the inputs into one sequence.
    pub fn slurp(&mut self, inputs: &[Input]) -> Value {
        let mut items = Vec::new();
        for input in inputs {
            self.read(input, |job, piece, _| {
                let added = piece.iter().try_for_each(|item| push_within_limits(&mut items, item));
                added.map_err(|error| job.fail_with(&error, Some("--slurp"))).is_ok()
            });
            if self.worst == Status::Limit {
                return Value::default();
            }
        }
        items.into()
    }

    pub fn outcome(&self) -> Outcome {
        Outcome { worst: self.worst, has_match: self.printer.has_match }
    }

    fn query_input(&mut self, input: &Input) {
        let name = input.name();
        self.read(input, |job, piece, PieceInfo { line, is_whole, is_guessed_table }| {
            let printed_before = job.printer.count;
            let status = job.evaluate(Some(&piece), Place { file: Some(&name), line });
            if status == Status::Dynamic && is_guessed_table {
                job.sink
                    .report("note: the format was guessed as CSV; if that is wrong, use --format");
            }
            if is_whole && job.is_last {
                if status == Status::Success && job.printer.count == printed_before {
                    job.explain_empty_result(&piece);
                }
                std::mem::forget(piece);
            }
            !matches!(status, Status::Limit | Status::Static)
        });
    }

    /// Hands each piece of the input to `take`, for as long as that returns true. A piece is a
    /// record, a top-level value of JSON, or else the whole document.
    fn read(&mut self, input: &Input, mut take: impl FnMut(&mut Self, Value, PieceInfo) -> bool) {
        let mut start = self.timing.is_some().then(Instant::now);
        let (loader, reader) = match input.open(self.session) {
            Ok(opened) => opened,
            Err(failure) => {
                self.fail(&failure);
                return;
            }
        };
        let mut records = match loader.records(reader) {
            Ok(records) => records,
            Err(error) => {
                self.fail_to_read(&error, &input.name());
                return;
            }
        };
        let (name, options) = (input.name(), &self.session.options);
        let mut reporter = Reporter::new(&name, options);
        let is_guessed = options.input.format.is_none() && input.has_no_format();
        while let Some(piece) = records.next() {
            if let (Some(timing), Some(start)) = (&mut self.timing, start) {
                timing.parse += start.elapsed();
            }
            reporter.show_new(&records, self.sink);
            let is_whole = records.size_hint().1 == Some(0);
            let is_guessed_table = is_guessed && is_whole && records.format() == Format::Csv;
            let goes_on = match piece {
                Ok(piece) => take(
                    self,
                    piece,
                    PieceInfo { line: records.line(), is_whole, is_guessed_table },
                ),
                Err(error) => self.fail_to_read(&error, &name) != Status::Limit,
            };
            if !goes_on {
                break;
            }
            start = start.map(|_| Instant::now());
        }
        reporter.finish(&records, self.sink);
    }

    fn evaluate(&mut self, context: Option<&Value>, place: Place) -> Status {
        let outcome = match self.query {
            Compiled::Ready(query) => self.print(&self.session.compiler, query, context, place),
            Compiled::AwaitsPrefixes { expression, cache } => {
                let compiled = self.session.compile_for(expression, cache, context);
                compiled.and_then(|(compiler, query)| self.print(&compiler, &query, context, place))
            }
        };
        let Err(error) = outcome else { return Status::Success };
        let status = self.fail_with(&error, place.describe().as_deref());
        if let Some(note) = context.and_then(|context| hints::for_inner_prefix(&error, context)) {
            self.sink.report(&note);
        }
        status
    }

    fn print(
        &mut self,
        compiler: &Compiler,
        query: &Query,
        context: Option<&Value>,
        place: Place,
    ) -> Result<(), Error> {
        let result = match &mut self.timing {
            Some(timing) => timing.measure(self.session, compiler, query, context)?.into(),
            None => self.session.evaluation(query, context).iter(),
        };
        self.printer.print(result, query, place, self.sink)
    }

    fn explain_empty_result(&mut self, context: &Value) {
        let hint = hints::for_empty_result(self.query.source(), context, &self.session.options);
        if let Some(hint) = hint {
            self.sink.report(&hint);
        }
    }

    /// Reports an error of the loader. Its message already names the input, but its violations have
    /// only a URI, so they are given the name.
    fn fail_to_read(&mut self, error: &Error, input: &str) -> Status {
        self.fail_with(error, (error.violations().len() > 0).then_some(input))
    }

    fn fail_with(&mut self, error: &Error, input: Option<&str>) -> Status {
        self.fail(&Failure::of(error, self.query.source(), input, &self.session.options))
    }

    fn fail(&mut self, failure: &Failure) -> Status {
        self.sink.report(&failure.text);
        self.worst = self.worst.max(failure.status);
        failure.status
    }
}

fn push_within_limits(items: &mut Vec<Item>, item: Item) -> Result<(), Error> {
    if items.len() == items.capacity() {
        Limits::check(2 * size_of_val(&items[..]))?;
    }
    items.push(item);
    Ok(())
}

/// What is known about a piece of an input besides its value.
struct PieceInfo {
    line: Option<usize>,
    /// Whether it is known that no other piece follows.
    is_whole: bool,
    /// Whether the input was guessed to be CSV. Much text passes for CSV, so an error in the query
    /// may come from that guess.
    is_guessed_table: bool,
}
