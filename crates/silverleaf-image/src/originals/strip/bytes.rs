//! Reads and erases parts of a file whose offsets cannot be trusted.

/// The order of the bytes in a number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Endian {
    Big,
    Little,
}

impl Endian {
    /// The unsigned number in `length` bytes at `offset`. `None` if the file ends before that, or
    /// the number is too large.
    pub(super) fn read(self, bytes: &[u8], offset: usize, length: usize) -> Option<usize> {
        let digits = bytes.get(offset..offset.checked_add(length)?)?;
        match self {
            Self::Big => digits.iter().try_fold(0, append_digit),
            Self::Little => digits.iter().rev().try_fold(0, append_digit),
        }
    }
}

fn append_digit(number: usize, digit: &u8) -> Option<usize> {
    number.checked_mul(256)?.checked_add(usize::from(*digit))
}

/// Overwrites `length` bytes at `offset` with zeros, or as many of them as the file has.
pub(super) fn erase(bytes: &mut [u8], offset: usize, length: usize) {
    for byte in bytes.iter_mut().skip(offset).take(length) {
        *byte = 0;
    }
}
