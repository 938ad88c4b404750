/* Seeded arguments and the meaning of the built-in logic functions, for the generated trials.
 *
 * A parameter gets ARG_function_name, else ARG_name, else a value that suits its type. Paths have no
 * slash or dot, and the only sockets are a pair of its own, so nothing outside the folder is touched. */
#define _GNU_SOURCE
#include <alloca.h>
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

int __printf_chk(int, const char *, ...);
int __fprintf_chk(FILE *, int, const char *, ...);
int __sprintf_chk(char *, int, size_t, const char *, ...);
int __snprintf_chk(char *, size_t, int, size_t, const char *, ...);
void __VERIFIER_assume(int) __attribute__((weak));

/* glibc has these since 2.38. */
size_t strlcpy(char *, const char *, size_t) __attribute__((weak));
size_t strlcat(char *, const char *, size_t) __attribute__((weak));
#define ABSENT_strlcpy (!strlcpy)
#define ABSENT_strlcat (!strlcat)
#define ABSENT___VERIFIER_assume (!__VERIFIER_assume)

typedef __int128 integer;
enum { TRIALS = 200, SLOT = 512, SLOTS = 6, REPORT = 3 };

/* Every buffer is a slot of the arena, so that any write to one is seen. */
static _Alignas(4096) char arena[SLOT * SLOTS];
static char before[sizeof arena], allowed[sizeof arena];
static int slots_used, completed;
static uint64_t seed_state = 0x9e3779b97f4a7c15;

static uint64_t next(void)
{
    seed_state ^= seed_state << 13;
    seed_state ^= seed_state >> 7;
    return seed_state ^= seed_state << 17;
}

static int below(int limit) { return next() % limit; }

/* Mostly the edges of the integer types. */
static uint64_t number(void)
{
    static const int widths[] = { 0, 7, 8, 15, 16, 31, 32, 63 };
    uint64_t edge = ((uint64_t)1 << widths[below(8)]) + below(3) - 1;
    return below(3) == 0 ? next() >> below(64) : below(2) ? edge : -edge;
}

static void *zeroed(void) { return arena + SLOT * slots_used++ + 16; }

static void *holding(uint64_t value) { return memcpy(zeroed(), &value, sizeof value); }

static char *some_text(void)
{
    char *text = zeroed();
    if (below(3) == 0)
        sprintf(text, below(2) ? "%" PRId64 : " +%" PRIu64 "0", number());
    else
        for (int i = below(below(2) ? 4 : 16) - 1; i >= 0; i--)
            text[i] = "aab1- \xe9"[below(7)];
    return text;
}

static int data_file(void)
{
    int fd = open("data", O_RDWR | O_CREAT | O_TRUNC, 0600);
    pwrite(fd, "12 \xff\n\0ab", below(9), 0);
    return fd;
}

static int descriptor(void)
{
    int ends[2];
    if (below(2))
        return below(3) ? data_file() : -1;
    socketpair(AF_UNIX, (below(2) ? SOCK_DGRAM : SOCK_STREAM) | SOCK_NONBLOCK, 0, ends);
    write(ends[1], "a datagram", below(11));
    return ends[0];
}

static int first_bytes(const void *a, const void *b) { return *(const char *)a - *(const char *)b; }

#define DECLARE_depth enum { depth = 0 };
#define DECLARE_list va_list list; memset(&list, 0, sizeof list);
#define ARG_alignment 16
#define ARG_c (below(2) ? "ab1"[below(4)] : below(257) - 1)
#define ARG_compare first_bytes
#define ARG_dup2_to 20
#define ARG_family (below(2) ? AF_INET : -1)
#define ARG_fd descriptor()
#define ARG_fgets_n below(16)
#define ARG_flags (below(3) | below(2) * MSG_TRUNC)
#define ARG_folder AT_FDCWD
#define ARG_freopen_mode "r"
#define ARG_ftruncate_length below(16)
#define ARG_gethostname_n (65 + below(16))
#define ARG_inet_ntop_n below(32)
#define ARG_kind SOCK_STREAM
#define ARG_malloc_n (below(2) ? below(16) : number() | (uint64_t)1 << 63)
#define ARG_microseconds 0
#define ARG_offset (below(16) - 1)
#define ARG_old malloc(8)
#define ARG_pclose_stream popen("exit 3", "r")
#define ARG_popen_command "exit 0"
#define ARG_popen_mode "r"
#define ARG_posix_fallocate_length below(16)
#define ARG_protocol 0
#define ARG_radix (below(4) ? 10 : 16)
#define ARG_seconds 0
#define ARG_socket_family (below(2) ? AF_UNIX : -1)
#define ARG_socketpair_family (below(2) ? AF_UNIX : -1)
#define ARG_stream fdopen(data_file(), below(4) ? "r+" : "r")
#define ARG_when holding(number())
#define ARG_whence below(4)
#define ARG_which below(16)
#define ARG___sprintf_chk_room 64
#define ARG___snprintf_chk_room 64
#define ARG_mkdir_mode 0700
#define ARG_chmod_mode 0700

/* Makes an integer mathematical, and leaves a pointer as it is. */
#define WIDE(x) ((x) + (integer)0)
#define IS_SIGNED(T) ((T)-1 < 0)
#define HIGHEST(T) (((integer)1 << (8 * sizeof(T) - IS_SIGNED(T))) - 1)
#define LOWEST(T) (IS_SIGNED(T) ? -HIGHEST(T) - 1 : 0)

enum { spec_true = 1, spec_false = 0, spec_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ };
#define spec_null NULL
#define spec_dom(...) 1
#define spec_abs(n) ((n) < 0 ? -(n) : (n))

static int in_arena(const void *p) { return (uintptr_t)p - (uintptr_t)arena < sizeof arena; }

static int spec_fresh(const void *p, integer bytes) { return p && !in_arena(p) && bytes >= 0; }

static integer spec_strlen(const char *s) { return *s ? 1 + spec_strlen(s + 1) : 0; }

static int spec_copied(const char *to, const char *from, integer bytes)
{
    return bytes <= 0 || (*to == before[from - arena] && spec_copied(to + 1, from + 1, bytes - 1));
}

static int spec_filled(const unsigned char *to, integer byte, integer bytes)
{
    return bytes <= 0 || (*to == byte && spec_filled(to + 1, byte, bytes - 1));
}

static integer spec_decimal(const char *s)
{
    integer value = 0;
    while (*s == ' ')
        s++;
    int sign = *s == '-' ? -1 : 1;
    for (s += *s == '-' || *s == '+'; '0' <= *s && *s <= '9'; s++)
        value = value * 10 + (*s - '0');
    return sign * value;
}

static void allow(const void *start, integer bytes)
{
    for (const char *p = start; in_arena(p) && bytes-- > 0; p++)
        allowed[p - arena] = 1;
}

static void expect(int holds, const char *function, const char *clause)
{
    if (!holds) {
        dprintf(REPORT, "broken %s: %s\n", function, clause);
        _exit(0);
    }
}

static void expect_no_other_write(const char *function)
{
    for (size_t i = 0; i < sizeof arena; i++)
        expect(allowed[i] || arena[i] == before[i], function, "assigns");
}

/* The converse: each of these results that a contract lets a witness choose must be seen. A pointer counts as 0 or 1. */
enum { CANDIDATES = 10 };
static integer offered[CANDIDATES], seen[8192];
static int is_offered[CANDIDATES], seen_count;

static integer candidate(int index, integer lowest, integer highest)
{
    const integer all[CANDIDATES] = { lowest, -2, -1, 0, 1, 255, 256, 1023, 1024, highest };
    return all[index];
}

static void offer(int index, integer result)
{
    is_offered[index] = 1;
    offered[index] = result;
}

static void saw(integer result) { seen[seen_count++] = result; }

static void expect_all_seen(const char *function)
{
    for (int i = 0; i < CANDIDATES; i++) {
        int found = !is_offered[i];
        for (int j = 0; j < seen_count; j++)
            found |= seen[j] == offered[i];
        if (!found) {
            dprintf(REPORT, "unseen %s: %lld\n", function, (long long)offered[i]);
            _exit(0);
        }
    }
}

/* In a process of its own, since a function may close streams or change the folder. */
static void run(const char *function, void (*trial)(void), void (*drive)(void))
{
    int status;
    if (fork() == 0) {
        for (int i = 0; i < TRIALS; i++) {
            for (int fd = REPORT + 1; fd < REPORT + 5; fd++)
                close(fd);
            memset(arena, slots_used = 0, sizeof arena);
            memset(allowed, 0, sizeof allowed);
            trial();
        }
        for (int fd = REPORT + 1; fd < 1024; fd++)
            close(fd);
        drive();
        expect_all_seen(function);
        dprintf(REPORT, "%s %s\n", completed ? "held" : "untried", function);
        _exit(0);
    }
    if (wait(&status) < 0 || status != 0)
        dprintf(REPORT, "crashed %s\n", function);
}

static void run_all(void);

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    dup2(STDOUT_FILENO, REPORT);
    dup2(open("output", O_WRONLY | O_CREAT, 0600), STDOUT_FILENO);
    dup2(data_file(), STDIN_FILENO);
    run_all();
}
