//! GF(256), built on x^8+x^4+x^3+x^2+1. Adding is XOR, and α is the byte 2.

/// The number of elements other than zero. Each is a power of α, and α^255 is 1.
pub const ORDER: usize = 255;

/// A made-up logarithm for zero, so large that any sum with it lands on the zeros of [`EXP`].
const LOG_ZERO: usize = 2 * ORDER;

/// Two cycles of the powers of α, so that a sum of logarithms needs no reducing, and then zeros.
static EXP: [u8; 2 * LOG_ZERO + 1] = {
    let mut table = [0; 2 * LOG_ZERO + 1];
    table[0] = 1;
    let mut i = 1;
    while i < LOG_ZERO {
        table[i] = times_alpha(table[i - 1]);
        i += 1;
    }
    table
};

static LOG: [u16; 256] = {
    let mut table = [LOG_ZERO as u16; 256];
    let mut i = 0;
    while i < ORDER {
        table[EXP[i] as usize] = i as u16;
        i += 1;
    }
    table
};

pub const fn times_alpha(a: u8) -> u8 {
    a << 1 ^ if a & 0x80 == 0 { 0 } else { 0x1d }
}

pub fn alpha_to(power: usize) -> u8 {
    EXP[power % ORDER]
}

#[inline]
pub const fn mul(a: u8, b: u8) -> u8 {
    EXP[LOG[a as usize] as usize + LOG[b as usize] as usize]
}

/// `b` must not be zero.
pub fn div(a: u8, b: u8) -> u8 {
    mul(a, EXP[ORDER - usize::from(LOG[usize::from(b)])])
}
