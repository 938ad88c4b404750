/* What has no model gives any value, and never ends a path. */
#include <limits.h>
#include <setjmp.h>
#include <stdatomic.h>

static jmp_buf back;

int is_volatile(volatile int *p) { *p = 0; return *p + 1; } //= signed-overflow flagged
int is_atomic(atomic_int *p) { return atomic_load(p) + 1; } //= signed-overflow flagged
int atomic_wraps(atomic_int *p) { return atomic_fetch_add(p, 1); }
int asm_output(void) { int v = 0; __asm__("" : "=r"(v)); return v + 1; } //= signed-overflow flagged
int asm_clobber(int *p) { *p = 0; __asm__ volatile("" ::: "memory"); return *p + 1; } //= signed-overflow flagged
int asm_input(void) { int v = 0; __asm__("" : : "r"(v)); return v + 1; } //= signed-overflow proved
int from_float(double d) { return (int)d + 1; }            //= signed-overflow flagged
int small_float(double d) { return (short)d + 1; }         //= signed-overflow proved

int returns_twice(void)
{
    static int v;
    v = 0;
    if (setjmp(back))
        return v + 1;                                      //= signed-overflow flagged
    v = INT_MAX;
    longjmp(back, 1);
}
