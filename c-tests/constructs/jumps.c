#include <limits.h>

int backward(void)
{
    int i = 0;
again:
    if (++i < 10)                                          //= signed-overflow proved
        goto again;
    return 1 / (i - 10);                                   //= division-by-zero violated
}

int into_block(int a)
{
    if (a == INT_MAX)
        goto inside;
    if (a < 0) {
    inside:
        return a + 1;                                      //= signed-overflow violated
    }
    return 0;
}

int computed(int a)
{
    void *where = a > 0 ? &&high : &&low;
    int v = INT_MAX;
    goto *where;
low:
    v = 0;
    return v + 1;                                          //= signed-overflow proved
high:
    return v + 1;                                          //= signed-overflow violated
}

int do_continue(void)
{
    int v = INT_MAX;
    do {
        continue;
        v = 0;
    } while (0);
    return v + 1;                                          //= signed-overflow violated
}

int out_of_expression(int a)
{
    int v = ({ if (a == INT_MAX) return 0; a; });
    return v + 1;                                          //= signed-overflow proved
}
