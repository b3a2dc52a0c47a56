//! The rules of `fn:deep-equal`, which other functions use to compare items too.
//!
//! This file compares sequences and all items but XML nodes. `nodes` has the rules for those, and
//! `subtrees` a quicker way for the default options. None of them knows which function is asking.

mod nodes;
mod subtrees;

use foldhash::fast::RandomState;
use xpath4_xdm::{
    Atomic, Function, Item, List, Map, Node, NodeKind, Result, Str, Value, all, budget, sort,
};

use super::comparison::Comparer;
use crate::functions::{normalize_space, normalize_unicode};
use crate::{Context, Options};
use nodes::NodeRules;

pub(in crate::functions) struct DeepEqual {
    comparer: Comparer,
    /// The options other than the collation. A call without options has none, and so allocates
    /// nothing.
    custom: Option<Box<Custom>>,
}

struct Custom {
    context: Context,
    items_equal: Option<Function>,
    normalization_form: Option<Str>,
    normalizes_space: bool,
    flags: Flags,
    nodes: NodeRules,
}

#[derive(Clone, Copy, Default)]
struct Flags {
    debug: bool,
    ignore_empty_entries: bool,
    map_order: bool,
    namespace_prefixes: bool,
    timezones: bool,
    type_annotations: bool,
    unordered: bool,
}

impl DeepEqual {
    #[inline]
    pub fn new(context: &Context, collation: Option<&str>) -> Result<DeepEqual> {
        Ok(DeepEqual { comparer: Comparer::new(context, collation)?, custom: None })
    }

    #[inline]
    pub fn with_options(context: &Context, options: &Options) -> Result<DeepEqual> {
        if options.is_empty() {
            DeepEqual::new(context, None)
        } else {
            DeepEqual::customized(context, options)
        }
    }

    fn customized(context: &Context, options: &Options) -> Result<DeepEqual> {
        let normalization_form =
            options.string("normalization-form").filter(|form| !form.is_empty());
        if let Some(form) = &normalization_form {
            // An unknown form fails as any other option does whose value is not in its enumeration.
            normalize_unicode(context, &Str::EMPTY, Some(form))
                .map_err(|error| error.recode("XPTY0004"))?;
        }
        let custom = Custom {
            context: context.clone(),
            items_equal: options.function("items-equal"),
            normalization_form,
            normalizes_space: options.string("whitespace").as_deref() == Some("normalize"),
            flags: Flags {
                debug: options.flag("debug"),
                ignore_empty_entries: options.flag("ignore-empty-entries"),
                map_order: options.flag("map-order"),
                namespace_prefixes: options.flag("namespace-prefixes"),
                timezones: options.flag("timezones"),
                type_annotations: options.flag("type-annotations"),
                unordered: !options.flag("ordered"),
            },
            nodes: NodeRules::new(options)?,
        };
        let comparer = Comparer::new(context, options.string("collation").as_deref())?;
        Ok(DeepEqual { comparer, custom: Some(Box::new(custom)) })
    }

    #[inline]
    fn flags(&self) -> Flags {
        self.custom.as_ref().map_or(Flags::default(), |custom| custom.flags)
    }

    pub fn evaluate(&self, a: Value, b: Value) -> Result<bool> {
        if !self.flags().unordered {
            return match (&a, &b) {
                (Value::Item(a), Value::Item(b)) => self.items(a, b),
                _ => self.sequences(a, b),
            };
        }
        // One operand may be endless, so neither is read further than one item past the other's
        // length.
        let longest = a.known_len().or(b.known_len()).map_or(usize::MAX, |len| len + 1);
        let (a, b) =
            (List::try_collect(a.slice(0..longest)?)?, List::try_collect(b.slice(0..longest)?)?);
        self.are_permutations(&a, &b, |a, b| self.items(a, b))
    }

    pub fn sequences(&self, a: Value, b: Value) -> Result<bool> {
        if a.known_len().zip(b.known_len()).is_some_and(|(a, b)| a != b) {
            self.report(|| format!("{} differs in length from {}", a.describe(), b.describe()));
            return Ok(false);
        }
        if let (Value::Range { first: a, .. }, Value::Range { first: b, .. }, None) =
            (&a, &b, &self.custom)
        {
            return Ok(a == b);
        }
        if let (Value::Items(a), Value::Items(b)) = (&a, &b) {
            return all(a.iter().zip(b.iter()), |(a, b)| {
                budget::tick().and_then(|()| self.items(a, b))
            });
        }
        let (mut a, mut b) = (a.into_iter(), b.into_iter());
        loop {
            match (a.try_next()?, b.try_next()?) {
                (Some(a), Some(b)) if self.items(&a, &b)? => {}
                (a, b) => return Ok(a.is_none() && b.is_none()),
            }
        }
    }

    /// Compares two members of arrays or values of maps, whose items are always in order.
    pub fn values(&self, a: &Value, b: &Value) -> Result<bool> {
        budget::tick()?;
        match (a, b) {
            (Value::Item(a), Value::Item(b)) => self.items(a, b),
            _ => self.sequences(a.clone(), b.clone()),
        }
    }

    pub fn items(&self, a: &Item, b: &Item) -> Result<bool> {
        let are_equal = match (self.ask_callback(a, b)?, a, b) {
            (Some(verdict), ..) => verdict,
            (_, Item::Atomic(a), Item::Atomic(b)) => self.atomics(a, b)?,
            (_, Item::Node(a), Item::Node(b)) if self.can_compare_subtrees(a, b) => {
                a == b || self.subtrees(a, b)?
            }
            _ => budget::descend(|| self.structures(a, b))?,
        };
        if !are_equal {
            self.report(|| format!("{} differs from {}", a.describe(), b.describe()));
        }
        Ok(are_equal)
    }

    /// Whether the quick comparison of `subtrees` gives the answer of the rules for these nodes.
    #[inline]
    fn can_compare_subtrees(&self, a: &Node, b: &Node) -> bool {
        self.custom.is_none()
            && self.comparer.collation.is_codepoint()
            && matches!(a.kind(), NodeKind::Element | NodeKind::Document)
            && a.kind() == b.kind()
            && !(a.tree().has_typed_values() || b.tree().has_typed_values())
    }

    fn callback(&self) -> Option<&Function> {
        self.custom.as_ref()?.items_equal.as_ref()
    }

    /// Gives the verdict of the option `items-equal`, or `None` if the usual rules are to decide.
    fn ask_callback(&self, a: &Item, b: &Item) -> Result<Option<bool>> {
        let Some(callback) = self.callback() else { return Ok(None) };
        Ok(callback.call([a.clone().into(), b.clone().into()])?.as_bool())
    }

    /// Tells the listener of `fn:trace` about a difference, if the option `debug` is set.
    fn report(&self, difference: impl FnOnce() -> String) {
        if let Some(custom) = &self.custom
            && custom.flags.debug
            && let Some(listener) = &custom.context.dynamics().trace
        {
            listener(Some("deep-equal"), &difference());
        }
    }

    fn structures(&self, a: &Item, b: &Item) -> Result<bool> {
        match (a, b) {
            (Item::Node(a), Item::Node(b)) => self.nodes(a, b),
            (Item::JNode(a), Item::JNode(b)) => self.values(a.value(), b.value()),
            (Item::Map(a), Item::Map(b)) => self.maps(a, b),
            (Item::Array(a), Item::Array(b)) if a.len() == b.len() => {
                all(a.iter().zip(b.iter()), |(a, b)| self.values(a, b))
            }
            (Item::Function(a), Item::Function(b)) => Ok(a.identity() == b.identity()),
            // Atomic items get here only if one of them has a type from a schema.
            _ if let (Some(ours), Some(theirs)) = (a.datum(), b.datum()) => {
                let are_alike =
                    !self.flags().type_annotations || a.atomic_type() == b.atomic_type();
                Ok(are_alike && self.atomics(ours, theirs)?)
            }
            _ => Ok(false),
        }
    }

    fn atomics(&self, a: &Atomic, b: &Atomic) -> Result<bool> {
        let flags = self.flags();
        Ok(match (a, b) {
            _ if flags.type_annotations && a.kind() != b.kind() => false,
            (Atomic::String(a), Atomic::String(b)) => self.strings(a, b)?,
            (Atomic::QName(a), Atomic::QName(b)) | (Atomic::Notation(a), Atomic::Notation(b))
                if flags.namespace_prefixes && a.prefix() != b.prefix() =>
            {
                false
            }
            (Atomic::DateTime(a), Atomic::DateTime(b))
                if flags.timezones && a.timezone() != b.timezone() =>
            {
                false
            }
            _ => self.comparer.equal(a, b)?,
        })
    }

    fn strings(&self, a: &str, b: &str) -> Result<bool> {
        budget::spend(a.len().min(b.len()) / 256)?;
        match (self.normalized(a)?, self.normalized(b)?) {
            (Some(a), Some(b)) => self.comparer.collation.equals(&a, &b),
            _ => self.comparer.collation.equals(a, b),
        }
    }

    /// Normalizes the text as the options say, or gives `None` if they ask for no normalization.
    fn normalized(&self, text: &str) -> Result<Option<Str>> {
        let Some(custom) = &self.custom else { return Ok(None) };
        if !custom.normalizes_space && custom.normalization_form.is_none() {
            return Ok(None);
        }
        let mut text = Str::copy_of(text)?;
        if custom.normalizes_space {
            text = normalize_space(&custom.context, Some(&text.into()))?;
        }
        let form = custom.normalization_form.as_deref().unwrap_or("");
        normalize_unicode(&custom.context, &text, Some(form)).map(Some)
    }

    fn maps(&self, a: &Map, b: &Map) -> Result<bool> {
        let flags = self.flags();
        let trimmed;
        let (a, b) = if flags.ignore_empty_entries {
            trimmed = (without_empty_entries(a)?, without_empty_entries(b)?);
            (&trimmed.0, &trimmed.1)
        } else {
            (a, b)
        };
        if a.len() != b.len()
            || flags.map_order && !a.keys().zip(b.keys()).all(|(a, b)| a.same_key(b))
        {
            return Ok(false);
        }
        all(a.iter(), |(key, value)| {
            b.get(key).map_or(Ok(false), |other| self.values(value, other))
        })
    }

    /// Whether each of our items has an equal partner of its own among theirs. Only items with the
    /// same fingerprint are compared, so that most inputs do not take quadratic time.
    fn are_permutations(
        &self,
        ours: &[Item],
        theirs: &[Item],
        are_equal: impl Fn(&Item, &Item) -> Result<bool>,
    ) -> Result<bool> {
        if ours.len() != theirs.len() {
            return Ok(false);
        }
        let hasher = RandomState::default();
        let marked = |item| Ok((self.fingerprint(item, &hasher)?, Some(item)));
        // Within a run of one fingerprint, the items that are paired off come first, as `None`.
        let mut candidates = List::try_collect(theirs.iter().map(marked))?;
        sort::sort_by(&mut candidates, |a, b| a.0.cmp(&b.0))?;
        all(ours, |item| {
            let wanted = self.fingerprint(item, &hasher)?;
            let first =
                candidates.partition_point(|(mark, item)| (*mark, item.is_some()) < (wanted, true));
            for place in first..candidates.len() {
                budget::tick()?;
                match candidates[place] {
                    (mark, Some(candidate)) if mark == wanted => {
                        if are_equal(item, candidate)? {
                            candidates[first..=place].rotate_right(1);
                            candidates[first].1 = None;
                            return Ok(true);
                        }
                    }
                    _ => break,
                }
            }
            Ok(false)
        })
    }

    /// Gives a hash that is the same for items that are deep-equal. A callback may find any two
    /// items equal, so with one all have the same hash.
    fn fingerprint(&self, item: &Item, hasher: &RandomState) -> Result<u64> {
        budget::tick()?;
        Ok(match item {
            _ if self.callback().is_some() => 0,
            _ if let Some(atomic) = item.datum() => {
                match atomic.as_str().map_or(Ok(None), |text| self.normalized(text))? {
                    Some(text) => self.comparer.hash(&text.into(), hasher)?,
                    None => self.comparer.hash(atomic, hasher)?,
                }
            }
            Item::Node(node) => xpath4_xdm::atomic::string_key_hash(node.local_name()),
            _ => 0,
        })
    }
}

fn without_empty_entries(map: &Map) -> Result<Map> {
    let mut significant = Map::new();
    for (key, value) in map.iter() {
        budget::tick()?;
        if !value.is_empty()? {
            significant.insert(key.clone(), value.clone());
        }
    }
    Ok(significant)
}
