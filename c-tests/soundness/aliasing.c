/* Writes that reach a value by a side door. None of these may be proved. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair { int a, b; };
union word { int whole; unsigned char bytes[4]; };
void unknown(void *);
void elsewhere(void);

int through_bytes(void)
{
    int x = 0;
    unsigned char *p = (unsigned char *)&x;
    p[0] = p[1] = p[2] = 0xff, p[3] = 0x7f;
    return x + 1;                              //= signed-overflow flagged
}

int through_union(void)
{
    union word w = {0};
    w.bytes[3] = 0x7f;
    return w.whole * 2;                        //= signed-overflow flagged
}

int through_integer(int big)
{
    int x = 0;
    uintptr_t address = (uintptr_t)&x;
    *(int *)(address ^ 0) = big;
    return x + 1;                              //= signed-overflow flagged
}

int field_by_plain_pointer(struct pair *p, int *q, int big)
{
    p->b = 0;
    *q = big;
    return p->b + 1;                           //= signed-overflow flagged
}

int whole_struct(struct pair *p, struct pair *q, struct pair *r)
{
    p->a = 0;
    *q = *r;
    return p->a + 1;                           //= signed-overflow flagged
}

int kept_by_callee(void)
{
    int x;
    unknown(&x);
    x = 0;
    elsewhere();
    return x + 1;                              //= signed-overflow flagged
}

int copied_pointer(int big)
{
    int x = 0, *p = &x, *q;
    memcpy(&q, &p, sizeof p);
    *q = big;
    return x + 1;                              //= signed-overflow flagged
}

static int counter;
static int compare(const void *a, const void *b) { counter = *(const int *)a; return a < b; }

int callback(int *all)
{
    counter = 0;
    qsort(all, 4, sizeof *all, compare);
    return counter + 1;                        //= signed-overflow flagged
}

int counted(const char *text)
{
    int n = 0;
    printf("%s%n", text, &n);
    return n * 65536;                          //= signed-overflow flagged
}

int two_indices(int i, int j, int big)
{
    int cells[4] = {0};
    cells[i & 3] = 0;
    cells[j & 3] = big;
    return cells[i & 3] + 1;                   //= signed-overflow violated
}

int escapes_in_a_later_iteration(int big)
{
    int x = 0, y = 0, *p = &y;
    for (int i = 0; i < 3; i++) {
        *p = big;
        p = &x;
    }
    return x + 1;                              //= signed-overflow violated
}
