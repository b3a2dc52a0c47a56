//! What is known of the variables of a tuple or a window.

use xpath4_stdlib::operators::Operator;

use super::infer::INTEGER;
use super::{Edge, Graph, Id, Items, Op, Properties, Var, Window};

impl Graph {
    /// The variables of [`Op::Tuples`] with their properties, apart from the variable for its
    /// position.
    pub(super) fn bound_by_tuples(&self, id: Id) -> Vec<(Var, Properties)> {
        let Op::Tuples { source, arrangement, variables, .. } = &self[id].op else {
            return Vec::new();
        };
        let Some(values) = self.tuple_of(*source) else {
            return variables.iter().map(|&own| (own, Properties::UNKNOWN)).collect();
        };
        let grouping = arrangement.as_ref().filter(|clause| clause.is_grouping);
        // After `group by`, each variable that is no key holds the values of its whole group.
        let gathered_from = grouping.map_or(usize::MAX, |clause| clause.keys.len());
        // The keys of a sort come first, and get no variables.
        let values = &values[values.len() - variables.len()..];
        let bound = variables.iter().zip(values).enumerate().map(|(place, (&own, &value))| {
            let value = Properties { anchor: None, ..self[value].properties };
            let gathered = Properties { may_be_empty: value.may_be_empty, ..value.any_number() };
            (own, if place >= gathered_from { gathered.lazy_if(false) } else { value })
        });
        bound.collect()
    }

    /// The values of the one tuple expression that all the items of `id` come from.
    fn tuple_of(&self, mut id: Id) -> Option<&[Id]> {
        loop {
            id = match self[id].op {
                Op::For { body, .. }
                | Op::Let { body, .. }
                | Op::Slot { body, .. }
                | Op::Tuples { body, .. }
                | Op::Windows { body, .. }
                | Op::Cached { value: body, .. }
                | Op::Attempt { value: body }
                | Op::Remembered { value: body, .. } => body,
                Op::If { then, otherwise, .. }
                    if self[otherwise].properties.items == Items::NONE =>
                {
                    then
                }
                _ => {
                    let (operator, values) = self.application(id)?;
                    return matches!(operator, Operator::Tuple).then_some(values);
                }
            }
        }
    }

    pub(super) fn bound_by_window(&self, source: Id, window: &Window) -> Vec<(Var, Properties)> {
        let source = Properties { anchor: None, ..self[source].properties };
        let (one, other) = (self.item_of(source), self.item_of(source).some());
        let of_edge = |Edge { item, position, previous, next }: Edge| {
            [(item, one), (position, INTEGER), (previous, other), (next, other)]
        };
        let items = (window.items, Properties { may_be_empty: false, ..source.lazy_if(false) });
        let all = of_edge(window.start).into_iter().chain(of_edge(window.end)).chain([items]);
        all.filter_map(|(variable, known)| Some((variable?, known))).collect()
    }
}
