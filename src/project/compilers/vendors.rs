//! The compilers that are known by name.

use super::Fast;
use super::dialects::{ARMCC, Dialect, GNU, IAR, KEIL, MICROCHIP, MSVC, Rules, SDCC, TI};

pub struct Vendor {
    pub names: &'static str,
    pub dialect: &'static Dialect,
    /// A triple of clang, or the name of a machine that has a stand-in. Empty for the host.
    pub machine: &'static str,
    /// What it does without being asked.
    pub defaults: &'static str,
    /// They come before those of its dialect.
    pub rules: Rules,
    pub fast: Fast,
    /// Whether it defines `__GNUC__`, and assumes C's aliasing rules.
    pub is_gnu: bool,
}

const fn gnu(names: &'static str, machine: &'static str, defaults: &'static str) -> Vendor {
    Vendor { names, dialect: &GNU, machine, defaults, rules: &[], fast: Fast::Least, is_gnu: true }
}

const fn own(names: &'static str, dialect: &'static Dialect, machine: &'static str, defaults: &'static str) -> Vendor {
    Vendor { dialect, is_gnu: false, ..gnu(names, machine, defaults) }
}

/// GCC or clang, with or without a triple before its name.
pub static PLAIN: Vendor = gnu("", "", "");
/// Any of IAR's that has no row of its own. Its name is `icc` and that of the machine.
pub static OTHER_IAR: Vendor = own("", &IAR, "", "");
pub const IAR_DEFAULTS: &str = "-D__IAR_SYSTEMS_ICC__=9 -funsigned-char -fshort-enums";

const IAR_ARM: Rules = &[
    ("--cpu=Cortex-M0+", "-mcpu=cortex-m0plus"),
    ("--cpu=Cortex-M4F", "-mcpu=cortex-m4 -D__ARMVFP__"),
    ("--cpu=*", "-mcpu={lower}"),
    ("--fpu=None --fpu=none --arm --cpu_mode=arm --cpu_mode=a", ""),
    ("--fpu=*", "-mfloat-abi=softfp -D__ARMVFP__"),
    ("--thumb --cpu_mode=thumb --cpu_mode=t", "-mthumb"),
    ("--endian=big --endian=b", "-mbig-endian -D__LITTLE_ENDIAN__=0"),
    ("--abi=ilp32", "machine:aarch64_ilp32"),
    ("--aarch64 --abi=lp64 --cpu_mode=A64", "machine:aarch64-none-elf"),
];
const IAR_RISCV: Rules =
    &[("--core=RV64*", "machine:riscv64-unknown-elf -march=rv64{lower}"), ("--core=*", "-march={lower}")];
const XC8: Rules = &[
    ("-mcpu=AT* -mcpu=at*", "machine:avr -mmcu=at{lower} -fno-short-enums -fgnuc-version=5.4"),
    ("-mcpu=AVR* -mcpu=avr*", "machine:avr -mmcu=avr{lower} -fno-short-enums -fgnuc-version=5.4"),
    ("-mcpu=18* --chip=18* --CHIP=18*", "-D_PIC18 -D_18{upper} -D__18{upper}"),
    ("-mcpu=* --chip=* --CHIP=*", "-D_{upper} -D__{upper}"),
    ("-fshort-double", ""),
];
const XC16: Rules = &[("-mcpu=24*", "-D__PIC24{upper}__"), ("-mcpu=*", "-D__dsPIC{upper}__")];
/// The attribute for handlers means something else on the machine that stands in.
const XC16_DEFAULTS: &str = "-D__XC -D__XC__ -D__XC16 -D__XC16__ -D__C30__ -Dinterrupt=used -D__interrupt__=used";
const XC32: Rules = &[
    ("-mprocessor=32M*", "-D__32M{upper}__"),
    ("-mprocessor=AT* -mprocessor=at*", "machine:arm-none-eabi -U__PIC32M -D__PIC32C -D__{upper}__ -D__AT{upper}__"),
    ("-mprocessor=32C*", "machine:arm-none-eabi -U__PIC32M -D__PIC32C -D__PIC32C{upper}__"),
];
const TI_ARM: Rules = &[
    ("-me --little_endian --endian=little", "-mlittle-endian -U__big_endian__ -D__little_endian__"),
    ("--endian=big --code_state=32", ""),
    ("--code_state=16 -mt", "-mthumb"),
    ("-mv7M* --silicon_version=7M*", "-mcpu=cortex-m{} -D__TI_ARM_V7M{}__"),
    ("-mv7R* --silicon_version=7R*", "-mcpu=cortex-r{} -D__TI_ARM_V7R{}__"),
];
const TI_430: Rules = &[
    ("-vmsp --silicon_version=msp --data_model=small --code_model=small", ""),
    ("-vmspx --silicon_version=mspx", "-D__MSP430X__"),
];
const EMSCRIPTEN: Rules = &[
    ("-sMEMORY64=0", ""),
    ("-sMEMORY64* MEMORY64 MEMORY64=1 MEMORY64=2 -m64", "machine:wasm64-unknown-emscripten"),
    ("-pthread -sUSE_PTHREADS -sUSE_PTHREADS=1 USE_PTHREADS=1", "-pthread -D__EMSCRIPTEN_SHARED_MEMORY__"),
    // The other settings are for the linker, or fetch a library.
    ("-sA* -sD* -sE* -sF* -sI* -sM* -sN* -sS* -sT* -sU* -sW*", ""),
];

pub static VENDORS: [Vendor; 24] = [
    Vendor { fast: Fast::IntFrom16, ..own("cl icl", &MSVC, "x86_64-pc-windows-msvc", "") },
    Vendor { fast: Fast::IntFrom16, dialect: &MSVC, ..gnu("clang-cl icx-cl", "x86_64-pc-windows-msvc", "") },
    Vendor { rules: IAR_ARM, fast: Fast::Int, ..own("iccarm", &IAR, "arm-none-eabi", "") },
    Vendor { rules: IAR_RISCV, fast: Fast::Int, ..own("iccriscv", &IAR, "riscv32-unknown-elf", "") },
    own("iccavr", &IAR, "avr", "-U__AVR__ -U__AVR -UAVR"),
    Vendor { rules: &[("--data_model=small", "")], ..own("icc430", &IAR, "msp430", "-U__MSP430__ -UMSP430") },
    own("icccf", &IAR, "m68k-elf", ""),
    own("sdcc", &SDCC, "mcs51", "-D__SDCC -DSDCC -D__SDCC_mcs51 -funsigned-char -fshort-enums -funsigned-bitfields"),
    Vendor {
        fast: Fast::Int,
        ..own(
            "armcc",
            &ARMCC,
            "arm-none-eabi",
            "-D__CC_ARM -D__ARMCC_VERSION=5060960 -fshort-enums -fshort-wchar -funsigned-bitfields",
        )
    },
    Vendor { fast: Fast::Int, ..gnu("armclang", "arm-arm-none-eabi", "-D__ARMCC_VERSION=6190000") },
    own("c51 cx51", &KEIL, "c51", "-D__C51__ -D__KEIL__ -fshort-enums"),
    own("c251", &KEIL, "c251", "-D__C251__ -D__KEIL__"),
    own("c166", &KEIL, "c166", "-D__C166__ -D__KEIL__"),
    Vendor {
        rules: XC8,
        ..own(
            "xc8 xc8-cc picc picc18",
            &MICROCHIP,
            "pic",
            "-D__XC -D__XC8 -D__XC8__ -funsigned-char -fshort-enums -D__interrupt(...)=__attribute__((used))",
        )
    },
    Vendor {
        rules: XC16,
        dialect: &MICROCHIP,
        fast: Fast::Int,
        ..gnu("xc16-gcc xc16-cc xc-dsc-gcc pic30-gcc", "pic30", XC16_DEFAULTS)
    },
    Vendor {
        rules: XC32,
        dialect: &MICROCHIP,
        fast: Fast::Int,
        ..gnu("xc32-gcc pic32-gcc", "mipsel-unknown-elf", "-D__XC -D__XC__ -D__XC32 -D__XC32__ -D__PIC32__ -D__PIC32M")
    },
    Vendor { rules: TI_430, fast: Fast::Int, ..own("cl430", &TI, "msp430", "-funsigned-char") },
    Vendor {
        rules: &[("-v28 -ml -mt --silicon_version=28 --large_memory_model --unified_memory", "")],
        ..own("cl2000", &TI, "c2000", "-D__TMS320C2000__ -D__TMS320C28XX__")
    },
    own("cl55", &TI, "c5500", "-D__TMS320C55X__"),
    Vendor { fast: Fast::Int, ..own("cl6x", &TI, "c6x", "-D__TMS320C6X__ -D_TMS320C6X -fsigned-char") },
    Vendor { fast: Fast::Int, ..own("clpru", &TI, "pru", "-D__PRU__ -funsigned-char -fpack-struct") },
    Vendor {
        rules: TI_ARM,
        fast: Fast::Int,
        ..own("armcl cl470", &TI, "armeb-none-eabi", "-D__TI_ARM__ -D__big_endian__ -fshort-enums -fshort-wchar")
    },
    Vendor { fast: Fast::Int, ..gnu("tiarmclang", "arm-ti-none-eabi", "-D__ti__ -D__ti_version__ -fshort-enums") },
    Vendor {
        rules: EMSCRIPTEN,
        fast: Fast::IntFrom16,
        ..gnu("emcc em++", "wasm32-unknown-emscripten", "-DEMSCRIPTEN")
    },
];
pub const TI_DEFAULTS: &str = "-D__TI_COMPILER_VERSION__=20002000";
