"""C's integer types on a 64-bit Linux."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Integer:
    name: str
    bits: int
    is_signed: bool
    # The length modifier of printf and scanf.
    length: str

    @property
    def low(self) -> int:
        return -(1 << self.bits - 1) if self.is_signed else 0

    @property
    def high(self) -> int:
        return self.low + (1 << self.bits) - 1

    @property
    def promoted(self) -> "Integer":
        return INT if self.bits < 32 else self

    @property
    def conversion(self) -> str:
        return f"%{self.length}{'d' if self.is_signed else 'u'}"

    @property
    def other_sign(self) -> str:
        """The one other integer type, besides the characters, that may name the same object."""
        base = self.name.removeprefix("signed ").removeprefix("unsigned ")
        return f"unsigned {base}" if self.is_signed else f"signed {base}"

    def literal(self, value: int) -> str:
        """A constant of the promoted type."""
        suffix = ("" if self.promoted.is_signed else "u") + ("l" if self.bits == 64 else "")
        if value < 0 and value == self.promoted.low:
            return f"(~{self.promoted.high}{suffix})"
        return f"({value}{suffix})" if value < 0 else f"{value}{suffix}"

    def extremes(self) -> list[int]:
        return [self.high, self.low, 0, 100, -1 if self.is_signed else self.high // 2 + 1]


INT = Integer("int", 32, True, "")
UNSIGNED = Integer("unsigned int", 32, False, "")
LONG = Integer("long", 64, True, "l")
UNSIGNED_LONG = Integer("unsigned long", 64, False, "l")
SHORT = Integer("short", 16, True, "h")
UNSIGNED_SHORT = Integer("unsigned short", 16, False, "h")
SIGNED_CHAR = Integer("signed char", 8, True, "hh")
UNSIGNED_CHAR = Integer("unsigned char", 8, False, "hh")

# Repeats give the weights.
INTEGERS = [INT] * 6 + [UNSIGNED, LONG, UNSIGNED_LONG] * 2 + [SHORT, UNSIGNED_SHORT, SIGNED_CHAR, UNSIGNED_CHAR]
