//! The machines that compilers build for, and the target of clang that is each one or comes nearest to it.

use crate::project::flags::is_among;

/// A target of clang, with the flags that hide its name where it stands in for another machine.
#[derive(Clone, Copy)]
pub struct Base {
    pub triple: &'static str,
    pub disguise: &'static str,
}

/// `int` has 16 bits in the first two, and nothing is padded in the first.
const EIGHT: Base = Base { triple: "avr", disguise: "-U__AVR__ -U__AVR -UAVR" };
const SIXTEEN: Base = Base { triple: "msp430", disguise: "-U__MSP430__ -UMSP430" };
const LITTLE: Base = Base { triple: "riscv32-unknown-elf", disguise: "-U__riscv -U__riscv_xlen" };
const BIG: Base =
    Base { triple: "powerpc-unknown-eabi", disguise: "-U__powerpc__ -U__POWERPC__ -U__PPC__ -U__ppc__ -U_ARCH_PPC" };
const WIDE: Base = Base { triple: "riscv64-unknown-elf", ..LITTLE };

pub struct StandIn {
    /// Patterns for the machine's names, in triples and in the tables of compilers.
    names: &'static str,
    pub base: Base,
    /// What may differ, although `int` and `long` have the same widths.
    pub difference: &'static str,
    /// The sign of `char` and the macros that GCC has there.
    pub gcc_flags: &'static str,
}

const ALIGNMENT: &str = "the alignment of fields may differ";
const POINTERS: &str = "the size of pointers and the alignment of fields may differ";
const ORDER: &str = "the order of bytes, the size of pointers and the alignment of fields may differ";

const fn stand_in(names: &'static str, base: Base, difference: &'static str, gcc_flags: &'static str) -> StandIn {
    StandIn { names, base, difference, gcc_flags }
}

static STAND_INS: [StandIn; 32] = [
    stand_in("8051 mcs51 ds390 ds400 pic pic14 pic16 pdk*", EIGHT, POINTERS, ""),
    stand_in("z80* z180 ez80* r2k* r3k* r800 sm83 gbz80 tlcs90 mos* 6502 f8", EIGHT, POINTERS, ""),
    stand_in("c51 c251 stm8 hc08 s08 hcs12 m68hc1* sam8", EIGHT, ORDER, "-funsigned-char"),
    stand_in("pic30 c166 maxq cr16* xstormy16 78k ia16", SIXTEEN, POINTERS, ""),
    stand_in("rl78", SIXTEEN, POINTERS, "-funsigned-char -D__RL78__"),
    stand_in("m16c m32c", EIGHT, POINTERS, ""),
    stand_in("h8 h8300*", SIXTEEN, ORDER, "-funsigned-char -D__H8300__"),
    stand_in("c2000 c5500", SIXTEEN, "`char` has 16 bits there, so `sizeof` differs, and `size_t` may", ""),
    stand_in("aarch64_ilp32", LITTLE, ALIGNMENT, "-funsigned-char -D__aarch64__ -D__ILP32__ -D_ILP32"),
    stand_in("aarch64_be_ilp32", BIG, ALIGNMENT, "-funsigned-char -D__aarch64__ -D__ILP32__ -D_ILP32"),
    stand_in("xtensa", LITTLE, ALIGNMENT, "-funsigned-char -D__xtensa__ -D__XTENSA__ -D__XTENSA_EL__"),
    stand_in("nios2", LITTLE, ALIGNMENT, "-fsigned-char -D__nios2__ -D__NIOS2__"),
    stand_in("microblazeel", LITTLE, ALIGNMENT, "-fsigned-char -D__MICROBLAZE__ -D__MICROBLAZEEL__"),
    stand_in("microblaze mb", BIG, ALIGNMENT, "-fsigned-char -D__MICROBLAZE__"),
    stand_in("arc", LITTLE, ALIGNMENT, "-funsigned-char -D__arc__"),
    stand_in("arceb", BIG, ALIGNMENT, "-funsigned-char -D__arc__"),
    stand_in("rx", LITTLE, ALIGNMENT, "-funsigned-char -D__RX__"),
    stand_in("v850* rh850", LITTLE, ALIGNMENT, "-fsigned-char -D__v850__"),
    stand_in("tricore", LITTLE, ALIGNMENT, "-fsigned-char -D__tricore__"),
    stand_in("bfin", LITTLE, ALIGNMENT, "-fsigned-char -D__bfin__"),
    stand_in("sh3 sh4 sh4a", LITTLE, ALIGNMENT, "-fsigned-char -D__sh__"),
    stand_in("sh sh2* sh3eb sh4eb", BIG, ORDER, "-fsigned-char -D__sh__"),
    stand_in("tic6x c6x", LITTLE, "`long` has 40 bits there under the COFF ABI", "-fsigned-char -D__TMS320C6X__"),
    stand_in("pru", LITTLE, "no field is padded there", "-funsigned-char -D__PRU__"),
    stand_in("nds32le cris vax ft32 r32c", LITTLE, ALIGNMENT, "-fsigned-char"),
    stand_in("or1k or32", BIG, ALIGNMENT, "-fsigned-char -D__or1k__"),
    stand_in("avr32", BIG, ALIGNMENT, "-funsigned-char -D__AVR32__"),
    stand_in("s390", BIG, ALIGNMENT, "-funsigned-char -D__s390__"),
    stand_in("hppa hppa1* hppa2*", BIG, ALIGNMENT, "-fsigned-char -D__hppa__"),
    stand_in("lm32 m32r moxie nds32be", BIG, ALIGNMENT, "-fsigned-char"),
    stand_in("alpha*", WIDE, ALIGNMENT, "-fsigned-char -D__alpha__"),
    stand_in("ia64", WIDE, ALIGNMENT, "-fsigned-char -D__ia64__"),
];

/// The architectures that clang knows.
const ARCHITECTURES: &str = "x86_64 amd64 i386 i486 i586 i686 aarch64* arm* thumb* avr msp430 mips* powerpc* ppc* riscv
    riscv32 riscv64 s390x sparc* wasm* loongarch* m68k hexagon bpf* csky";

/// The systems whose C library clang finds by itself.
const HOSTED: [&str; 10] = ["linux", "bsd", "darwin", "macos", "ios", "mingw", "cygwin", "windows", "solaris", "wasi"];

pub fn stand_in_for(name: &str) -> Option<&'static StandIn> {
    STAND_INS.iter().find(|stand_in| is_among(stand_in.names, name))
}

pub fn architecture(triple: &str) -> &str {
    triple.split('-').next().unwrap_or(triple)
}

/// The same for all spellings and versions of one architecture.
pub fn family(triple: &str) -> &str {
    let families = [
        ("aarch64* arm64*", "aarch64"),
        ("arm* thumb*", "arm"),
        ("i386 i486 i586 i686 x86", "x86"),
        ("amd64", "x86_64"),
        ("powerpc ppc", "ppc"),
    ];
    let architecture = architecture(triple);
    families.iter().find(|(names, _)| is_among(names, architecture)).map_or(architecture, |(_, family)| family)
}

pub fn is_known_to_clang(triple: &str) -> bool {
    is_among(ARCHITECTURES, architecture(triple))
}

pub fn is_hosted(triple: &str) -> bool {
    HOSTED.iter().any(|system| triple.contains(system))
}

/// A GCC's triple as clang spells it. One GCC for RISC-V builds for both widths.
pub fn for_clang(triple: &str, words: &[String]) -> String {
    let triple = triple.replace("uclibcgnu", "gnu").replace("uclibc", "gnu");
    let own = architecture(&triple);
    if !own.starts_with("riscv") {
        return triple;
    }
    let mut chosen = if own == "riscv" { "riscv32" } else { own };
    for word in words {
        if is_among("-march=rv32* -mabi=ilp32*", word) {
            chosen = "riscv32";
        } else if is_among("-march=rv64* -mabi=lp64*", word) {
            chosen = "riscv64";
        }
    }
    triple.replacen(own, chosen, 1)
}

/// What GCC does without being asked, where clang does otherwise.
pub fn gcc_defaults(triple: &str) -> String {
    const LONG_INT32: &str = "-D__INT32_TYPE__=long -D__INT_LEAST32_TYPE__=long";
    let architecture = architecture(triple);
    if is_hosted(triple) {
        String::new()
    } else if is_among("arm* thumb*", architecture) && triple.contains("eabi") {
        format!("-fshort-enums -D__USES_INITFINI__ {LONG_INT32}")
    } else if architecture == "riscv32" {
        LONG_INT32.to_owned()
    } else if triple == "msp430-elf" {
        "-funsigned-char".to_owned()
    } else {
        String::new()
    }
}
