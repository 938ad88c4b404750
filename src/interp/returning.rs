//! Which functions with neither body nor contract a run may pass.

use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// What a function of the library may write, besides the library's own state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    /// Its pointers are to the library's own objects, such as a `FILE`, or are only read.
    Nothing,
    /// The objects that its arguments point into.
    Arguments,
    /// Those, and all that pointers in them lead to.
    Linked,
    /// As `Linked`, and again in later calls.
    Kept,
}

// Each of these can return, runs none of the program's code, and sets up nothing that ends the program later.
const WRITE_NOTHING: &str = "
    access alphasort catclose chown clearenv closedir closelog dirfd dlclose dlerror dlsym dup3 endgrent endpwent
    epoll_create epoll_create1 eventfd faccessat fchdir fchmod fchmodat fchown fdatasync fdopendir feclearexcept
    fegetround fetestexcept fgetwc flock flockfile fpathconf fpurge fputwc fputws freeaddrinfo freeifaddrs freelocale
    fsetpos ftrylockfile funlockfile futimens futimes fwide gai_strerror getegid getgid getgrgid getgrnam
    gethostbyaddr gethostbyname getlogin getpgid getpgrp getpriority getprotobyname getpwnam getpwuid getservbyname
    getsid gettid getw getwc getwchar inet_ntoa lchown link linkat localeconv madvise malloc_trim malloc_usable_size
    mkdirat mkfifo mknod mlock mlockall msync munlock newlocale nice nl_langinfo opendir openlog pathconf pclose
    posix_madvise psignal putw putwc putwchar readdir renameat rewinddir sched_yield seekdir setegid seteuid setgid
    setlinebuf setlocale setlogmask setpgid setpriority setsid setuid shm_open shm_unlink strsignal symlink symlinkat
    sync syslog tcdrain tcflush tcsetattr telldir thrd_yield truncate ttyname tzset umask ungetwc unlinkat uselocale
    utime utimensat utimes vsyslog vwarn vwarnx warn warnx writev pwritev sendmsg
    gettext dgettext ngettext textdomain bindtextdomain pthread_self pthread_equal pthread_detach pthread_getspecific
    iswalnum iswalpha iswblank iswcntrl iswctype iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper
    iswxdigit towlower towupper wctype wcwidth wcswidth btowc wctob mblen
    wcscasecmp wcschr wcscmp wcscoll wcscspn wcsdup wcslen wcsncmp wcsnlen wcspbrk wcsrchr wcsspn wcsstr wmemchr
    wmemcmp strcasestr strchrnul rawmemchr strverscmp fnmatch ffsl ffsll div ldiv lldiv imaxdiv memalign valloc
    asctime ctime
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 expm1 fabs fdim floor
    fma fmax fmin fmod hypot ilogb j0 j1 jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround nan
    nearbyint nextafter nexttoward pow remainder rint round scalbln scalbn sin sinh sqrt tan tanh tgamma trunc y0 y1
    yn cabs carg cexp cimag clog conj cpow creal csqrt
    finite fpclassify huge_val inf isfinite isgreater isgreaterequal isinf isinf_sign isless islessequal
    islessgreater isnan isnormal isunordered signbit bitreverse8 bitreverse16 bitreverse32 bitreverse rotateleft8
    rotateleft16 rotateleft32 rotateleft rotateright8 rotateright16 rotateright32 rotateright readcyclecounter
    cpu_init cpu_supports unpredictable";
const WRITE_ARGUMENTS: &str = "
    arc4random arc4random_buf arc4random_uniform asctime_r basename cfgetispeed cfgetospeed cfmakeraw cfsetispeed
    cfsetospeed clock_getres clock_nanosleep confstr ctime_r dirname epoll_ctl epoll_wait erand48 fgetpos fgetws frexp
    fstatat fstatfs fstatvfs ftime fwprintf getaddrinfo getentropy getgroups getifaddrs getloadavg getlogin_r
    getnameinfo getpeername getpwnam_r getpwuid_r getrandom getrlimit getrusage glob globfree inet_aton jrand48
    lgamma_r mbrlen mbrtowc mbstowcs mbtowc memccpy mkdtemp mkostemp mkstemps mktemp modf nrand48 pipe2 poll
    readlinkat realpath regcomp regerror regexec regfree remquo select sem_destroy sem_getvalue sem_init sem_post
    sem_trywait sendfile sigaddset sigdelset sigemptyset sigfillset sigismember sigprocmask pthread_sigmask signal
    sincos statfs statvfs strerror_r strptime strtold swab swprintf sysinfo tcgetattr timegm times timespec_get tmpnam
    uname vasprintf wait waitpid wcrtomb wcscat wcscpy wcsftime wcsncat wcsncpy wcstod wcstol wcstoll wcstombs wcstoul
    wcstoull wctomb wmemcpy wmemmove wmemset wprintf
    mtx_destroy mtx_init mtx_lock mtx_trylock mtx_unlock cnd_broadcast cnd_destroy cnd_init cnd_signal
    pthread_attr_destroy pthread_attr_init pthread_attr_setdetachstate pthread_attr_setstacksize
    pthread_cond_broadcast pthread_cond_destroy pthread_cond_init pthread_cond_signal pthread_key_create
    pthread_mutex_destroy pthread_mutex_init pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock
    pthread_mutexattr_destroy pthread_mutexattr_init pthread_mutexattr_settype pthread_rwlock_destroy
    pthread_rwlock_init pthread_rwlock_rdlock pthread_rwlock_unlock pthread_rwlock_wrlock pthread_spin_init
    pthread_spin_lock pthread_spin_unlock";
const WRITE_LINKED: &str = "
    fcntl getopt getopt_long getopt_long_only getsubopt iconv insque ioctl mbsnrtowcs mbsrtowcs preadv readv recvmsg
    remque sigaction strsep strtok_r wcsrtombs wcstok";
const WRITE_KEPT: &str = "fmemopen initstate open_memstream putenv setbuf setbuffer setstate setvbuf strtok";
/// The starts of the names of families that write only their arguments.
const FAMILIES: [&str; 5] = ["ia32_", "neon_", "sync_", "atomic_", "c11_atomic_"];

/// Functions of the library that end the program or may, where a program declares them itself.
const ENDING_NAMES: &str = "
    alarm err error error_at_line errx execl execle execlp execv execve execvp fexecve kill killpg pause pthread_kill
    raise reboot sigsuspend syscall verr verrx";
/// Words in the names of a program's own functions that are meant not to return, declared so or not.
const ENDING_WORDS: &str =
    "abort assert assume bail die exit fatal halt longjmp panic quit siglongjmp throw unreachable usage xexit";

static REACHES: LazyLock<FxHashMap<&str, Reach>> = LazyLock::new(|| {
    let lists = [
        (WRITE_NOTHING, Reach::Nothing),
        (WRITE_ARGUMENTS, Reach::Arguments),
        (WRITE_LINKED, Reach::Linked),
        (WRITE_KEPT, Reach::Kept),
    ];
    let mut reaches = FxHashMap::default();
    for (names, reach) in lists {
        reaches.extend(names.split_whitespace().map(|name| (name, reach)));
    }
    reaches
});

/// `None` unless the library's function of this name is known to return.
pub fn reach(name: &str) -> Option<Reach> {
    let name = name.trim_start_matches("__builtin_").trim_start_matches("__").trim_start_matches("xpg_");
    if FAMILIES.iter().any(|family| name.starts_with(family)) {
        return Some(Reach::Arguments);
    }
    for ending in ["", "_chk", "_unlocked", "64", "f", "l"] {
        if let Some(reach) = name.strip_suffix(ending).and_then(|stem| REACHES.get(stem)) {
            return Some(*reach);
        }
    }
    None
}

/// Whether the name of a function that no system header declares suggests that it may not return.
pub fn sounds_final(name: &str, gives_result: bool) -> bool {
    if ENDING_NAMES.split_whitespace().any(|ending| ending == name) {
        return true;
    }
    if gives_result {
        return false;
    }
    let mut spaced = String::new();
    let mut is_after_lowercase = false;
    for letter in name.chars() {
        if letter.is_uppercase() && is_after_lowercase {
            spaced.push('_');
        }
        is_after_lowercase = letter.is_lowercase();
        spaced.push(letter.to_ascii_lowercase());
    }
    spaced.split('_').any(|word| ENDING_WORDS.split(' ').any(|ending| ending == word))
}
