/* libclang shows all of these as the node that it uses for an implicit cast. */
#include <limits.h>
#include <stdarg.h>
#include <stddef.h>

struct pair { int a, b; };

int variadic(int n, ...)
{
    va_list list;
    va_start(list, n);
    int wide = va_arg(list, int);
    short narrow = va_arg(list, int);
    va_end(list);
    if (n)
        return narrow + 1;                                 //= signed-overflow proved
    return wide + 1;                                       //= signed-overflow flagged
}

int offset_fits(void) { return (int)offsetof(struct pair, b) + (INT_MAX - 4); } //= signed-overflow proved
int offset_passes(void) { return (int)offsetof(struct pair, b) + (INT_MAX - 3); } //= signed-overflow violated
int designated(void) { struct pair p = { .b = INT_MAX }; return p.b + 1; } //= signed-overflow violated
int chosen(int a) { return __builtin_choose_expr(1, 5, a + 1) * 2; } //= signed-overflow proved
int other_chosen(int a) { return __builtin_choose_expr(0, 5, a) * 2; } //= signed-overflow violated
int atomic(int *p) { *p = 0; __atomic_store_n(p, INT_MAX, __ATOMIC_SEQ_CST); return *p + 1; } //= signed-overflow flagged
int elvis(int a) { return 100 / (a ?: 1); }                //= division-by-zero proved
int elvis_once(void) { int a = 1; return 100 / (a-- ?: 0) + 100 / a; } //= division-by-zero violated
