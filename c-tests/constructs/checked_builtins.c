#include <limits.h>

int guarded_sum(int a, int b) { int r; return __builtin_add_overflow(a, b, &r) ? 0 : a + b; } //= signed-overflow proved
int guarded_difference(int a, int b) { int r; return __builtin_ssub_overflow(a, b, &r) ? 0 : a - b; } //= signed-overflow proved
long guarded_product(long a, long b) { long r; return __builtin_mul_overflow(a, b, &r) ? 0 : a * b; } //= signed-overflow proved
int wider_result(int a, int b) { long long r; return __builtin_add_overflow(a, b, &r) ? 0 : a + b; } //= signed-overflow violated
int wrapped_result(void) { unsigned r; __builtin_uadd_overflow(UINT_MAX, 1, &r); return 1 / r; } //= division-by-zero violated
