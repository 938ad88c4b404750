// marked lines only
// flags: --target i386-linux-gnu
// clock(3): on a 32-bit system the time wraps around, so it is negative after 36 minutes.
typedef long clock_t;
clock_t clock(void);
long elapsed(void)
{
    clock_t a = clock(), b = clock();
    return a == -1 || b == -1 ? 0 : b - a;  //= signed-overflow flagged
}
