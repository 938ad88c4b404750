//! The rules, each with its help written once for `explain`, SARIF and the docs.

use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    SignedOverflow,
    UnsignedWrap,
    InvalidShift,
    DivisionByZero,
    LossyConversion,
    SizeOverflow,
    Precondition,
    Postcondition,
    Invariant,
    Assertion,
    HeapAccess,
}

pub struct RuleInfo {
    pub id: &'static str,
    pub summary: &'static str,
    pub cwes: &'static [u32],
    /// From 0 to 10, as code-scanning dashboards rank it.
    pub security_severity: f32,
    pub description: &'static str,
    pub advice: &'static str,
}

impl Rule {
    pub fn all() -> &'static [Rule] {
        <Rule as clap::ValueEnum>::value_variants()
    }

    pub fn from_id(id: &str) -> Option<Rule> {
        Rule::all().iter().copied().find(|rule| rule.info().id == id)
    }

    pub fn is_default(self) -> bool {
        self != Rule::LossyConversion
    }

    /// Whether the check comes from a contract rather than from C's arithmetic.
    pub fn is_obligation(self) -> bool {
        self >= Rule::Precondition
    }

    /// Whether `ioc` and `wraps` can permit a failure of this rule.
    pub fn is_overflow(self) -> bool {
        matches!(self, Rule::SignedOverflow | Rule::UnsignedWrap)
    }

    pub fn info(self) -> &'static RuleInfo {
        &RULES[self as usize]
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.info().id)
    }
}

static RULES: [RuleInfo; 11] = [
    RuleInfo {
        id: "signed-overflow",
        summary: "Signed arithmetic leaves the range of its type",
        cwes: &[190, 191],
        security_severity: 7.5,
        description: "The exact result of `+`, `-`, `*`, `/`, `%`, `<<`, `++`, `--`, a negation or `abs` does not fit \
            the signed type that C computes it in. That is undefined behaviour, so a compiler may remove the very \
            test that was meant to catch it. Operands narrower than `int` are promoted first, so the product of two \
            `uint16_t` values is signed.",
        advice: "Test the operands first (`if (a > INT_MAX - b)`), compute in a wider type (`(long long)a * b`), or \
            use `ckd_add` and its kin. If callers never pass such values, say so with `requires`.",
    },
    RuleInfo {
        id: "unsigned-wrap",
        summary: "Unsigned arithmetic wraps around",
        cwes: &[190, 191],
        security_severity: 6.5,
        description: "The exact result of `+`, `-`, `*`, `++`, `--` or a negation does not fit its unsigned type. C \
            reduces it modulo the type's size, which is defined but turns a length or a count into a wrong one.",
        advice: "Compare before subtracting (`if (used > cap)`) or multiplying (`if (n > SIZE_MAX / size)`). Where \
            wrapping is meant, as in a hash, put `/*@ wraps @*/` before the statement or the function.",
    },
    RuleInfo {
        id: "invalid-shift",
        summary: "A shift has an invalid count or a negative left operand",
        cwes: &[1335],
        security_severity: 5.5,
        description: "The count of `<<` or `>>` is negative or not below the width of the promoted left operand, or \
            the left operand of `<<` is negative. Each is undefined behaviour, and processors disagree on the result.",
        advice: "Check or mask the count (`n & 31`), and shift unsigned values.",
    },
    RuleInfo {
        id: "division-by-zero",
        summary: "An integer is divided by zero",
        cwes: &[369],
        security_severity: 5.5,
        description: "The right operand of `/` or `%` is zero. That is undefined behaviour, and stops the program on \
            most processors.",
        advice: "Test the divisor first, or state `requires divisor != 0`.",
    },
    RuleInfo {
        id: "lossy-conversion",
        summary: "A conversion changes an integer's value",
        cwes: &[195, 197, 681],
        security_severity: 4.5,
        description: "An implicit conversion between integer types truncates the value or changes its sign, or a \
            floating value is out of the range of the integer type it is converted to. This rule is off unless \
            enabled.",
        advice: "Check the range first. Between integer types, a written cast says that the change is meant.",
    },
    RuleInfo {
        id: "size-overflow",
        summary: "A wrapped or negative value becomes an allocation size or a copy length",
        cwes: &[680],
        security_severity: 8.8,
        description: "A value that wrapped around, or a negative one converted to an unsigned type, reaches the size \
            argument of a function such as `malloc`, `memcpy` or `read`, directly or through a wrapper. The buffer \
            is then smaller than the code believes, or the copy far longer. The rule also covers the product in the \
            size of a variable-length array, in its declaration and in `sizeof(double[n])`.",
        advice: "Reject the operands before computing the size, or let `calloc` or `reallocarray` multiply.",
    },
    RuleInfo {
        id: "precondition",
        summary: "A call does not meet the callee's `requires`",
        cwes: &[],
        security_severity: 6.0,
        description: "No case of the callee's contract covers the arguments and memory at this call. For the C \
            library, this usually means that a buffer is shorter than the length passed with it.",
        advice: "Check the arguments before the call, or pass the requirement on in the caller's own `requires`.",
    },
    RuleInfo {
        id: "postcondition",
        summary: "A function does not keep its `ensures` or `assigns`",
        cwes: &[],
        security_severity: 4.0,
        description: "On some return the `ensures` clause does not hold, or the function writes outside its \
            `assigns` clause. Arithmetic in callers is not proved from a clause that fails.",
        advice: "Correct the code or the clause, or add the loop invariant that the proof lacks.",
    },
    RuleInfo {
        id: "invariant",
        summary: "A loop does not keep its invariant",
        cwes: &[],
        security_severity: 4.0,
        description: "The invariant does not hold when the loop is entered, or an iteration does not restore it. \
            `loop assigns` and a loop's own `requires` and `ensures` fall under this rule too.",
        advice: "An invariant must follow from itself after one iteration, so it may need to say more.",
    },
    RuleInfo {
        id: "assertion",
        summary: "An annotated assertion, a lemma or a predicate's `inv` does not hold",
        cwes: &[],
        security_severity: 4.0,
        description: "The formula of an `assert` annotation can be false where it stands, or a lemma or a \
            predicate's `inv` does not follow from the definitions.",
        advice: "Correct the code or the formula, or state in `requires` the fact that it depends on.",
    },
    RuleInfo {
        id: "heap-access",
        summary: "Memory is used that the contract does not own",
        cwes: &[],
        security_severity: 6.0,
        description: "A function whose contract describes the heap reads, writes or frees through a pointer that \
            may be null, or that no points-to fact or predicate of its precondition covers.",
        advice: "Test the pointer, or add the missing piece of heap to `requires`.",
    },
];
