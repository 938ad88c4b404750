// marked lines only
// The library allocates with the program's `malloc`.
#include <limits.h>
#include <string.h>

static char pool[4096];
static int used;

void *malloc(size_t bytes)
{
    used = INT_MAX;
    return pool;
}

int main(void)
{
    used = 0;
    strdup("text");
    return used + 1;                                       //= signed-overflow flagged
}
