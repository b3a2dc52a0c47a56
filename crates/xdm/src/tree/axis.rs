//! The axes of XPath, with their names and directions.

use std::fmt;

use super::NodeKind;

macro_rules! axes {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Axis { $($variant,)* }

        impl Axis {
            pub const ALL: &[Axis] = &[$(Axis::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Axis::$variant => $name,)* }
            }
        }
    };
}

axes! {
    Ancestor "ancestor",
    AncestorOrSelf "ancestor-or-self",
    Attribute "attribute",
    Child "child",
    Descendant "descendant",
    DescendantOrSelf "descendant-or-self",
    Following "following",
    FollowingOrSelf "following-or-self",
    FollowingSibling "following-sibling",
    FollowingSiblingOrSelf "following-sibling-or-self",
    Namespace "namespace",
    Parent "parent",
    Preceding "preceding",
    PrecedingOrSelf "preceding-or-self",
    PrecedingSibling "preceding-sibling",
    PrecedingSiblingOrSelf "preceding-sibling-or-self",
    SelfAxis "self",
}

impl Axis {
    /// The same axis without its origin; `self` stays as it is.
    #[inline]
    pub fn without_self(self) -> Axis {
        match self {
            Axis::AncestorOrSelf => Axis::Ancestor,
            Axis::DescendantOrSelf => Axis::Descendant,
            Axis::FollowingOrSelf => Axis::Following,
            Axis::FollowingSiblingOrSelf => Axis::FollowingSibling,
            Axis::PrecedingOrSelf => Axis::Preceding,
            Axis::PrecedingSiblingOrSelf => Axis::PrecedingSibling,
            other => other,
        }
    }

    #[inline]
    pub fn includes_self(self) -> bool {
        self == Axis::SelfAxis || self.without_self() != self
    }

    /// Whether the axis has only content nodes, all of which lie in one range of ids (see
    /// `Tree::span`).
    pub fn has_span(self) -> bool {
        use Axis::*;
        matches!(
            self,
            Child | Descendant | Following | Preceding | FollowingSibling | PrecedingSibling
        )
    }

    pub fn is_reverse(self) -> bool {
        matches!(
            self.without_self(),
            Axis::Ancestor | Axis::Parent | Axis::Preceding | Axis::PrecedingSibling
        )
    }

    pub fn principal_kind(self) -> NodeKind {
        match self {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
