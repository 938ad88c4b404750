//! What the flags of GCC and clang do. Each list is of patterns: a flag, or the start of one and `*`.

/// Followed by a folder.
pub const FOLDER_FLAGS: [&str; 6] = ["-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot"];
/// Followed by a file, which is looked for in the include folders too.
pub const FILE_FLAGS: [&str; 2] = ["-include", "-imacros"];
/// Followed by some other word.
pub const WORD_FLAGS: [&str; 6] = ["-D", "-U", "-target", "--target", "-arch", "--std"];

/// GCC's long names.
pub const SYNONYMS: [(&str, &str); 12] = [
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("-isystem-after", "-idirafter"),
    ("--no-standard-includes", "-nostdinc"),
    ("--ansi", "-ansi"),
    ("--trigraphs", "-trigraphs"),
    ("--optimize", "-O"),
    ("-pthreads", "-pthread"),
];

/// Kept as they are.
pub const KEPT: &str = "-ansi -m16 -m32 -m64 -mx32 -pthread -nostdinc -nostdlibinc -nobuiltininc -undef -trigraphs
    -ffreestanding -fhosted -O -O0 -O1 -O2 -O3 -Os -Oz -Og -Ofast -fpack-struct=* -fgnuc-version=*
    -fms-compatibility-version=* -fmsc-version=* -fstrict-flex-arrays=* -fstack-protector-all
    -fstack-protector-strong";

/// Kept as `-fNAME` and as `-fno-NAME`.
pub const KEPT_SWITCHES: &str = "signed-char unsigned-char wrapv strict-aliasing strict-overflow short-enums
    short-wchar pack-struct common builtin gnu89-inline ms-extensions ms-compatibility declspec asm gnu-keywords blocks
    dollars-in-identifiers fast-math finite-math-only math-errno inline exceptions stack-protector pic PIC pie PIE";

/// They choose a processor or its conventions, and are kept if clang has them for the target.
pub const MACHINE: &str = "-m* -EB -EL -fcf-protection*";
/// These only look like such flags.
pub const NOT_MACHINE: &str = "-module* -mllvm* -mmlir* -migrate* -main* -multi*";

/// What to give clang in place of a flag.
pub const REPLACED: [(&str, &str); 8] = [
    ("-O4 -O5 -O6 -O7 -O8 -O9", "-O3"),
    ("-fplan9-extensions", "-fms-extensions"),
    ("-fstrict-flex-arrays", "-fstrict-flex-arrays=3"),
    ("-mabi=aapcs-linux", "-mabi=aapcs-linux -fno-short-enums"),
    ("-mabi=apcs-gnu -mabi=atpcs", "-mabi=apcs-gnu -fno-short-enums"),
    ("-mbig", "-mbig-endian"),
    ("-mlittle", "-mlittle-endian"),
    // Clang would give the loops under its pragmas in a form that is not read.
    ("-fopenmp -fopenmp=*", "-D_OPENMP=201511"),
];

/// The macros that GCC defines for `-fsanitize=`.
pub const SANITIZER_MACROS: [(&str, &str); 4] = [
    ("address", "-D__SANITIZE_ADDRESS__"),
    ("kernel-address", "-D__SANITIZE_ADDRESS__"),
    ("hwaddress", "-D__SANITIZE_HWADDRESS__"),
    ("thread", "-D__SANITIZE_THREAD__"),
];

pub const UNSIGNED_BITFIELDS: &str = "-funsigned-bitfields -fno-signed-bitfields";
pub const SIGNED_BITFIELDS: &str = "-fsigned-bitfields -fno-unsigned-bitfields";

/// What clang cannot be told.
pub const INEXPRESSIBLE: [(&str, &str); 9] = [
    (UNSIGNED_BITFIELDS, "plain bit-fields are unsigned"),
    ("-mint8", "`int` has 8 bits"),
    ("-mshort -mint16", "`int` has 16 bits"),
    ("-mint32", "`int` has 32 bits"),
    ("-mlong32 -mlong64", "`long` has another width"),
    ("-mlarge -mlarge-arrays", "`size_t` is wider"),
    ("-fshort-double -fsingle-precision-constant", "floating values are narrower"),
    ("-fsso-struct=*", "fields have another byte order"),
    ("-fopenmp -fopenmp=* -fopenacc", "pragmas run code in parallel"),
];

/// They change no type, layout or macro, and neither does the next word.
pub const IRRELEVANT_WITH_OPERAND: &str = "-o -x -MF -MT -MQ -MJ -Xlinker -Xassembler -Xanalyzer -mllvm -include-pch
    --param -L -l -B -T -u -z -e -G -aux-info -dumpbase -dumpbase-ext -dumpdir -framework -mthread-model
    --serialize-diagnostics -dependency-file -index-store-path -gcc-toolchain";

/// They change no type, layout or macro.
pub const IRRELEVANT: &str = "- -- -c -S -E -P -C -H -v -w -s -r -p -pg -o* -x* -W* -g* -M* -L* -l* -B* -T* -G* -Q* -R*
    -pipe -pedantic* --pedantic* -static* -shared* -pie -no-pie -rdynamic -nostdlib -nostartfiles -nodefaultlibs
    -save-temps* --save-temps* --coverage -coverage --param=* --verbose --debug --compile --output=* -emit-llvm
    -no-canonical-prefixes -canonical-prefixes -integrated-as -no-integrated-as -no-integrated-cpp -nostdinc++
    -stdlib=* -rtlib=* --rtlib=* --unwindlib=* --gcc-toolchain=* --driver-mode=* --start-no-unused-arguments
    --end-no-unused-arguments -finput-charset=UTF-8 -finput-charset=utf-8 -fexec-charset=UTF-8 -fexec-charset=utf-8
    -specs=nano.specs --specs=nano.specs -specs=nosys.specs --specs=nosys.specs -specs=rdimon.specs
    --specs=rdimon.specs -specs=/usr/lib/rpm/* -specs=/usr/share/dpkg/*
    -mtune=* -mthumb-interwork -mno-thumb-interwork -mlong-calls -mno-long-calls -mlongcalls -mno-longcalls
    -mtext-section-literals -mrelax -mno-relax -mcall-prologues -msave-restore -mno-save-restore -msmall-data-limit=*
    -mred-zone -mno-red-zone -momit-leaf-frame-pointer -mno-omit-leaf-frame-pointer -mindirect-branch*
    -mfunction-return=* -mretpoline* -mharden-sls=* -mfentry -mrecord-mcount -mnop-mcount -mskip-rax-setup
    -mstackrealign -mpreferred-stack-boundary=* -mincoming-stack-boundary=* -mstack-protector-guard* -mtls-dialect=*
    -maccumulate-outgoing-args -mvzeroupper -mno-vzeroupper -mprefer-vector-width=* -moutline* -mno-outline*
    -mfix-* -mno-fix-* -mapcs-frame -mno-sched-prolog -mpoke-function-name -mslow-flash-data -mword-relocations
    -mtp=* -meabi -msdata* -mno-sdata -mgpopt -mno-gpopt -mabicalls -mno-abicalls -mplt -mthreads -mwindows -mconsole
    -mhwmult=* -mcode-region=* -mdisable-hardware-atomics -mno-fp-ret-in-387";

/// The same, as `-fNAME` and as `-fno-NAME`.
pub const IRRELEVANT_SWITCHES: &str = "
    addrsig aggressive-loop-optimizations align-* allow-store-data-races analyzer* ansi-escape-codes associative-math
    asynchronous-unwind-tables branch-* builtin-* caller-saves callgraph-info* canonical-system-headers
    caret-diagnostics code-hoisting color-diagnostics compare-debug* conserve-stack coverage-* crash-diagnostics*
    cse-* cx-limited-range cyclomatic-complexity data-sections dce debug-* defer-pop delete-null-pointer-checks
    devirtualize* diagnostics-* dse dump-* dwarf* eliminate-unused-* emit-class-debug-always error-limit=*
    excess-precision=* expensive-optimizations fat-lto-objects file-prefix-map=* fixed-r* fixed-x* float-store
    fp-contract=* function-sections gcse* graphite* guess-branch-probability ident if-conversion* inline-*
    instrument-functions* integrated-* ipa-* ira-* isolate-erroneous-paths-* ivopts jump-tables keep-* lax-vector-*
    lifetime-dse live-patching* loop-* lto* macro-prefix-map=* max-errors=* merge-* message-length=* min-function-*
    modulo-sched* move-loop-invariants non-call-exceptions omit-frame-pointer opt-info* optimize-* partial-inlining
    patchable-function-entry=* pch-* peel-loops peephole* permissive plt predictive-commoning prefetch-loop-arrays
    printf-return-value profile-* random-seed=* reciprocal-math record-* rename-registers reorder-* rounding-math rtti
    sanitize* sched* section-anchors semantic-interposition show-* shrink-wrap* signaling-nans signed-zeros
    slp-vectorize split-* stack-check* stack-clash-protection stack-reuse=* stack-size-section stack-usage
    standalone-debug strength-reduce strict-volatile-bitfields syntax-only test-coverage thread-jumps
    threadsafe-statics time-* tls-model=* toplevel-reorder tracer track-macro-expansion* trapping-math trapv tree-*
    trivial-auto-var-init=* unit-at-a-time unroll-* unsafe-math-optimizations unswitch-loops unwind-tables
    use-cxa-atexit use-ld=* use-linker-plugin var-tracking* vect-cost-model* vectorize verbose-asm
    visibility* web whole-program* working-directory wrapv-pointer zero-call-used-regs=*
    zero-init-padding-bits=* zero-initialized-in-bss";
