//! Values in a stream of bytes: each is its length, in eight bytes, and its postcard encoding.

use std::io::{self, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Writes one value.
pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write_bytes(out, &postcard::to_stdvec(value).map_err(io::Error::other)?)
}

/// Reads one value.
pub fn read<T: DeserializeOwned>(input: &mut dyn Read) -> io::Result<T> {
    postcard::from_bytes(&read_bytes(input)?).map_err(io::Error::other)
}

pub fn write_bytes(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(&(bytes.len() as u64).to_le_bytes())?;
    out.write_all(bytes)
}

pub fn read_bytes(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let (mut len, mut bytes) = ([0; 8], Vec::new());
    input.read_exact(&mut len)?;
    let len = u64::from_le_bytes(len);
    match input.take(len).read_to_end(&mut bytes)? as u64 == len {
        true => Ok(bytes),
        false => Err(io::ErrorKind::UnexpectedEof.into()),
    }
}
