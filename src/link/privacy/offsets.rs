//! The places in an object at which a pointer can be.

use num_integer::Integer;

/// `start + n * stride` bytes, for any integer `n`. With a stride of zero it is one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Offsets {
    start: i64,
    stride: i64,
}

/// The bytes that one access covers, from any of the offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Area {
    pub at: Offsets,
    pub bytes: i64,
}

/// Larger numbers are not kept, so that no sum here overflows.
const FARTHEST: i64 = 1 << 48;

impl Offsets {
    pub const START: Offsets = Offsets { start: 0, stride: 0 };
    pub const ANYWHERE: Offsets = Offsets { start: 0, stride: 1 };

    fn new(start: i128, stride: i128) -> Offsets {
        let farthest = FARTHEST.unsigned_abs().into();
        if start.unsigned_abs() > farthest || stride.unsigned_abs() > farthest {
            return Offsets::ANYWHERE;
        }
        let stride = stride.abs();
        let start = if stride == 0 { start } else { start.rem_euclid(stride) };
        Offsets { start: start as i64, stride: stride as i64 }
    }

    pub fn exactly(bytes: i128) -> Offsets {
        Offsets::new(bytes, 0)
    }

    pub fn multiples_of(stride: i64) -> Offsets {
        Offsets::new(0, stride.into())
    }

    pub fn is_exact(self) -> bool {
        self.stride == 0
    }

    pub fn plus(self, other: Offsets) -> Offsets {
        Offsets::new((self.start + other.start).into(), self.stride.gcd(&other.stride).into())
    }

    pub fn minus(self, other: Offsets) -> Offsets {
        self.plus(Offsets { start: -other.start, ..other })
    }

    pub fn join(self, other: Offsets) -> Offsets {
        let stride = self.stride.gcd(&other.stride).gcd(&(self.start - other.start));
        Offsets::new(self.start.into(), stride.into())
    }

    /// The least of them that is not below `low`.
    fn first_from(self, low: i64) -> Option<i64> {
        if self.is_exact() {
            return (self.start >= low).then_some(self.start);
        }
        Some(low + (self.start - low).rem_euclid(self.stride))
    }

    /// Whether one of them lies strictly between the two.
    fn has_between(self, low: i64, high: i64) -> bool {
        self.first_from(low + 1).is_some_and(|first| first < high)
    }
}

impl Area {
    pub const EVERYWHERE: Area = Area { at: Offsets::ANYWHERE, bytes: 1 };

    /// With no length, it goes on to the end of the object.
    pub fn new(at: Offsets, bytes: Option<u64>) -> Area {
        match bytes.and_then(|bytes| i64::try_from(bytes).ok()) {
            Some(bytes) if bytes <= FARTHEST => Area { at, bytes },
            _ => Area { at, bytes: 4 * FARTHEST },
        }
    }

    pub fn moved(self, by: Offsets) -> Area {
        Area { at: self.at.plus(by), ..self }
    }

    pub fn overlaps(self, other: Area) -> bool {
        other.at.minus(self.at).has_between(-other.bytes, self.bytes)
    }

    /// Whether it can cover some bytes of the other and leave the rest.
    pub fn splits(self, other: Area) -> bool {
        let distance = other.at.minus(self.at);
        distance.has_between(-other.bytes, 0) || distance.has_between(self.bytes - other.bytes, self.bytes)
    }

    /// Whether the two are the same bytes wherever they overlap.
    pub fn lines_up_with(self, other: Area) -> bool {
        self.bytes == other.bytes && !self.splits(other)
    }

    /// Where an area that overlaps this one can start, counted from the start of this one.
    pub fn position_of(self, inner: Area) -> Offsets {
        let distance = inner.at.minus(self.at);
        match distance.first_from(1 - inner.bytes) {
            Some(first) if first + distance.stride >= self.bytes => Offsets::exactly(first.into()),
            _ => distance,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Area, Offsets};

    fn samples() -> Vec<Area> {
        let mut all = Vec::new();
        for stride in [0, 1, 4, 6] {
            for start in -2..6 {
                for bytes in [1, 2, 4, 8] {
                    all.push(Area { at: Offsets::new(start, stride), bytes });
                }
            }
        }
        all
    }

    fn places(at: Offsets) -> impl Iterator<Item = i64> {
        (-14..=14).map(move |n| at.start + n * at.stride)
    }

    #[test]
    fn areas_agree_with_their_bytes() {
        for a in samples() {
            for b in samples() {
                let mut overlaps = false;
                let mut splits = false;
                for x in places(a.at) {
                    for y in places(b.at) {
                        let shared = (x + a.bytes).min(y + b.bytes) - x.max(y);
                        if shared > 0 && !(overlaps && splits) {
                            let position = a.position_of(b);
                            assert_eq!(position.join(Offsets::exactly((y - x).into())), position);
                            overlaps = true;
                            splits |= shared < b.bytes;
                        }
                    }
                }
                assert_eq!(a.overlaps(b), overlaps, "{a:?} {b:?}");
                assert_eq!(a.splits(b), splits, "{a:?} {b:?}");
            }
        }
    }
}
