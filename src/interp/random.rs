//! glibc's `rand` and `random`, whose results follow from the seed.

const WORDS: usize = 31;
/// Each word is the sum of the oldest one and the one this far back.
const LAG: usize = 3;
/// This many results are dropped after seeding.
const WARM_UP: usize = 310;
const MULTIPLIER: i64 = 16807;
const MODULUS: i64 = 0x7fff_ffff;

#[derive(Clone, Debug)]
pub struct Generator {
    words: [u32; WORDS],
    at: usize,
}

impl Generator {
    pub fn new(seed: u32) -> Generator {
        let mut words = [seed.max(1); WORDS];
        for index in 1..WORDS {
            words[index] = (i64::from(words[index - 1] as i32) * MULTIPLIER).rem_euclid(MODULUS) as u32;
        }
        let mut generator = Generator { words, at: 0 };
        for _ in 0..WARM_UP {
            generator.draw();
        }
        generator
    }

    pub fn draw(&mut self) -> u32 {
        let front = (self.at + LAG) % WORDS;
        self.words[front] = self.words[front].wrapping_add(self.words[self.at]);
        self.at = (self.at + 1) % WORDS;
        self.words[front] >> 1
    }
}
