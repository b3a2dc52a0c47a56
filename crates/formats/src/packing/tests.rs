//! Recognizing and unpacking compressed input.

use std::io::{Read, Write};

use xpath4_xdm::Limit;
use xpath4_xdm::budget::Budget;

use super::*;
use crate::encoding::read_failure;

fn packed(packing: Packing, text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    match packing {
        Packing::Gzip => {
            flate2::write::GzEncoder::new(&mut bytes, Default::default()).write_all(text).unwrap()
        }
        Packing::Bzip2 => {
            bzip2::write::BzEncoder::new(&mut bytes, Default::default()).write_all(text).unwrap()
        }
        Packing::Xz => {
            let mut writer =
                lzma_rust2::XzWriter::new(&mut bytes, lzma_rust2::XzOptions::with_preset(3))
                    .unwrap();
            writer.write_all(text).unwrap();
            writer.finish().unwrap();
        }
        Packing::Zstd => {
            bytes.reserve(zstd_safe::compress_bound(text.len()));
            zstd_safe::compress(&mut bytes, text, 3).unwrap();
        }
    }
    bytes
}

const ALL: [Packing; 4] = [Packing::Gzip, Packing::Bzip2, Packing::Xz, Packing::Zstd];

/// Gives one byte at a time, as a slow pipe may.
struct Drip<'a>(&'a [u8]);

impl Read for Drip<'_> {
    fn read(&mut self, target: &mut [u8]) -> std::io::Result<usize> {
        (&mut self.0).take(1).read(target)
    }
}

fn unpacked(reader: impl Read, cut_short: Option<CutShort>) -> Result<String> {
    std::io::read_to_string(unpack(Peek::new(reader), cut_short)?).map_err(read_failure)
}

#[test]
fn streams_follow_each_other_with_or_without_padding() {
    for packing in ALL {
        let part = |text: &str| packed(packing, text.as_bytes());
        let bytes = [part("one"), part(""), vec![0; 4], part("two"), vec![0; 513]].concat();
        assert_eq!(unpacked(&bytes[..], None).unwrap(), "onetwo", "{packing:?}");
        assert_eq!(unpacked(Drip(&bytes), None).unwrap(), "onetwo", "{packing:?}");
    }
    let skippable = [&b"\x50\x2A\x4D\x18\x02\0\0\0hi"[..], &packed(Packing::Zstd, b"one")].concat();
    assert_eq!(unpacked(&skippable[..], None).unwrap(), "one");
    assert_eq!(unpacked(&b"BZh9,is text"[..], None).unwrap(), "BZh9,is text");
}

#[test]
fn damage_is_an_error_unless_the_start_is_wanted() {
    for packing in ALL {
        let (first, second) = (packed(packing, b"one"), packed(packing, b"two, and more"));
        for (tail, cause) in [(&second[..second.len() - 3], "cut short"), (b"junk", "other bytes")]
        {
            let (bytes, flag) = ([&first, tail].concat(), CutShort::default());
            let error = unpacked(&bytes[..], None).unwrap_err();
            assert!(error.message().contains(cause), "{packing:?}: {error}");
            assert!(
                unpacked(&bytes[..], Some(flag.clone())).unwrap().starts_with("one") && flag.get()
            );
        }
    }
}

#[test]
fn windows_and_endless_padding_are_held_to_the_limits() {
    for packing in [Packing::Xz, Packing::Zstd] {
        let bytes = packed(packing, &vec![b'a'; 3 << 20]);
        let drain = || {
            let mut input = unpack(Peek::new(&bytes[..]), None)?;
            std::io::copy(&mut input, &mut std::io::sink()).map_err(read_failure)
        };
        assert_eq!(Budget::default().with_max_memory(8 << 20).run(drain).unwrap(), 3 << 20);
        let error = Budget::default().with_max_memory(1 << 20).run(drain).unwrap_err();
        assert_eq!(error.limit(), Some(Limit::Memory));
    }
    let endless = std::io::Cursor::new(packed(Packing::Gzip, b"")).chain(std::io::repeat(0));
    let error = Budget::default().with_max_steps(100_000).run(|| unpacked(endless, None));
    assert_eq!(error.unwrap_err().limit(), Some(Limit::Time));
}

#[test]
fn binary_files_are_named() {
    let verdict =
        |bytes: &[u8]| refuse_binary(&mut Peek::new(bytes), None).map_err(|it| it.to_string());
    let tar = [&b"a.xml"[..], &[0; 252], b"ustar"].concat();
    let noise: Vec<u8> = (1..200_u8).map(|byte| byte.wrapping_mul(151)).collect();
    for (bytes, name) in
        [(&b"PK\x03\x04"[..], "zip"), (b"%PDF-1.7", "PDF"), (&tar, "tar"), (&noise, "binary")]
    {
        assert!(verdict(bytes).unwrap_err().contains(name), "{name}");
    }
    for text in [&b"PK,name\n1,2"[..], b"a\x01b\x01c\n1\x012\x013", b"a\0,\0b\0", b""] {
        assert_eq!(verdict(text), Ok(()));
    }
}
