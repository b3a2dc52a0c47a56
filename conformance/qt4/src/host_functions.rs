//! The one function outside the standard library that cases in scope call.

use xpath4::{Atomic, Compiler, Error, Result, Value};

pub fn declare(compiler: Compiler) -> Compiler {
    compiler.function(
        "Q{http://expath.org/ns/binary}unpack-double",
        "fn(xs:hexBinary, xs:integer) as xs:double",
        unpack_double,
    )
}

/// EXPath's `bin:unpack-double`, with which cases spell a double bit by bit.
fn unpack_double(arguments: &[Value]) -> Result<f64> {
    let (binary, offset) = (Atomic::try_from(&arguments[0])?, usize::try_from(&arguments[1])?);
    let octets = binary.as_bytes().and_then(|octets| octets.get(offset..)?.first_chunk());
    Ok(f64::from_be_bytes(*octets.ok_or_else(|| Error::new("no eight octets at this offset"))?))
}
