// marked lines only
// Without an operating system, `printf` ends in the program's `_write`.
#include <limits.h>
#include <stdio.h>

struct log { int bytes; };

static struct log *current;

int _write(int fd, const char *text, int length)
{
    current->bytes = INT_MAX;
    return length;
}

int main(void)
{
    struct log log;
    current = &log;
    log.bytes = 0;
    printf("text\n");
    return log.bytes + 1;                                  //= signed-overflow flagged
}
