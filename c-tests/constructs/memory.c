#include <limits.h>

struct pair { int a, b; };
union word { int whole; unsigned char bytes[sizeof(int)]; };

static struct pair make(int a) { return (struct pair){ a, 1 }; }
static void spoil(struct pair p) { p.a = INT_MAX; }

int element(int i) { int a[2] = { 0, 0 }; a[i & 1] = INT_MAX; return a[1] + 1; } //= signed-overflow violated
int other_element(void) { int a[2] = { 0, 0 }; *(a + 1) = INT_MAX; return 0[a] + 1; } //= signed-overflow proved
int rows(void) { int m[2][3] = { 0 }; m[1][0] = INT_MAX; return m[0][1] + 1; } //= signed-overflow proved
int copied(void) { struct pair p = { 0, INT_MAX }, q; q = p; return q.b + 1; } //= signed-overflow violated
int by_value(void) { struct pair p = { 0, 0 }; spoil(p); return p.a + 1; } //= signed-overflow proved
int returned(int a) { return make(a).b + 1; }              //= signed-overflow proved
int returned_argument(int a) { return make(a).a + 1; }     //= signed-overflow violated
int punned(void) { union word w = { 1 }; w.bytes[0] = w.bytes[sizeof(int) - 1] = 0; return 1 / w.whole; } //= division-by-zero violated
int by_bytes(void) { int v = 1; for (int i = 0; i < 4; i++) ((char *)&v)[i] = 0; return 1 / v; } //= division-by-zero violated
int twice_removed(void) { int v = 0, *p = &v, **q = &p; **q = INT_MAX; return v + 1; } //= signed-overflow violated
int distance(void) { int a[9]; return 1 / (int)(&a[8] - a); } //= division-by-zero proved
int variable_length(int n) { if (n < 1 || n > 99) return 0; int a[n]; return (int)sizeof a * 1000; } //= signed-overflow proved
int counter(void) { static int calls = INT_MAX; return ++calls; } //= signed-overflow flagged
