//! Window clauses, as loops over places in the source. A place is a register that holds the rest of
//! the sequence. Copying one is cheap, and only the items after the earliest place are kept, so the
//! source may be endless.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::query::QueryOperator;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;

use super::branch::Comparand;
use super::sink::Sink;
use super::{Emitter, Label};
use crate::ir::{Edge, Id, Properties, Window};

/// An item of the source, with all that a variable may ask about it.
#[derive(Clone, Copy)]
struct Place {
    item: Register,
    position: Register,
    /// The item before this one, if a variable asks for it.
    previous: Option<Register>,
    /// The items after it.
    rest: Register,
}

impl Emitter<'_> {
    pub(super) fn windows(
        &mut self,
        source: Id,
        window: &Window,
        starts: Id,
        ends: Option<Id>,
        body: Id,
        next: &Sink<'_>,
    ) {
        let (known, has_previous) = (
            self.graph[source].properties,
            window.start.previous.or(window.end.previous).is_some(),
        );
        let [start, other] = [(); 2].map(|()| self.new_place(known, has_previous));
        self.value(source, start.rest);
        if known.may_be_lazy {
            self.fork(Some(start.rest));
        }
        // The source from the start item on, and the same for the window that is still open.
        let [from, open] = [(); 2].map(|()| self.holder(known));
        let (again, exhausted, done) = (self.label(), self.label(), self.label());
        self.place(again);
        if window.items.is_some() {
            self.emit(I::Copy { target: from, source: start.rest });
        }
        self.advance(start, known, if ends.is_some() { done } else { exhausted });
        self.bind_edge(window.start, start);
        self.branch(starts, false, again);
        if let Some(ends) = ends {
            // The `other` place goes ahead to find the end.
            self.copy_place(other, start);
            self.with_end(|this, found| {
                let test = this.label();
                this.place(test);
                this.bind_edge(window.end, other);
                this.branch(ends, true, found);
                let no_window = if window.is_sliding { again } else { done };
                this.advance(other, known, if window.needs_end { no_window } else { found });
                this.emit(I::Jump { to: test });
            });
            self.bind_window(window, from, [start.position, other.position], 1);
            self.stream(body, next);
            if !window.is_sliding {
                self.copy_place(start, other);
            }
        } else {
            // A window ends where the next starts. The `other` place remembers its own start.
            let is_last = self.counter();
            self.with_end(|this, flush| {
                this.emit(I::Jump { to: flush });
                this.place(exhausted);
                this.increment(start.position);
                this.emit(I::LoadInteger { target: is_last, value: 1 });
            });
            self.with_end(|this, is_first| {
                let equal = Comparison::value(Relation::Equal);
                this.compare(other.position, equal, Comparand::Integer(0), true, is_first);
                this.bind_edge(window.start, other);
                this.bind_window(window, open, [other.position, start.position], 0);
                this.stream(body, next);
            });
            self.emit(I::JumpIf { when: true, source: is_last, to: done });
            self.copy_place(other, start);
            self.emit(I::Move { target: open, source: from });
        }
        self.emit(I::Jump { to: again });
        self.place(done);
    }

    /// A new, empty register that will hold parts of a source with these properties.
    fn holder(&mut self, source: Properties) -> Register {
        let target = self.temporary();
        self.emit(I::Clear { target });
        self.note_content(target, source.any_number());
        target
    }

    /// A place before the first item.
    fn new_place(&mut self, source: Properties, has_previous: bool) -> Place {
        let [item, rest] = [(); 2].map(|()| self.holder(source));
        let previous = has_previous.then(|| self.holder(source));
        Place { item, position: self.counter(), previous, rest }
    }

    fn copy_place(&mut self, to: Place, from: Place) {
        let pairs = [(to.item, from.item), (to.position, from.position), (to.rest, from.rest)];
        for (target, source) in pairs.into_iter().chain(to.previous.zip(from.previous)) {
            self.emit(I::Copy { target, source });
        }
    }

    /// Moves on to the next item. If there is none, it jumps, and the place stays as it is.
    fn advance(&mut self, place: Place, source: Properties, at_end: Label) {
        let item = self.temporary();
        self.with_end(|this, to| {
            this.emit(I::Next { item, source: place.rest, to });
            this.emit(I::Jump { to: at_end });
        });
        self.note_content(item, source.any_number());
        if let Some(target) = place.previous {
            self.emit(I::Move { target, source: place.item });
        }
        self.emit(I::Move { target: place.item, source: item });
        self.increment(place.position);
    }

    fn bind_edge(&mut self, edge: Edge, place: Place) {
        let next = edge.next.map(|_| {
            let (target, position) = (self.temporary(), self.temporary());
            self.emit(I::LoadInteger { target: position, value: 1 });
            self.emit(I::Select { target, source: place.rest, position, is_last: false });
            target
        });
        let variables = [edge.item, edge.position, edge.previous, edge.next];
        let registers = [Some(place.item), Some(place.position), place.previous, next];
        for (variable, register) in
            variables.into_iter().zip(registers).filter_map(|(a, b)| a.zip(b))
        {
            self.bind(variable, register);
            self.note_content(register, self.graph[variable]);
        }
    }

    /// Binds the window's variable to the first items of `from`. Their number is the difference of
    /// the two positions, plus `more`.
    fn bind_window(
        &mut self,
        window: &Window,
        from: Register,
        positions: [Register; 2],
        more: i32,
    ) {
        let Some(variable) = window.items else { return };
        let (target, operands) = (self.temporary(), self.block(2));
        let [items, count] = [0, 1].map(|place| Register(operands.first + place));
        self.emit(I::Copy { target: items, source: from });
        self.emit(I::Subtract { target: count, left: positions[1], right: positions[0] });
        self.emit(I::AddInteger { target: count, left: count, right: more });
        self.apply(Operator::Query(QueryOperator::Window), operands, target);
        self.bind(variable, target);
        self.note_content(target, self.graph[variable]);
    }
}
