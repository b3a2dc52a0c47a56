//! A *column* of an index: for each value of one key, the places of the items that have it.

use std::ops::Range;
use std::sync::OnceLock;

use xpath4_xdm::atomic::{Timezone, parse_double};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::map::Keys;
use xpath4_xdm::{Atomic, AtomicType, List, Result, sort};

use super::plan::Found;
use crate::operators::compare::Relation;

/// Two time zones are at most this many seconds apart.
const WIDEST_OFFSET: f64 = 28.0 * 3600.0;

/// Values that compare with each other in one way. A column holds those of a single family, since
/// other pairs need a cast or raise an error. A *moment* is a date or a time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Untyped,
    /// Strings, and untyped text among them.
    Text,
    Number,
    Moment(AtomicType),
    Name,
}

impl Family {
    fn of(value: &Atomic) -> Option<Family> {
        Some(match value {
            Atomic::String(text) if text.is_untyped() => Family::Untyped,
            Atomic::String(text) if text.kind() != AtomicType::AnyUri => Family::Text,
            Atomic::DateTime(moment) => Family::Moment(moment.kind().primitive()),
            Atomic::QName(_) if value.kind() == AtomicType::QName => Family::Name,
            _ => return value.is_numeric().then_some(Family::Number),
        })
    }

    fn is_text(self) -> bool {
        matches!(self, Family::Untyped | Family::Text)
    }
}

#[derive(Default)]
pub(super) struct ColumnBuilder {
    family: Option<Family>,
    keys: Keys,
    /// The number of a key and a place that has it, in the order of the places.
    entries: List<(u32, u32)>,
}

impl ColumnBuilder {
    /// Adds a key of the item at `place`, and says whether the key suits the column.
    #[inline]
    pub fn add(&mut self, key: &Atomic, place: u32) -> Result<bool> {
        self.family = match (self.family, Family::of(key)) {
            (None, Some(family)) => Some(family),
            (Some(own), Some(family)) if own == family => Some(own),
            (Some(own), Some(family)) if own.is_text() && family.is_text() => Some(Family::Text),
            _ => return Ok(false),
        };
        let number = self.keys.position(key).unwrap_or_else(|| {
            self.keys.push(key.clone());
            self.keys.as_slice().len() - 1
        });
        self.entries.push((number as u32, place)).map(|()| true)
    }

    pub fn finish(self) -> Result<Column> {
        let ColumnBuilder { family, keys, entries } = self;
        let (count, mut charge) = (keys.as_slice().len(), Charge::default());
        charge.grow_to((count + 1 + entries.len()) * size_of::<u32>())?;
        budget::spend(entries.len())?;
        // A counting sort: each key's end moves down to its start as its places are filled in.
        let (mut starts, mut places) = (vec![0_u32; count + 1], vec![0; entries.len()]);
        entries.iter().for_each(|&(key, _)| starts[key as usize] += 1);
        starts.iter_mut().fold(0, |total, end| {
            *end += total;
            *end
        });
        for &(key, place) in entries.iter().rev() {
            starts[key as usize] -= 1;
            places[starts[key as usize] as usize] = place;
        }
        let has_one_key_each = entries.is_sorted_by(|a, b| a.1 < b.1);
        let (by_text, by_measure) = Default::default();
        Ok(Column {
            family,
            keys,
            starts,
            places,
            has_one_key_each,
            by_text,
            by_measure,
            _charge: charge,
        })
    }
}

pub(super) struct Column {
    /// Absent if there are no keys.
    family: Option<Family>,
    keys: Keys,
    /// For each key, where its places start.
    starts: Vec<u32>,
    places: Vec<u32>,
    has_one_key_each: bool,
    by_text: OnceLock<Order>,
    /// The order of the keys as numbers or moments, whichever were first sought. It is absent if
    /// some key cannot be read as such.
    by_measure: OnceLock<(Family, Option<Order>)>,
    _charge: Charge,
}

/// The keys in ascending order, with their places.
#[derive(Default)]
struct Order {
    /// For each key: its [`measure`], its number, and where its places start.
    keys: List<(f64, u32, u32)>,
    places: List<u32>,
    /// Whether some moment is without a time zone, and whether some has one.
    zones: [bool; 2],
}

/// The *measure* of a value, and whether the value has a time zone. The measure is a double that
/// rises with the value, though close values may share one.
fn measure(value: &Atomic, family: Family) -> Option<(f64, bool)> {
    match (value, family) {
        (Atomic::String(text), Family::Number) => Some((parse_double(text)?, false)),
        (Atomic::String(_), Family::Moment(kind)) => measure(&value.cast(kind).ok()?, family),
        (Atomic::DateTime(moment), _) => {
            Some((moment.instant(Timezone::UTC).0 as f64, moment.timezone().is_some()))
        }
        // A float has no measure, since untyped text is rounded to a float when it is compared with
        // one.
        (Atomic::Float(_), _) => None,
        _ => Some((value.to_f64()?, false)),
    }
}

impl Column {
    fn places_of(&self, key: usize) -> &[u32] {
        &self.places[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// Exactly the places with a key that equals `sought`, if hashing can tell. They ascend, and
    /// repeat only if an item has the key twice.
    #[inline]
    pub fn hashed(&self, sought: &Atomic) -> Option<&[u32]> {
        let can_hash = match (self.family, Family::of(sought)?) {
            (None, _) => true,
            (Some(Family::Number), Family::Number) => !sought.is_nan(),
            (Some(Family::Name), Family::Name) => true,
            (Some(own), other) => own.is_text() && other.is_text(),
        };
        can_hash.then(|| self.keys.position(sought).map_or(&[][..], |key| self.places_of(key)))
    }

    /// Whether a key equals `text`, if all of them are text.
    #[inline]
    pub fn has_text(&self, text: &str) -> Option<bool> {
        self.family?.is_text().then(|| self.keys.position_of_str(text).is_some())
    }

    /// The places with a key that stands in the relation to `sought`, and perhaps others.
    pub fn find(&self, relation: Relation, sought: &Atomic) -> Result<Found<'_>> {
        if relation == Relation::Equal
            && let Some(places) = self.hashed(sought)
        {
            return Ok(Found::Ascending(places));
        }
        let Some((order, keys)) = self.keys_near(relation, sought)? else { return Ok(Found::All) };
        let start =
            |key: usize| order.keys.get(key).map_or(order.places.len(), |key| key.2 as usize);
        let range = start(keys.start)..start(keys.end);
        Ok(Found::Span { all: &order.places, range, has_one_key_each: self.has_one_key_each })
    }

    /// The keys that equal `sought`, and perhaps others. `None` if comparing it with some key may
    /// raise an error.
    pub fn keys_like(&self, sought: &Atomic) -> Result<Option<impl Iterator<Item = &Atomic>>> {
        let key = |entry: &(f64, u32, u32)| &self.keys.as_slice()[entry.1 as usize];
        let near = self.keys_near(Relation::Equal, sought)?;
        Ok(near.map(|(order, keys)| order.keys[keys].iter().map(key)))
    }

    fn keys_near(
        &self,
        relation: Relation,
        sought: &Atomic,
    ) -> Result<Option<(&Order, Range<usize>)>> {
        let (order, from, to) = match (self.family, Family::of(sought)) {
            (Some(own), Some(other)) if own.is_text() && other.is_text() => {
                let order = budget::made_once(&self.by_text, || self.order_by_text())?;
                let text =
                    |entry: &(f64, u32, u32)| self.keys.as_slice()[entry.1 as usize].as_str();
                let from = order.keys.partition_point(|entry| text(entry) < sought.as_str());
                (order, from, order.keys.partition_point(|entry| text(entry) <= sought.as_str()))
            }
            (Some(own), Some(other)) => {
                let family = if own == Family::Untyped { other } else { own };
                let is_measured = matches!(family, Family::Number | Family::Moment(_))
                    && (other == family || other == Family::Untyped);
                let Some((value, has_zone)) = measure(sought, family).filter(|_| is_measured)
                else {
                    return Ok(None);
                };
                let make = || Ok((family, self.order_by_measure(family)?));
                let (made_for, Some(order)) = budget::made_once(&self.by_measure, make)? else {
                    return Ok(None);
                };
                if *made_for != family {
                    return Ok(None);
                } else if value.is_nan() {
                    return Ok(Some((order, 0..0)));
                }
                // The index does not know the evaluation's implicit time zone. If one side of a
                // pair has a zone and the other has none, the range is widened to allow for any.
                let slack = if order.zones[usize::from(!has_zone)] { WIDEST_OFFSET } else { 0.0 };
                let (least, most) = ((value - slack).next_down(), (value + slack).next_up());
                let from = order.keys.partition_point(|entry| entry.0 < least);
                (order, from, order.keys.partition_point(|entry| entry.0 <= most))
            }
            _ => return Ok(None),
        };
        Ok(match relation {
            Relation::Equal => Some((order, from..to)),
            Relation::Less | Relation::LessOrEqual => Some((order, 0..to)),
            Relation::Greater | Relation::GreaterOrEqual => Some((order, from..order.keys.len())),
            Relation::NotEqual => None,
        })
    }

    fn order_by_text(&self) -> Result<Order> {
        let keys = self.keys.as_slice();
        let mut order = Order {
            keys: List::collect((0..keys.len() as u32).map(|key| (0.0, key, 0)))?,
            ..Order::default()
        };
        sort::sort_by(&mut order.keys, |a, b| {
            keys[a.1 as usize].as_str().cmp(&keys[b.1 as usize].as_str())
        })?;
        self.with_places(order)
    }

    fn order_by_measure(&self, family: Family) -> Result<Option<Order>> {
        let mut order = Order::default();
        for (number, key) in (0..).zip(self.keys.as_slice()) {
            let Some((value, has_zone)) = budget::guarded(|| measure(key, family))? else {
                return Ok(None);
            };
            order.zones[usize::from(has_zone)] = true;
            if !value.is_nan() {
                order.keys.push((value, number, 0))?;
            }
        }
        sort::sort_by(&mut order.keys, |a, b| a.0.total_cmp(&b.0))?;
        self.with_places(order).map(Some)
    }

    fn with_places(&self, mut order: Order) -> Result<Order> {
        for (_, key, start) in order.keys.iter_mut() {
            *start = order.places.len() as u32;
            self.places_of(*key as usize).iter().try_for_each(|&place| order.places.push(place))?;
        }
        Ok(order)
    }
}
