//! Function items of a wanted signature.

use super::{Generator, Scope, scope::FOCUS};
use crate::expression::{Expression, Part};
use crate::types::{Count, Kind, Type};

impl Generator {
    pub(super) fn function(
        &mut self,
        parameters: &[Type],
        result: &Type,
        scope: &Scope,
        size: usize,
    ) -> Expression {
        let own_type = Kind::Function(parameters.to_vec(), result.clone().into()).with(Count::One);
        if self.random.percent(20)
            && let Some(mut reference) = self.reference(parameters, result, scope, size)
        {
            reference.value_type = own_type;
            return reference;
        }
        let mut inner = scope.clone();
        let head = match parameters {
            [only] if self.random.percent(50) => {
                inner.bind(FOCUS, only.clone());
                "fn".into()
            }
            _ => self.signature(parameters, result, &mut inner),
        };
        let body = self.expression(result, &inner, size);
        let parts = vec![Part::Text(head + " { "), Part::Child(body), Part::Text(" }".into())];
        Expression::new(own_type, parts)
    }

    /// The text before the body of an inline function. `scope` becomes that of the body.
    fn signature(&mut self, parameters: &[Type], result: &Type, scope: &mut Scope) -> String {
        scope.unbind(FOCUS);
        let mut declared = Vec::new();
        for parameter in parameters {
            self.templates += 1;
            let name = format!("$p{}", self.templates);
            scope.bind(&name, parameter.clone());
            declared.push(name + &self.declaration(parameter));
        }
        let keyword = if self.random.percent(10) { "function" } else { "fn" };
        format!("{keyword}({}){}", declared.join(", "), self.declaration(result))
    }

    fn declaration(&mut self, value_type: &Type) -> String {
        if self.random.percent(25) { format!(" as {value_type}") } else { String::new() }
    }
}
