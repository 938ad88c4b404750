/* libclang gives the same children for a `for` with only its first, second or third clause. */
#include <limits.h>

#define FIRST(e) for (e;;)
#define SECOND(e) for (; e;)
#define THIRD(e) for (;; e)

int first(void) { int i = INT_MAX; for (i = 0;;) return i + 1; } //= signed-overflow proved
int second(void) { int i = INT_MAX; for (; (i = 0);) return 1 / i; return 0; } //= division-by-zero proved
int third(void) { int i = INT_MAX; for (;; i = 0) return i + 1; } //= signed-overflow violated

int first_runs(void) { int i = 1; FIRST(i = 0) return 1 / i; } //= division-by-zero violated
int second_tests(void) { int i = 1; SECOND((i = 0)) return 1 / i; return 0; } //= division-by-zero proved
int third_waits(void) { int i = INT_MAX; THIRD(i = 0) return i + 1; } //= signed-overflow violated
