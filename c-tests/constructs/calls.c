#include <limits.h>
#include <stdlib.h>

_Noreturn void fail(void);
void stop(void) __attribute__((noreturn));
void change(int *p);

static int largest(void) { return INT_MAX; }
static int zero(void) { return 0; }
static void set_largest(int *p) { *p = INT_MAX; }

int indirect(int a) { int (*f)(void) = a ? largest : zero; return f() + 1; } //= signed-overflow violated
int after_keyword(int a) { if (a == INT_MAX) fail(); return a + 1; } //= signed-overflow proved
int after_attribute(int a) { if (a == INT_MAX) stop(); return a + 1; } //= signed-overflow proved
int after_trap(int a) { if (a == INT_MAX) __builtin_trap(); return a + 1; } //= signed-overflow proved
int expected(int a) { return __builtin_expect(a < INT_MAX, 1) ? a + 1 : 0; } //= signed-overflow proved
int escaped(void) { int v = 0; change(&v); return v + 1; } //= signed-overflow flagged
int kept(void) { int v = 0, w = 0; change(&w); return v + 1; } //= signed-overflow proved

int cleaned_up(void)
{
    int seen = 0;
    { __attribute__((cleanup(set_largest))) int v = 0; seen = v; }
    return seen + 1;                                       //= signed-overflow proved
}
