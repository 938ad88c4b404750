/* Operands that C does not evaluate are children all the same. */
#include <limits.h>

int generic(int a) { return _Generic(a, long: a + 1, int: 0, default: a * 2); }
int generic_arm(int a) { return _Generic(a, long: 0, int: a + 1, default: 0); } //= signed-overflow violated
int generic_control(int a) { return _Generic(a + 1, int: 0); }
int size(void) { int a = 1; (void)sizeof(a = INT_MAX); return a + 1; } //= signed-overflow proved
int type(int a) { __typeof__(a * a) b = 1; return b + 1; } //= signed-overflow proved
int bound_once(void) { int n = INT_MAX - 1; typedef char row[n++]; return n; } //= signed-overflow proved
int bound_runs(int n) { if (n < 1) return 0; char row[n + 1]; row[0] = 0; return row[0]; } //= signed-overflow violated
int bounds(void) { int n = 0, m = 0; char grid[++n][m += 2]; return 1 / (n * m - 2); } //= division-by-zero violated
