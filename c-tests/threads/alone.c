// Nothing here can start a thread, so input and atomic accesses keep what is known.
#include <stdio.h>
#include <stdlib.h>

static _Atomic int flag;
static int total;

static int order(const void *a, const void *b) { return *(const char *)a < *(const char *)b; }

int main(int argc, char **argv)
{
    char letters[] = "ba";
    total = argc;
    if (total > 100)
        return 0;
    getchar();
    qsort(letters, 2, 1, order);
    while (flag) {}
    return total + 1;
}
