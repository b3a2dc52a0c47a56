//! Checksums and digests.

use sha2::Digest;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Atomic, AtomicType, Result, Value, bail, budget};

use crate::Context;

/// This many octets are hashed between two checks of the budget.
const CHUNK: usize = 64 << 10;

pub fn hash(
    _: &Context,
    value: Option<&Atomic>,
    algorithm: Option<&str>,
    _options: &Value,
) -> Result<Option<Atomic>> {
    let octets: &[u8] = match value {
        Some(Atomic::Binary(octets, _)) => octets,
        Some(text) => text.as_str().unwrap_or_default().as_bytes(),
        None => return Ok(None),
    };
    let algorithm = excerpt(algorithm.unwrap_or("MD5").trim_matches(is_whitespace));
    let hashed = match algorithm.to_uppercase().as_str() {
        "MD5" => digest::<md5::Md5>(octets)?,
        "SHA-1" => digest::<sha1::Sha1>(octets)?,
        "SHA-256" => digest::<sha2::Sha256>(octets)?,
        "SHA-384" => digest::<sha2::Sha384>(octets)?,
        "SHA-512" => digest::<sha2::Sha512>(octets)?,
        "BLAKE3" => {
            let mut hasher = blake3::Hasher::new();
            feed(octets, |chunk| _ = hasher.update(chunk))?;
            hasher.finalize().as_bytes().to_vec()
        }
        "CRC-32" => {
            let mut hasher = crc32fast::Hasher::new();
            feed(octets, |chunk| hasher.update(chunk))?;
            hasher.finalize().to_be_bytes().to_vec()
        }
        _ => bail!(
            FOHA0001,
            "expected MD5, SHA-1, SHA-256, SHA-384, SHA-512, BLAKE3 or CRC-32, found {algorithm:?}"
        ),
    };
    Ok(Some(Atomic::binary(hashed, AtomicType::HexBinary)))
}

fn digest<D: Digest>(octets: &[u8]) -> Result<Vec<u8>> {
    let mut hasher = D::new();
    feed(octets, |chunk| hasher.update(chunk))?;
    Ok(hasher.finalize().to_vec())
}

fn feed(octets: &[u8], mut update: impl FnMut(&[u8])) -> Result<()> {
    octets.chunks(CHUNK).try_for_each(|chunk| {
        update(chunk);
        budget::spend(chunk.len() / 16)
    })
}
