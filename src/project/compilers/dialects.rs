//! The flags of each family of compilers, as flags of GCC.
//!
//! A rule is a list of patterns and what they become, with `{}` for what `*` matched, `{lower}` and `{upper}` for the
//! same in one case, and `machine:NAME` for another machine. A flag and its operand are matched as `FLAG=OPERAND`.

pub type Rules = &'static [(&'static str, &'static str)];

pub struct Dialect {
    pub with_operand: &'static str,
    pub rules: Rules,
    /// They change no type, layout or macro.
    pub irrelevant: &'static str,
    /// They name a response file.
    pub response_files: &'static str,
    /// Whether any other flag means what it does to GCC.
    pub has_gnu_flags: bool,
    /// Macros for its keywords, where one keeps their meaning. What code outside C may change is `volatile`, and
    /// what the hardware calls is `used`.
    pub keywords: &'static str,
}

/// Every dialect has these.
pub const COMMON: Rules = &[("-D=*", "-D{}"), ("-U=*", "-U{}"), ("-I=*", "-I {}"), ("-c -o=*", "")];

pub const GNU: Dialect =
    Dialect { with_operand: "", rules: &[], irrelevant: "", response_files: "", has_gnu_flags: true, keywords: "" };

/// Its flags start with `/` as well as `-`.
pub static MSVC: Dialect = Dialect {
    with_operand: "-D -U -I -FI -Tc -Tp -imsvc -external:I -o -Fo: -Fd: -sourceDependencies",
    rules: &[
        ("-FI=*", "-include {}"),
        ("-imsvc=* -external:I=*", "-isystem {}"),
        ("-TC -Tc=*", "-x c"),
        ("-TP -Tp=*", "-x c++"),
        ("-J", "-funsigned-char -D_CHAR_UNSIGNED"),
        ("-Zp", "-fpack-struct=1"),
        ("-Zp*", "-fpack-struct={}"),
        ("-X", "-nostdlibinc"),
        ("-u", "-undef"),
        ("-Za", "-U_MSC_EXTENSIONS -D__STDC__"),
        ("-Zc:__STDC__", "-D__STDC__"),
        ("-Zl", "-D_VC_NODEFAULTLIB"),
        ("-std:clatest", "-std=c2x"),
        ("-std:c++*", ""),
        ("-std:*", "-std={}"),
        ("-MT -LD", "-D_MT"),
        ("-MTd -LDd", "-D_MT -D_DEBUG"),
        ("-MD", "-D_MT -D_DLL"),
        ("-MDd", "-D_MT -D_DLL -D_DEBUG"),
        ("-RTC*", "-D__MSVC_RUNTIME_CHECKS"),
        ("-guard:cf", "-D_CONTROL_FLOW_GUARD"),
        ("-kernel", "-D_KERNEL_MODE"),
        ("-fp:fast", "-U_M_FP_PRECISE -D_M_FP_FAST"),
        ("-fp:strict", "-U_M_FP_PRECISE -D_M_FP_STRICT"),
        ("-openmp*", "-fopenmp -D_OPENMP=200203"),
        ("-arch:AVX", "-mavx"),
        ("-arch:AVX2", "-mavx2"),
        ("-arch:AVX512", "-mavx512f -mavx512cd -mavx512bw -mavx512dq -mavx512vl"),
        ("-clang:*", "{}"),
    ],
    irrelevant: "-nologo -W* -w* -O* -Z7 -Zi -ZI -Zo* -Zf -ZH:* -Zm* -Zs -Zc:inline* -Zc:wchar_t* -Zc:forScope*
        -Zc:preprocessor -Zc:__cplusplus -Zc:strictStrings* -Zc:rvalueCast* -Zc:throwingNew* -Zc:threadSafeInit*
        -Zc:dllexportInlines* -Fo* -Fd* -Fe* -Fa* -FA* -Fp* -FR* -Fr* -Fm* -FC -FS -EH* -GA -GF* -GL* -GR* -GS* -Gs* -GT
        -Gd -Gm* -Gw* -Gy* -Gr -Gz -MP* -Yc* -Yu* -Y- -JMC* -bigobj -utf-8 -source-charset:utf-8 -validate-charset*
        -execution-charset:utf-8 -showIncludes* -sourceDependencies=* -diagnostics:* -errorReport:* -permissive*
        -external:W* -external:anglebrackets -analyze* -sdl* -fp:precise -favor:* -Qspectre* -Qpar* -guard:ehcont
        -volatile:* -arch:SSE2 -Brepro -hotpatch -homeparams -cgthreads*",
    ..GNU
};

pub static IAR: Dialect = Dialect {
    with_operand: "-D -I -o -l -lC -lc -lA -la -lB -lb -lCN -lcN --output --cpu --core --fpu --endian --cpu_mode
        --preinclude --dlib_config --system_include_dir --diag_suppress --diag_error --diag_warning --diag_remark
        --data_model --code_model --double --int --abi --source_encoding --text_out",
    rules: &[
        ("--preinclude=*", "-include {}"),
        ("--system_include_dir=*", "-isystem {}"),
        ("--char_is_signed", "-fsigned-char"),
        ("--char_is_unsigned", "-funsigned-char"),
        ("--enum_is_int", "-fno-short-enums"),
        ("--endian=big --endian=b", "-mbig-endian"),
        ("--c89", "-std=gnu89"),
        ("--c++ --ec++ --eec++", "-x c++"),
    ],
    irrelevant: "-e -r -O* -l* --output=* --debug --silent --endian=little --endian=l --dlib_config=* --dlib --diag_*
        --dependencies* --no_cse --no_unroll --no_inline --no_code_motion --no_tbaa --no_clustering --no_scheduling
        --no_cross_call --no_size_constraints --no_wrap_diagnostics --no_path_in_file_macros --no_warnings --remarks
        --warnings_are_errors --warnings_affect_exit_code --require_prototypes --only_stdout --strict --vla --mfc
        --discard_unused_publics --interwork --use_c++_inline --source_encoding=* --text_out=* --utf8_text_in",
    response_files: "-f",
    has_gnu_flags: false,
    keywords: "-D__interrupt=__attribute__((used)) -D__root=__attribute__((used)) -D__irq=__attribute__((used))
        -D__fiq=__attribute__((used)) -D__weak=__attribute__((weak)) -D__noreturn=_Noreturn -D__no_init=volatile
        -D__ramfunc= -D__monitor= -D__task= -D__stackless= -D__intrinsic= -D__nested=",
};

pub static SDCC: Dialect = Dialect {
    with_operand: "-D -U -I -o -MF -MT --include --std --code-loc --data-loc --xram-loc --code-size --xram-size
        --iram-size --codeseg --constseg --disable-warning --max-allocs-per-node",
    rules: &[
        ("--include=*", "-include {}"),
        ("--fsigned-char", "-fsigned-char"),
        ("--funsigned-char", "-funsigned-char"),
        ("--std-c* --std-sdcc* --std=c* --std=sdcc*", "-std=gnu{}"),
        ("--model-*", "-D__SDCC_MODEL_{upper}"),
        ("--stack-auto", "-D__SDCC_STACK_AUTO"),
        ("-mmcs51", ""),
        ("-m*", "machine:{} -U__SDCC_mcs51 -D__SDCC_{}"),
        ("-Wp,*", "-Wp,{}"),
    ],
    irrelevant: "-V -S -M* -Wa* -Wl* --verbose --debug --opt-code-* --out-fmt-* --code-* --data-loc=* --xram-*
        --iram-size=* --codeseg=* --constseg=* --disable-warning=* --max-allocs-per-node=* --less-pedantic --Werror
        --no-peep --peep-* --nogcse --noinvariant --noinduction --nooverlay --no-xinit-opt --fomit-frame-pointer
        --fverbose-asm --use-non-free --vc",
    response_files: "",
    has_gnu_flags: false,
    keywords: "-D__data= -D__idata= -D__pdata= -D__xdata= -D__code= -D__near= -D__far= -D__reentrant= -D__naked=
        -D__banked= -D__nonbanked= -D__critical= -D__using(bank)= -D__interrupt(...)=__attribute__((used))
        -D__at(address)=volatile -D__bit=_Bool -D__sbit=_Bool -D__sfr=__UINT8_TYPE__ -D__sfr16=__UINT16_TYPE__",
};

/// Arm's own compiler, which Keil's MDK had up to version 5.
pub static ARMCC: Dialect = Dialect {
    with_operand: "-D -U -I -J -o --cpu --fpu --apcs --preinclude --depend --omf_browse --diag_suppress --diag_error
        --diag_warning --diag_style --library_type --list_dir --asm_dir --depend_dir",
    rules: &[
        ("-J=*", "-isystem {}"),
        ("--preinclude=*", "-include {}"),
        ("--cpu=Cortex-M4.fp --cpu=Cortex-M4.fp.sp", "-mcpu=cortex-m4 -mfloat-abi=softfp -D__TARGET_FPU_VFP"),
        ("--cpu=Cortex-M0+", "-mcpu=cortex-m0plus"),
        ("--cpu=*", "-mcpu={lower}"),
        ("--thumb", "-mthumb"),
        ("--bigend --bi", "-mbig-endian -D__BIG_ENDIAN"),
        ("--signed_chars", "-fsigned-char"),
        ("--unsigned_chars", "-funsigned-char"),
        ("--signed_bitfields", "-fsigned-bitfields"),
        ("--enum_is_int", "-fno-short-enums"),
        ("--wchar32", "-fno-short-wchar"),
        ("--c90", "-std=gnu89"),
        ("--c99", "-std=gnu99"),
        ("--gnu", "-fgnuc-version=4.7"),
        ("--library_type=microlib", "-D__MICROLIB"),
        ("--cpp --cpp11", "-x c++"),
    ],
    irrelevant: "-g -O* -W --debug --arm --littleend --li --wchar16 --unsigned_bitfields --apcs=* --depend* --md
        --no_depend_system_headers --omf_browse=* --diag_* --split_sections --list* --asm* --interleave --brief_*
        --multibyte_chars --no_multibyte_chars --library_type=standardlib",
    response_files: "--via",
    has_gnu_flags: false,
    keywords: "-D__irq=__attribute__((used)) -D__weak=__attribute__((weak)) -D__forceinline=__inline -D__pure=
        -D__value_in_regs= -D__align(bytes)=__attribute__((aligned(bytes))) -fdeclspec",
};

/// Keil's C51, C251 and C166. A directive such as `DEFINE(A, B)` is matched as `-DEFINE=A` and `-DEFINE=B`.
pub static KEIL: Dialect = Dialect {
    with_operand: "",
    rules: &[
        ("-DEFINE=* -DF=*", "-D{}"),
        ("-INCDIR=* -ID=*", "-I {}"),
        ("-SMALL", "-D__MODEL__=0"),
        ("-COMPACT", "-D__MODEL__=1"),
        ("-LARGE", "-D__MODEL__=2"),
    ],
    irrelevant: "-OPTIMIZE=* -OT=* -BROWSE -DEBUG -DB -OBJECTEXTEND -OE -OMF2 -CODE -SYMBOLS -LISTINCLUDE -NOPRINT
        -PRINT* -OBJECT=* -TABS=* -ROM=* -WARNINGLEVEL=* -NOAREGS -NOCOND -INTVECTOR=*",
    response_files: "",
    has_gnu_flags: false,
    keywords: "-Ddata= -Didata= -Dbdata= -Dpdata= -Dxdata= -Dcode= -Dreentrant= -Dbit=_Bool",
};

pub static TI: Dialect = Dialect {
    with_operand: "-D -U -I -i -o --define --undefine --include_path --preinclude",
    rules: &[
        ("--define=*", "-D{}"),
        ("--undefine=*", "-U{}"),
        ("--include_path=* -i=*", "-I {}"),
        ("--preinclude=*", "-include {}"),
        ("--plain_char=signed", "-fsigned-char"),
        ("--plain_char=unsigned", "-funsigned-char"),
        ("--enum_type=packed --small_enum", "-fshort-enums"),
        ("--enum_type=int", "-fno-short-enums"),
        ("--wchar_t=16", "-fshort-wchar"),
        ("--wchar_t=32", "-fno-short-wchar"),
        ("--abi=eabi", "-D__TI_EABI__"),
        ("--c89", "-std=gnu89"),
        ("--c99", "-std=gnu99"),
        ("--c11", "-std=gnu11"),
        ("--cpp_default", "-x c++"),
    ],
    irrelevant: "-g -k -q -O* -pd* -pp* -fr* -fs* --compile_only --opt_* --symdebug:* --diag_* --display_error_number
        --emit_warnings_as_errors --verbose_diagnostics --preproc_* --obj_directory=* --asm_* --output_file=* --quiet
        --gen_func_subsections* --gen_data_subsections* --printf_support=* --advice:* --silicon_errata=* --gcc
        --use_hw_mpy=* --relaxed_ansi --strict_ansi --fp_mode=* --keep_asm --c_file=*",
    response_files: "--cmd_file -@",
    has_gnu_flags: false,
    keywords: "-D__interrupt=__attribute__((used)) -Dinterrupt=__attribute__((used)) -D__cregister= -Dcregister=",
};

/// Microchip's compilers, which take the flags of GCC.
pub static MICROCHIP: Dialect = Dialect {
    irrelevant: "-mdfp=* -mno-dfp -msmart-io* -msfr-warn=* -mconst-in-* -mno-const-data-in-progmem -mconst-data-in-*
        -msmall-code -mlarge-code -msmall-data -mlarge-data -msmall-scalar -mlarge-scalar -mno-eds-warn -omf=*
        -legacy-libc -no-legacy-libc -mwarn=* -maddrqual=* -msummary=* -mstack=* -mkeep-startup -mno-keep-startup
        -mdownload -mno-download -mno-default-config-bits -mdefault-config-bits -mno-osccal -mno-resetbits
        -mno-save-resetbits -mno-stackcall -mc90lib -fasmfile -fshort-float -fno-short-float -fno-short-double
        --opt=* --OPT=* --warn=* --WARN=* --pass1 --PASS1 --outdir=* --OUTDIR=* --mode=* --MODE=*",
    keywords: "-D__bit=_Bool -D__persistent=volatile -D__near= -D__at(address)=
        -D__section(name)=__attribute__((section(name)))",
    ..GNU
};
