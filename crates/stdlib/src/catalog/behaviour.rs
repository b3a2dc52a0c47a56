//! What the compiler may assume of a built-in function. `spec-catalog/README.md` says where each
//! fact comes from.

/// A fact about a built-in function. In each variant, "it" is that function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behaviour {
    /// Each call gives nodes with a new identity.
    CreatesNodes,
    /// With all its arguments, it may give typed nodes, or a function that does.
    GivesTypedNodes,
    /// It tells the host something, so each call counts.
    Reports,
    /// Its result may depend on the identity of a function, map or array.
    ObservesIdentity,
    /// It raises no error once its arguments are coerced, apart from those in their lazy items.
    NeverFails,
    /// It may start an endless sequence, or give a function that does.
    MayBeEndless,
    /// It may give a lazy sequence although no argument is one.
    MayBeLong,
    /// From a lazy first argument, it makes an array that reads members only when asked for them.
    MakesEndlessArrays,
    /// Every item of its result is an item of its first argument.
    GivesItemsOfInput,
    /// It atomizes its first argument as it reads it, so that argument needs no coercion.
    AtomizesInput,
    /// Constant arguments give the same result in every evaluation.
    MayBeFolded,
    /// The argument at this index is, or may hold, a function that it calls.
    Calls(usize),
    /// It reads the argument at this index only as far as its answer or its next item needs.
    Streams(usize),
}
