//! Random numbers, from the SplitMix64 generator. They are not fit for secrets.

use xpath4_xdm::atomic::Timezone;
use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Atomic, Function, Map, Result, Value, budget};

use crate::Context;
use crate::catalog::{record, records};

static NEXT: FunctionType = FunctionType {
    parameters: Shared::Static(&[]),
    result: SequenceType::new(
        ItemType::Record(Shared::Static(&records::RANDOM_NUMBER_GENERATOR_RECORD)),
        Occurrence::One,
    ),
};
static PERMUTE: FunctionType =
    FunctionType { parameters: Shared::Static(&[SequenceType::ANY]), result: SequenceType::ANY };

pub fn random_number_generator(context: &Context, seed: Option<&Atomic>) -> Result<Map> {
    let mut state = State(0);
    match seed {
        Some(seed) => {
            for byte in seed.to_str()?.bytes() {
                budget::tick()?;
                state.absorb(byte.into());
            }
        }
        None => {
            let (seconds, nanoseconds) = context.now().instant(Timezone::UTC);
            state.absorb(seconds as u64);
            state.absorb(nanoseconds.into());
        }
    }
    Ok(generator(state))
}

fn generator(mut state: State) -> Map {
    // A double has 53 bits of precision, so these fractions are exact, evenly spaced and below one.
    let number = (state.draw() >> 11) as f64 / (1_u64 << 53) as f64;
    let shuffler = State(state.draw());
    let next = Function::native(Shared::Static(&NEXT), move |_| Ok(generator(state).into()));
    let permute = Function::native(Shared::Static(&PERMUTE), move |arguments| {
        permute(shuffler, arguments[0].take())
    });
    record(
        &records::RANDOM_NUMBER_GENERATOR_RECORD,
        [("number", number.into()), ("next", next.into()), ("permute", permute.into())],
    )
}

/// Shuffles by the method of Fisher and Yates, which makes each order equally likely.
fn permute(mut state: State, input: Value) -> Result<Value> {
    let mut items = input.to_vec()?;
    for last in (1..items.len()).rev() {
        budget::tick()?;
        // The upper half of the product scales the random word to an index from 0 to `last`.
        let other = (u128::from(state.draw()) * (last as u128 + 1)) >> 64;
        items.swap(last, other as usize);
    }
    Ok(items.into())
}

#[derive(Clone, Copy)]
struct State(u64);

impl State {
    /// Mixes a part of the seed into the state.
    fn absorb(&mut self, word: u64) {
        self.0 = self.draw() ^ word;
    }

    /// Takes one step of SplitMix64, and gives its random word.
    fn draw(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }
}
