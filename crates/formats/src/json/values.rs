//! Builds maps and arrays. Members gather on one stack, so each vector is allocated once, exactly.

use std::sync::Arc;

use xpath4_xdm::atomic::parse_double;
use xpath4_xdm::budget::Charge;
use xpath4_xdm::map::Keys;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Array, Atomic, AtomicType, Error, Map, Result, Str, Value, error};

use super::parser::Handler;
use super::shapes::{ShapeId, Shapes};
use super::{Duplicates, NumberFormat, Options};

/// A container with more members than this takes over the stack instead of copying from it.
const LARGEST_COPIED: usize = 4096;

pub struct ValueBuilder<'a> {
    options: &'a Options,
    /// The members of all open containers.
    members: Vec<Value>,
    /// Where those of each open container start.
    starts: Vec<usize>,
    objects: Vec<OpenObject>,
    shapes: Shapes,
    charge: Charge,
}

enum OpenObject {
    Shaped(ShapeId),
    Irregular(Box<Irregular>),
}

/// An object with very many keys, or with a duplicate.
struct Irregular {
    keys: Keys,
    /// The place of the earlier key that the last one repeats.
    repeated: Option<usize>,
}

impl<'a> ValueBuilder<'a> {
    pub fn new(options: &'a Options) -> ValueBuilder<'a> {
        let (members, starts, objects, charge) = Default::default();
        ValueBuilder { options, members, starts, objects, shapes: Shapes::new(), charge }
    }

    /// The value that has just ended.
    pub fn take(&mut self) -> Value {
        self.members.pop().unwrap_or_default()
    }

    #[inline]
    fn push(&mut self, value: impl Into<Value>) -> Result<()> {
        if self.members.len() == self.members.capacity() {
            self.charge_stacks()?;
        }
        self.members.push(value.into());
        Ok(())
    }

    #[inline]
    fn open(&mut self) -> Result<()> {
        if self.starts.len() == self.starts.capacity() {
            self.charge_stacks()?;
        }
        self.starts.push(self.members.len());
        Ok(())
    }

    /// Charges for the stacks as they will be once they have doubled.
    #[cold]
    fn charge_stacks(&mut self) -> Result<()> {
        self.charge.grow_to(2 * (self.members.len() + self.starts.len()) * size_of::<Value>())
    }

    #[inline]
    fn close(&mut self) -> Vec<Value> {
        let start = self.starts.pop().unwrap_or(0);
        if self.members.len() - start <= LARGEST_COPIED.max(start) {
            return self.members.split_off(start);
        }
        let outer = self.members.drain(..start).collect();
        let mut members = std::mem::replace(&mut self.members, outer);
        members.shrink_to_fit();
        self.charge.set(start * size_of::<Value>());
        members
    }

    /// Keeps one of the two values of a duplicate key, once the second has ended.
    fn settle_duplicate(&mut self) {
        if let Some(OpenObject::Irregular(object)) = self.objects.last_mut()
            && let Some(place) = object.repeated.take()
        {
            let last = self.take();
            if let (Duplicates::UseLast, Some(start)) =
                (self.options.duplicates, self.starts.last())
            {
                self.members[start + place] = last;
            }
        }
    }

    fn irregular_key(&mut self, key: &str) -> Result<()> {
        self.settle_duplicate();
        let Some(object) = self.objects.last_mut() else { return Ok(()) };
        if let OpenObject::Shaped(shape) = object {
            let keys = self.shapes.own_keys(*shape);
            *object = OpenObject::Irregular(Box::new(Irregular { keys, repeated: None }));
        }
        if let OpenObject::Irregular(object) = object {
            object.repeated = object.keys.position_of_str(key);
            match (object.repeated, self.options.duplicates) {
                (None, _) => object.keys.push(Str::copy_of(key)?.into()),
                (Some(_), Duplicates::Reject) => return Err(duplicate_key(key)),
                (Some(_), _) => {}
            }
        }
        Ok(())
    }
}

impl Handler for ValueBuilder<'_> {
    #[inline]
    fn start_object(&mut self) -> Result<()> {
        self.objects.push(OpenObject::Shaped(ShapeId::EMPTY));
        self.open()
    }

    #[inline]
    fn key(&mut self, key: &str) -> Result<()> {
        if let Some(OpenObject::Shaped(shape)) = self.objects.last_mut()
            && let Some(next) = self.shapes.extend(*shape, key)
        {
            *shape = next;
            return Ok(());
        }
        self.irregular_key(key)
    }

    #[inline]
    fn end_object(&mut self) -> Result<()> {
        self.settle_duplicate();
        let keys = match self.objects.pop() {
            Some(OpenObject::Shaped(shape)) => self.shapes.shared_keys(shape),
            Some(OpenObject::Irregular(object)) => Arc::new(object.keys),
            None => Arc::default(),
        };
        let values = self.close();
        self.push(Map::with_keys(keys, values))
    }

    #[inline]
    fn start_array(&mut self) -> Result<()> {
        self.open()
    }

    #[inline]
    fn end_array(&mut self) -> Result<()> {
        let members = self.close();
        self.push(Array::new(members))
    }

    #[inline]
    fn string(&mut self, text: &str) -> Result<()> {
        self.push(Str::copy_of(text)?)
    }

    #[inline]
    fn number(&mut self, numeral: &str) -> Result<()> {
        self.push(number(numeral, self.options.number_format)?)
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        self.push(value)
    }

    fn null(&mut self) -> Result<()> {
        self.push(self.options.null.clone())
    }
}

#[inline]
fn number(numeral: &str, format: NumberFormat) -> Result<Atomic> {
    let double = || Atomic::Double(parse_double(numeral).unwrap_or(f64::NAN));
    if format == NumberFormat::Double {
        return Ok(double());
    }
    if let Ok(integer) = numeral.parse::<i64>() {
        return Ok(integer.into());
    }
    if numeral.bytes().any(|byte| matches!(byte, b'e' | b'E')) {
        let is_adaptive = format == NumberFormat::Adaptive;
        return if is_adaptive { Ok(double()) } else { double().cast(AtomicType::Decimal) };
    }
    let point = numeral.bytes().position(|byte| byte == b'.').unwrap_or(numeral.len());
    match numeral.split_at(point) {
        (whole, fraction) if fraction.bytes().skip(1).all(|digit| digit == b'0') => {
            Atomic::from(Str::copy_of(whole)?).cast(AtomicType::Integer)
        }
        _ => Atomic::from(Str::copy_of(numeral)?).cast(AtomicType::Decimal),
    }
}

#[cold]
pub fn duplicate_key(key: &str) -> Error {
    error!(FOJS0003, "the key {:?} occurs twice in one object", excerpt(key))
}
