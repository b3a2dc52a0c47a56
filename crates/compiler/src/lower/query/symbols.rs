//! The *globals* of a query: the variables and functions that its modules declare, the context
//! value if one of them says anything about it, and what each module sees of them.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use xpath4_frontend::ast::{self, DeclarationKind, Expr, Initializer, Span};
use xpath4_stdlib::operators::cast::{CastTarget, is_cast_target};
use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Annotations, AtomicType, QName, Result, bail, budget, error};

use super::annotations::check_unreserved;
use super::named_types::NamedTypes;
use crate::Settings;
use crate::modules::Source;

pub(super) struct Symbols<'a> {
    pub types: &'a NamedTypes<'a>,
    pub globals: Vec<Global<'a>>,
    /// For each module, the globals that it sees.
    pub views: Vec<View>,
    /// The place of the context value among the globals.
    pub context: Option<usize>,
    /// The types that library modules require of the context value.
    pub context_types: Vec<SequenceType>,
    /// The external variables that the host has not declared.
    pub externals: Vec<(QName, SequenceType)>,
}

pub(super) struct Global<'a> {
    pub module: usize,
    pub span: Span,
    pub name: QName,
    pub is_public: bool,
    pub kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Context(SequenceType, Initializer<'a>),
    /// A variable, with its place among the `externals` if it is one of them.
    Variable(SequenceType, Initializer<'a>, Option<usize>),
    Function(Function<'a>),
    /// The hidden function through which `fn:function-lookup` finds the declared functions that a
    /// module sees.
    Lookup,
}

pub(super) struct Function<'a> {
    /// The name and the default of each parameter.
    pub parameters: Vec<(QName, Option<&'a Expr<'a>>)>,
    pub signature: Shared<FunctionType>,
    pub annotations: Annotations,
    /// A number that no other function has.
    pub serial: u64,
    pub body: Body<'a>,
}

pub(super) enum Body<'a> {
    Written(&'a Expr<'a>),
    /// A function of the host.
    External,
    /// The constructor function of a record type.
    Record,
    /// The constructor function of an atomic type.
    Cast(CastTarget),
}

/// The places of the globals that a module sees.
#[derive(Default)]
pub(super) struct View {
    pub variables: HashMap<QName, usize>,
    pub functions: HashMap<QName, Vec<usize>>,
    pub lookup: usize,
}

impl<'a> Function<'a> {
    fn new(
        parameters: Vec<(QName, Option<&'a Expr<'a>>)>,
        signature: FunctionType,
        annotations: Annotations,
        body: Body<'a>,
    ) -> Result<Function<'a>> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        if let Some([_, (name, _)]) =
            parameters.array_windows().find(|[a, b]| a.1.is_some() && b.1.is_none())
        {
            bail!(XQST0148, "${name} needs a default, since the one before it has one");
        }
        let (signature, serial) = (Shared::new(signature), SERIALS.fetch_add(1, Ordering::Relaxed));
        Ok(Function { parameters, signature, annotations, serial, body })
    }

    pub fn arities(&self) -> std::ops::RangeInclusive<usize> {
        self.parameters.partition_point(|(_, default)| default.is_none())..=self.parameters.len()
    }
}

impl<'a> Symbols<'a> {
    pub fn of(types: &'a NamedTypes<'a>, settings: &Settings) -> Result<Symbols<'a>> {
        let (globals, views, context_types, externals) = Default::default();
        let mut symbols =
            Symbols { types, globals, views, context: None, context_types, externals };
        for (module, source) in types.sources.iter().enumerate() {
            for declaration in source.module.declarations {
                let declared =
                    budget::tick().and_then(|()| symbols.declare(module, declaration, settings));
                declared.map_err(|error| source.locate(error, declaration.span))?;
            }
        }
        for (place, declared) in types.declared.iter().enumerate() {
            let added = symbols.add_constructor(place);
            added.map_err(|error| {
                types.sources[declared.module].locate(error, declared.declaration.span)
            })?;
        }
        if symbols.context.is_none() && !symbols.context_types.is_empty() {
            symbols.add_context(
                SequenceType::ANY,
                Initializer { is_external: true, value: None },
                Span::default(),
            );
        }
        (0..types.sources.len()).try_for_each(|module| symbols.add_view(module))?;
        Ok(symbols)
    }

    pub fn function(&self, place: usize) -> &Function<'a> {
        match &self.globals[place].kind {
            Kind::Function(function) => function,
            _ => unreachable!("only functions are in the lists of functions"),
        }
    }

    fn declare(
        &mut self,
        module: usize,
        declaration: &ast::Declaration<'a>,
        settings: &Settings,
    ) -> Result<()> {
        let (source, names, span) =
            (&self.types.sources[module], self.types.resolver(module), declaration.span);
        let (name, is_public, kind) = match *declaration.kind {
            DeclarationKind::ContextValue(declared, initializer) => {
                let declared = names.sequence_type(declared)?;
                match source.setters.namespace {
                    None => self.add_context(declared, initializer, span),
                    Some(_) => self.context_types.push(declared),
                }
                return Ok(());
            }
            DeclarationKind::Variable(annotations, variable, initializer) => {
                let (_, is_public) = names.annotations(annotations, 1, "XQST0116")?;
                let (name, declared) = (
                    names.expand(variable.name, "")?,
                    names.declared_type(variable.declared_type)?,
                );
                let is_new =
                    initializer.is_external && settings.variables.iter().all(|it| it.0 != name);
                let external = is_new.then(|| self.add_external(&name, &declared));
                (name, is_public, Kind::Variable(declared, initializer, external))
            }
            DeclarationKind::Function(annotations, written) => {
                let (annotations, is_public) = names.annotations(annotations, 1, "XQST0106")?;
                let default = source.setters.default_function_namespace.as_deref().unwrap_or("");
                let name = names.expand(written.name, default)?;
                check_unreserved(&name)?;
                names
                    .check_distinct(written.parameters.iter().map(|(variable, _)| variable.name))?;
                let parameters = written
                    .parameters
                    .iter()
                    .map(|(own, default)| Ok((names.expand(own.name, "")?, *default)));
                let types = written
                    .parameters
                    .iter()
                    .map(|(own, _)| names.declared_type(own.declared_type));
                let signature = FunctionType {
                    parameters: types.collect::<Result<_>>()?,
                    result: names.declared_type(written.return_type)?,
                };
                let body = written.body.map_or(Body::External, Body::Written);
                let function = Function::new(
                    parameters.collect::<Result<_>>()?,
                    signature,
                    annotations,
                    body,
                )?;
                (name, is_public, Kind::Function(function))
            }
            _ => return Ok(()),
        };
        check_exported(source, &name, is_public)?;
        self.globals.push(Global { module, span, name, is_public, kind });
        Ok(())
    }

    fn add_context(&mut self, declared: SequenceType, initializer: Initializer<'a>, span: Span) {
        let (name, kind) =
            (QName::unqualified("context-value"), Kind::Context(declared, initializer));
        self.context = Some(self.globals.len());
        self.globals.push(Global { module: 0, span, name, is_public: false, kind });
    }

    /// Modules that do not see each other may declare the same external variable.
    fn add_external(&mut self, name: &QName, declared: &SequenceType) -> usize {
        budget::spend_unchecked(self.externals.len());
        self.externals.iter().position(|known| known.0 == *name).unwrap_or_else(|| {
            self.externals.push((name.clone(), declared.clone()));
            self.externals.len() - 1
        })
    }

    /// Adds the constructor function of a record or an atomic type.
    fn add_constructor(&mut self, place: usize) -> Result<()> {
        let declared = &self.types.declared[place];
        let item = match self.types.get(place)? {
            ItemType::Link(link) => link.target(),
            item => item,
        };
        let (parameters, types, occurrence, body) = match &item {
            ItemType::Record(record) => {
                let default = |place: usize| match declared.declaration.kind {
                    DeclarationKind::Record(_, _, fields) => fields[place].1,
                    _ => None,
                };
                let names = record.fields.iter().map(|field| QName::unqualified(&field.name));
                let types = record.fields.iter().map(|field| field.value.clone()).collect();
                (names.zip((0..).map(default)).collect(), types, Occurrence::One, Body::Record)
            }
            _ if item.is_atomic() && is_cast_target(&item) => {
                let optional = |item| SequenceType::new(item, Occurrence::ZeroOrOne);
                let types =
                    [optional(ItemType::Atomic(AtomicType::AnyAtomic))].into_iter().collect();
                let body =
                    Body::Cast(CastTarget { wanted: optional(item.clone()), is_list: false });
                (vec![(QName::unqualified("value"), None)], types, Occurrence::ZeroOrOne, body)
            }
            _ => return Ok(()),
        };
        let signature =
            FunctionType { parameters: types, result: SequenceType::new(item, occurrence) };
        let kind = Kind::Function(Function::new(
            parameters,
            signature,
            declared.annotations.clone(),
            body,
        )?);
        let (name, span) = (declared.name.clone(), declared.declaration.span);
        self.globals.push(Global {
            module: declared.module,
            span,
            name,
            is_public: declared.is_public,
            kind,
        });
        Ok(())
    }

    fn add_view(&mut self, module: usize) -> Result<()> {
        let (sources, mut view) =
            (self.types.sources, View { lookup: self.globals.len(), ..View::default() });
        for (place, global) in self.globals.iter().enumerate() {
            budget::tick()?;
            let (name, refuse) =
                (&global.name, |error| Err(sources[global.module].locate(error, global.span)));
            match &global.kind {
                _ if !visible_from(sources, module, global.module, global.is_public) => {}
                Kind::Variable(..) if view.variables.insert(name.clone(), place).is_some() => {
                    return refuse(error!(XQST0049, "the variable ${name} is declared twice"));
                }
                Kind::Function(function) => {
                    let (own, others) =
                        (function.arities(), view.functions.entry(name.clone()).or_default());
                    let overlaps = |other: std::ops::RangeInclusive<usize>| {
                        own.start() <= other.end() && other.start() <= own.end()
                    };
                    budget::spend(others.len())?;
                    if others.iter().any(|&other| overlaps(self.function(other).arities())) {
                        return refuse(error!(
                            XQST0034,
                            "two functions {name} take the same number of arguments"
                        ));
                    }
                    others.push(place);
                }
                _ => {}
            }
        }
        let name = QName::unqualified("function-lookup");
        self.globals.push(Global {
            module,
            span: Span::default(),
            name,
            is_public: false,
            kind: Kind::Lookup,
        });
        self.views.push(view);
        Ok(())
    }
}

/// Whether module `viewer` sees a declaration of module `owner`.
pub(super) fn visible_from(
    sources: &[Source<'_>],
    viewer: usize,
    owner: usize,
    is_public: bool,
) -> bool {
    let is_imported = |namespace: &String| sources[viewer].setters.imports.contains(namespace);
    viewer == owner
        || is_public && sources[owner].setters.namespace.as_ref().is_some_and(is_imported)
}

pub(super) fn check_exported(source: &Source<'_>, name: &QName, is_public: bool) -> Result<()> {
    match &source.setters.namespace {
        Some(namespace) if is_public && name.uri() != namespace => {
            bail!(
                XQST0048,
                "{name} must be in the namespace \"{namespace}\" of its module, or be %private"
            )
        }
        _ => Ok(()),
    }
}
