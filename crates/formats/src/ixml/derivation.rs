//! Reads one parse out of the chart, and applies the marks to it.

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, bail};

use super::earley::{Chart, ItemId, Step};
use super::rules::{Mark, Reference, Symbol, TextId};

/// A parse in document order, with each attribute moved to its element.
#[derive(Default)]
pub struct Derivation {
    pub events: Vec<Event>,
    /// The text of all events.
    pub text: String,
    /// The attributes, sorted by element.
    pub attributes: Vec<Attribute>,
    /// The values of all attributes.
    pub values: String,
    pub is_ambiguous: bool,
    charge: Charge,
}

/// The start or end of an element. The number is the length of the text before the event.
pub enum Event {
    Start(TextId, usize),
    End(usize),
}

pub struct Attribute {
    /// The index of the element's start among the events.
    pub element: usize,
    pub name: TextId,
    pub value: std::ops::Range<usize>,
}

enum Task {
    Symbol(Symbol, Step),
    EndElement,
    EndAttribute,
}

struct Reader<'a> {
    chart: Chart<'a>,
    result: Derivation,
    tasks: Vec<Task>,
    open_elements: Vec<usize>,
    is_in_attribute: bool,
}

pub fn read(chart: Chart, root: ItemId) -> Result<Derivation> {
    let (result, tasks, open_elements) = Default::default();
    let mut reader = Reader { chart, result, tasks, open_elements, is_in_attribute: false };
    reader.push_children(root)?;
    while let Some(task) = reader.tasks.pop() {
        budget::tick()?;
        reader.perform(task)?;
        let Derivation { events, text, attributes, values, charge, .. } = &mut reader.result;
        let lists = size_of_val(&events[..]) + size_of_val(&attributes[..]);
        charge.grow_to(lists + text.len() + values.len() + size_of_val(&reader.tasks[..]))?;
    }
    reader.result.attributes.sort_by_key(|attribute| attribute.element);
    Ok(reader.result)
}

impl Reader<'_> {
    fn perform(&mut self, task: Task) -> Result<()> {
        let result = &mut self.result;
        let text = if self.is_in_attribute { &mut result.values } else { &mut result.text };
        match task {
            Task::Symbol(Symbol::Nonterminal(reference), step) => self.enter(reference, step)?,
            Task::Symbol(Symbol::Terminal { is_hidden: false, .. }, Step::Character(c)) => {
                text.push(c)
            }
            Task::Symbol(Symbol::Insertion(id), _) => {
                *text += &self.chart.tables.texts[id as usize]
            }
            Task::Symbol(..) => {}
            Task::EndElement => {
                self.open_elements.pop();
                result.events.push(Event::End(result.text.len()));
            }
            Task::EndAttribute => {
                self.is_in_attribute = false;
                if let Some(attribute) = result.attributes.last_mut() {
                    attribute.value.end = result.values.len();
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, reference: Reference, step: Step) -> Result<()> {
        let (tables, result) = (self.chart.tables, &mut self.result);
        let rule = tables.rule(reference.rule);
        let name = reference.alias.unwrap_or(rule.name);
        match reference.mark.unwrap_or(rule.mark) {
            _ if self.is_in_attribute => {}
            Mark::Hidden => {}
            Mark::Element => {
                self.open_elements.push(result.events.len());
                result.events.push(Event::Start(name, result.text.len()));
                self.tasks.push(Task::EndElement);
            }
            Mark::Attribute => {
                let Some(&element) = self.open_elements.last() else {
                    let name = &tables.texts[name as usize];
                    bail!(FOIX0002, "the attribute {name} is outside any element (D05)");
                };
                let value = result.values.len()..result.values.len();
                result.attributes.push(Attribute { element, name, value });
                self.is_in_attribute = true;
                self.tasks.push(Task::EndAttribute);
            }
        }
        if let Step::Completed(item) = step {
            return self.push_children(item);
        }
        result.is_ambiguous |= rule.is_empty_ambiguous;
        let symbols = rule.empty.map_or(&[][..], |slot| tables.rest(slot));
        self.tasks.extend(symbols.iter().rev().map(|&symbol| Task::Symbol(symbol, Step::Empty)));
        Ok(())
    }

    /// Makes a task of each symbol of a completed item. The item links to its symbols from last to
    /// first, so the first ends up on top of the stack.
    fn push_children(&mut self, completed: ItemId) -> Result<()> {
        let mut item = self.chart.items[completed as usize];
        loop {
            let step = match item.step {
                Step::Start => return Ok(()),
                Step::Chain(bottom) => {
                    Step::Completed(self.chart.restore_chain(bottom, item.previous)?)
                }
                step => step,
            };
            self.result.is_ambiguous |= item.is_ambiguous;
            self.tasks.push(Task::Symbol(self.chart.tables.symbol(item.slot - 1), step));
            item = self.chart.items[item.previous as usize];
        }
    }
}
