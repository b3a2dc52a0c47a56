//! Building maps and arrays.
//!
//! The members of all open containers gather on one stack, so each container's vector is allocated
//! once, at its exact size.

use xpath4_xdm::Handle;
use xpath4_xdm::atomic::{Decimal, parse_double};
use xpath4_xdm::budget::Charge;
use xpath4_xdm::map::Keys;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Array, Atomic, AtomicType, Error, Map, Result, Str, Value, error};

use super::parser::Handler;
use super::shapes::{ShapeId, Shapes};
use super::{Duplicates, NumberFormat, Options};
use crate::short_strings;

/// A container with more members than this takes over the stack instead of copying from it.
const LARGEST_COPIED: usize = 4096;

pub struct ValueBuilder<'a> {
    options: &'a Options,
    /// The members of all open containers.
    members: Vec<Value>,
    /// Where the members of each open container start.
    starts: Vec<usize>,
    objects: Vec<OpenObject>,
    shapes: Shapes,
    /// The shape so far of the object that encloses the newest one, from which that one's first key
    /// is guessed.
    outer: ShapeId,
    repeated_key: Option<String>,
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
    pub fn new(options: &'a Options, shapes: Shapes) -> ValueBuilder<'a> {
        let (members, starts, objects, repeated_key, charge) = Default::default();
        let outer = ShapeId::EMPTY;
        ValueBuilder { options, members, starts, objects, shapes, outer, repeated_key, charge }
    }

    pub fn into_shapes(self) -> Shapes {
        self.shapes
    }

    /// The value that has just ended.
    pub fn take(&mut self) -> Value {
        self.members.pop().unwrap_or_default()
    }

    #[inline(always)]
    fn make_room(&mut self) -> Result<()> {
        if self.members.len() == self.members.capacity() { self.charge_stacks() } else { Ok(()) }
    }

    #[inline(always)]
    fn push(&mut self, value: impl Into<Value>) -> Result<()> {
        self.make_room()?;
        // Unlike `push`, this makes the value in its place, and not on the stack first.
        self.members.extend(std::iter::once_with(|| value.into()));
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

    /// Takes the members of the innermost container off the stack.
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
                (Some(_), Duplicates::UseFirst) => self.repeated_key = Some(excerpt(key).into()),
                (Some(_), _) => {}
            }
        }
        Ok(())
    }
}

impl Handler for ValueBuilder<'_> {
    #[inline]
    fn start_object(&mut self) -> Result<()> {
        self.outer = match self.objects.last() {
            Some(OpenObject::Shaped(outer)) => *outer,
            _ => ShapeId::EMPTY,
        };
        self.objects.push(OpenObject::Shaped(ShapeId::EMPTY));
        self.open()
    }

    #[inline]
    fn key(&mut self, key: &str) -> Result<()> {
        if let Some(OpenObject::Shaped(shape)) = self.objects.last_mut()
            && let Some(next) = self.shapes.extend(*shape, key, self.outer)
        {
            *shape = next;
            return Ok(());
        }
        self.irregular_key(key)
    }

    #[inline]
    fn repeated_key(&mut self) -> Option<String> {
        // This runs for each key, and `take` alone would write each time.
        self.repeated_key.take_if(|_| true)
    }

    #[inline]
    fn end_object(&mut self) -> Result<()> {
        self.settle_duplicate();
        let keys = match self.objects.pop() {
            Some(OpenObject::Shaped(shape)) => self.shapes.shared_keys(shape),
            Some(OpenObject::Irregular(object)) => Handle::new(object.keys),
            None => Handle::default(),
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
        if text.len() > short_strings::SHORT {
            return self.push(Str::copy_of(text)?);
        }
        self.make_room()?;
        short_strings::push_short(&mut self.members, text, AtomicType::String)
    }

    #[inline]
    fn number(&mut self, numeral: &str) -> Result<()> {
        let format = self.options.number_format;
        match (format != NumberFormat::Double).then(|| short_number(numeral)).flatten() {
            Some((mantissa, 0)) => self.push(mantissa),
            Some((mantissa, scale)) => self.push(Atomic::Decimal(Decimal::new(mantissa, scale))),
            None => self.push(number(numeral, format)?),
        }
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        self.push(value)
    }

    fn null(&mut self) -> Result<()> {
        self.push(self.options.null.clone())
    }
}

/// The digits and the scale of a numeral that is short and has no exponent, as nearly all do.
/// Zeros at the end of the fraction are left out.
#[inline]
fn short_number(numeral: &str) -> Option<(i64, u32)> {
    const MOST_DIGITS: usize = 18;
    let digits = numeral.strip_prefix('-').unwrap_or(numeral);
    if digits.len() > MOST_DIGITS {
        return None;
    }
    let (mut mantissa, mut scale) = (0, 0);
    for (index, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + i64::from(byte - b'0'),
            b'.' => scale = (digits.len() - index - 1) as u32,
            _ => return None,
        }
    }
    while scale > 0 && mantissa % 10 == 0 {
        (mantissa, scale) = (mantissa / 10, scale - 1);
    }
    Some((if digits.len() < numeral.len() { -mantissa } else { mantissa }, scale))
}

fn number(numeral: &str, format: NumberFormat) -> Result<Atomic> {
    let double = || Atomic::Double(parse_double(numeral).unwrap_or(f64::NAN));
    if format == NumberFormat::Double || !numeral.ends_with(|c: char| c.is_ascii_digit()) {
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
