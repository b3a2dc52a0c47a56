//! Modules and their declarations. XPath has only a body and declarations of namespaces.

use super::{Expr, Field, Name, SequenceType, Span, Text, Variable};

#[derive(Clone, Copy, Debug)]
pub struct Module<'a> {
    pub version: Option<&'a Version<'a>>,
    pub declarations: &'a [Declaration<'a>],
    pub kind: ModuleKind<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum ModuleKind<'a> {
    /// A main module, with its body.
    Main(&'a Expr<'a>),
    /// `module namespace prefix = "uri"`
    Library(&'a NamespaceDecl<'a>),
}

/// `xquery version "number" encoding "encoding"`
#[derive(Clone, Copy, Debug)]
pub struct Version<'a> {
    pub number: Option<Text<'a>>,
    pub encoding: Option<Text<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub kind: &'a DeclarationKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum DeclarationKind<'a> {
    Namespace(&'a NamespaceDecl<'a>),
    DefaultElementNamespace {
        uri: Text<'a>,
        is_fixed: bool,
    },
    DefaultFunctionNamespace(Text<'a>),
    DefaultCollation(Text<'a>),
    BaseUri(Text<'a>),
    Setter(Setter),
    /// The default format has no name.
    DecimalFormat(Option<&'a Name<'a>>, &'a [(Text<'a>, Text<'a>)]),
    ImportSchema {
        prefix: SchemaPrefix<'a>,
        uri: Text<'a>,
        locations: &'a [Text<'a>],
    },
    ImportModule {
        prefix: Option<Text<'a>>,
        uri: Text<'a>,
        locations: &'a [Text<'a>],
    },

    // In a prolog, the declarations below must come after all those above.
    ContextValue(&'a SequenceType<'a>, Initializer<'a>),
    Variable(&'a [Annotation<'a>], Variable<'a>, Initializer<'a>),
    Function(&'a [Annotation<'a>], &'a FunctionDecl<'a>),
    /// A named item type. It is held as a sequence type without an occurrence indicator.
    Type(&'a [Annotation<'a>], &'a Name<'a>, &'a SequenceType<'a>),
    /// Each field comes with its default.
    Record(&'a [Annotation<'a>], &'a Name<'a>, &'a [(Field<'a>, Option<&'a Expr<'a>>)]),
    Option(&'a Name<'a>, Text<'a>),
}

impl DeclarationKind<'_> {
    /// Whether the declaration belongs to the first part of a prolog, which sets up the static
    /// context.
    pub fn comes_first(&self) -> bool {
        use DeclarationKind as D;
        !matches!(
            self,
            D::ContextValue(..)
                | D::Variable(..)
                | D::Function(..)
                | D::Type(..)
                | D::Record(..)
                | D::Option(..)
        )
    }
}

/// `prefix = "uri"`
#[derive(Clone, Copy, Debug)]
pub struct NamespaceDecl<'a> {
    pub prefix: Text<'a>,
    pub uri: Text<'a>,
}

/// A declaration that chooses between fixed words.
#[derive(Clone, Copy, Debug)]
pub enum Setter {
    BoundarySpace { preserves: bool },
    Construction { preserves: bool },
    Ordering,
    EmptyOrder { is_greatest: bool },
    CopyNamespaces { preserves: bool, inherits: bool },
}

/// `:= value`, `external` or `external := value`
#[derive(Clone, Copy, Debug)]
pub struct Initializer<'a> {
    pub is_external: bool,
    pub value: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct FunctionDecl<'a> {
    pub name: &'a Name<'a>,
    /// Each parameter comes with its default.
    pub parameters: &'a [(Variable<'a>, Option<&'a Expr<'a>>)],
    pub return_type: Option<&'a SequenceType<'a>>,
    /// `None` for an external function.
    pub body: Option<&'a Expr<'a>>,
}

/// `%name(values)`
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub name: &'a Name<'a>,
    pub values: &'a [super::Constant<'a>],
}

/// What an import of a schema binds to its namespace.
#[derive(Clone, Copy, Debug)]
pub enum SchemaPrefix<'a> {
    Absent,
    Named(Text<'a>),
    Default { is_fixed: bool },
}
