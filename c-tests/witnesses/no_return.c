// marked lines only
// No witness runs past a call that may not return.
#define _GNU_SOURCE
#include <err.h>
#include <error.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

void die(const char *why);
void FatalError(const char *why);
void note(const char *what);
int exit_code(void);

int gnu(int d) { if (d == 0) error(1, 0, "zero"); return 100 / d; } //= division-by-zero unrefuted
int at_line(int d) { if (d == 0) error_at_line(2, 0, "f", 1, "zero"); return 100 / d; } //= division-by-zero unrefuted
int bsd(int d) { if (d == 0) errx(1, "zero"); return 100 / d; } //= division-by-zero proved
int raised(int d) { if (d == 0) raise(SIGKILL); return 100 / d; } //= division-by-zero unrefuted
int killed(int d) { if (d == 0) kill(getpid(), SIGKILL); return 100 / d; } //= division-by-zero unrefuted
int paused(int d) { if (d == 0) pause(); return 100 / d; } //= division-by-zero unrefuted
int replaced(int d) { if (d == 0) execl("/bin/true", "true", NULL); return 100 / d; } //= division-by-zero unrefuted
int raw(int d) { if (d == 0) syscall(SYS_exit_group, 1); return 100 / d; } //= division-by-zero unrefuted
int timed(int d) { if (d == 0) { alarm(1); sleep(9); } return 100 / d; } //= division-by-zero unrefuted
int trapped(int d) { if (d == 0) __builtin_debugtrap(); return 100 / d; } //= division-by-zero unrefuted
int pointed(int d) { int (*f)(int) = raise; if (d == 0) f(SIGKILL); return 100 / d; } //= division-by-zero unrefuted
int own(int d) { if (d == 0) die("zero"); return 100 / d; } //= division-by-zero unrefuted
int camel(int d) { if (d == 0) FatalError("zero"); return 100 / d; } //= division-by-zero unrefuted
int assumed(int d) { __builtin_assume(d > 0); return 100 / d; } //= division-by-zero unrefuted
int assumed_sum(int d) { __builtin_assume(d - 1 >= 0); return 100 / d; } //= division-by-zero unrefuted

// These do return.
int warned(int d) { if (d == 0) warnx("zero"); return 100 / d; } //= division-by-zero violated
int printed(int d) { if (d == 0) error(0, 0, "zero"); return 100 / d; } //= division-by-zero violated
int noted(int d) { if (d == 0) note("zero"); return 100 / d; } //= division-by-zero violated
int asked(void) { return 100 / exit_code(); } //= division-by-zero violated
int allowed(int d) { __builtin_assume(d >= 0 && d < 9); return 100 / d; } //= division-by-zero violated
