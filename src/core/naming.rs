//! What attributes, pragmas and assembly say of a unit's names, beyond what its C code shows.

use super::{Deserialize, Serialize, Sym};
use std::collections::BTreeSet;

/// A way in which a function is called, or a variable reached, that no scanned C code shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum HiddenUse {
    /// The loader runs it before `main`. Of a variable: it runs the functions in it.
    AtStart,
    /// The same, after `main`.
    AtExit,
    /// It is there for outside code, as `used` and `interrupt` say.
    Kept,
    /// It stands in for a function that the C library or the compiler calls.
    ByLibrary,
    /// Inline assembly names it.
    ByAssembly,
    /// Other code may use it once the program runs.
    Possible,
    /// Nothing is known: other code may use it at any time, also before `main`.
    Unknown,
}

/// A name that stands for another one's function or variable.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SecondName {
    pub name: Sym,
    pub target: Sym,
    pub is_external: bool,
    /// Another definition of the name may replace it.
    pub is_weak: bool,
}

/// As much of a variable's type as all its declarations must agree on. `None` agrees with anything.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Shape {
    /// A hash of the type, or for an array, of the type of its elements.
    pub element: Option<u64>,
    pub bytes: Option<u64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Naming {
    pub second_names: Vec<SecondName>,
    pub hidden_uses: BTreeSet<(Sym, HiddenUse)>,
    /// The names that may stand for any function, or for any memory that outside code can reach.
    pub unplaced: BTreeSet<Sym>,
    /// The words of assembly outside functions, which can define any of them.
    pub in_file_assembly: BTreeSet<Sym>,
    /// The variables that the unit puts in sections of its own.
    pub in_sections: BTreeSet<Sym>,
    /// The variables whose definitions here yield to any other.
    pub weak_variables: BTreeSet<Sym>,
    /// One for each declared variable with static storage.
    pub shapes: Vec<(Sym, Shape)>,
    /// Whether some inline assembly looks as if it calls a function.
    pub assembly_calls: bool,
    /// Whether a pointer to a function is made of something that is not one.
    pub forges_functions: bool,
    /// `-fcommon`
    pub has_common: bool,
}

impl Naming {
    pub fn add_use(&mut self, sym: Sym, how: HiddenUse) {
        self.hidden_uses.insert((sym, how));
    }

    /// The names that are used in one of these ways.
    pub fn used(&self, ways: &[HiddenUse]) -> Vec<Sym> {
        self.hidden_uses.iter().filter(|(_, how)| ways.contains(how)).map(|(sym, _)| *sym).collect()
    }

    /// Second names are left out, since linking resolves them first.
    pub fn absorb(&mut self, other: Naming) {
        self.hidden_uses.extend(other.hidden_uses);
        self.unplaced.extend(other.unplaced);
        self.in_file_assembly.extend(other.in_file_assembly);
        self.in_sections.extend(other.in_sections);
        self.shapes.extend(other.shapes);
        self.assembly_calls |= other.assembly_calls;
        self.forges_functions |= other.forges_functions;
    }

    pub fn rename(&mut self, renamed: impl Fn(Sym) -> Sym) {
        self.hidden_uses = self.hidden_uses.iter().map(|&(sym, how)| (renamed(sym), how)).collect();
        for set in [&mut self.unplaced, &mut self.in_file_assembly, &mut self.in_sections, &mut self.weak_variables] {
            *set = set.iter().map(|&sym| renamed(sym)).collect();
        }
        for (sym, _) in &mut self.shapes {
            *sym = renamed(*sym);
        }
    }
}
