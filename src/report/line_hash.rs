//! GitHub's `primaryLocationLineHash`, which its upload action computes again and compares with ours.

use std::collections::HashMap;

/// A line's hash covers so many UTF-16 units from its start, not counting spaces and tabs.
const WINDOW: usize = 100;
const BASE: u64 = 37;
const END_OF_FILE: u16 = 0xffff;

/// The hash of each line, and how many lines up to it have that hash.
pub fn of_lines(bytes: &[u8]) -> Vec<(u64, u32)> {
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n").replace('\r', "\n").replace([' ', '\t'], "");
    let units: Vec<u16> = text.encode_utf16().chain([END_OF_FILE]).chain([0; WINDOW]).collect();
    let breaks = units.iter().enumerate().filter(|(_, unit)| **unit == u16::from(b'\n'));
    let mut counts = HashMap::new();
    let of_line = |start: usize| {
        let hash = units[start..start + WINDOW]
            .iter()
            .fold(0u64, |hash, &unit| hash.wrapping_mul(BASE).wrapping_add(unit.into()));
        (hash, *counts.entry(hash).and_modify(|count| *count += 1).or_insert(1))
    };
    std::iter::once(0).chain(breaks.map(|(at, _)| at + 1)).map(of_line).collect()
}

#[cfg(test)]
mod tests {
    use super::of_lines;

    /// The expected values are those that github/codeql-action tests its own code with.
    #[test]
    fn agrees_with_github() {
        assert_eq!(of_lines(b""), [(0xc129715d7a2bc9a3, 1)]);
        let hashes = [0x271789c17abda88f, 0x54703d4cd895b18, 0x180aee12dab6264, 0xa23a3dc5e078b07b];
        assert_eq!(of_lines(b" a\r\nb\r  \t\tc\n d"), hashes.map(|hash| (hash, 1)));
        assert_eq!(of_lines("Lorem ipsum dolor sit amet.\n".repeat(10).as_bytes())[5], (0xa7f2ff13bc495cf2, 6));
    }
}
