//! A table of fixed size for results that can be computed again. A new entry displaces an old one.

const BITS: u32 = 14;

pub(super) struct Memo<T>(Vec<Option<([u32; 2], T)>>);

fn slot([a, b]: [u32; 2]) -> usize {
    let key = u64::from(a) << 32 | u64::from(b);
    // Fibonacci hashing: the multiplication mixes all bits of the key into the highest ones.
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BITS)) as usize
}

impl<T: Copy> Memo<T> {
    pub fn new() -> Memo<T> {
        Memo(vec![None; 1 << BITS])
    }

    #[inline]
    pub fn get(&self, key: [u32; 2]) -> Option<T> {
        let (stored, result) = self.0[slot(key)]?;
        (stored == key).then_some(result)
    }

    #[inline]
    pub fn set(&mut self, key: [u32; 2], result: T) -> T {
        self.0[slot(key)] = Some((key, result));
        result
    }

    pub fn clear(&mut self) {
        self.0.fill(None);
    }
}
