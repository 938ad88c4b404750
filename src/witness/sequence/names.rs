//! What the names of functions, parameters and fields suggest.

/// Words for setting up a struct, from the surest. A struct with an `init` is not ready after `start` alone.
const SETTING_UP: [&[&str]; 3] =
    [&["init", "initialise", "initialize", "create", "new"], &["setup", "mount", "open"], &["begin", "start", "reset"]];
const TEARING_DOWN: [&str; 16] = [
    "cleanup", "close", "deinit", "del", "delete", "destroy", "dispose", "done", "end", "final", "finalize", "fini",
    "free", "release", "unmount", "unref",
];
const LENGTHS: [&str; 9] = ["avail", "bytes", "cap", "capacity", "count", "len", "length", "size", "sz"];

/// In lowercase, split at underscores, digits and capitals.
pub fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut is_after_lowercase = false;
    for letter in name.chars() {
        if !letter.is_alphabetic() || letter.is_uppercase() && is_after_lowercase {
            words.push(String::new());
        }
        is_after_lowercase = letter.is_lowercase();
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphabetic()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// A prefix often runs into the word, as in `gzopen`.
fn has_word(name: &str, listed: &[&str]) -> bool {
    const SHORTEST_JOINED: usize = 4;
    let matches = |word: &str, known: &str| word == known || known.len() >= SHORTEST_JOINED && word.ends_with(known);
    words(name).iter().any(|word| listed.iter().any(|known| matches(word, known)))
}

/// Lower for a name that more surely sets something up.
pub fn setting_up_rank(name: &str) -> Option<usize> {
    SETTING_UP.iter().position(|listed| has_word(name, listed)).filter(|_| !tears_down(name))
}

pub fn tears_down(name: &str) -> bool {
    has_word(name, &TEARING_DOWN) || has_word(name, &["uninit"])
}

pub fn is_length(name: &str) -> bool {
    name == "n" || words(name).iter().any(|word| LENGTHS.iter().any(|length| word.ends_with(length)))
}

/// A string needs no length, so a name like `header_size` after one is more likely about something else.
pub fn is_string_length(name: &str) -> bool {
    is_length(name) && (words(name).len() == 1 || name.to_lowercase().contains("len"))
}

/// Streams that share a struct with their users have them set `next_in` and `avail_in`, and the like.
pub fn is_stream_field(name: &str) -> bool {
    matches!(name.split_once('_'), Some(("next" | "avail", "in" | "out")))
}

/// How many words two names start with alike.
pub fn shared_words(a: &str, b: &str) -> usize {
    words(a).into_iter().zip(words(b)).take_while(|(a, b)| a == b).count()
}
