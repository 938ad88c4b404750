// marked lines only
// mmap(2): a MAP_SHARED mapping shows writes to the file.
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>
int f(int fd)
{
    unsigned char *p = mmap(0, 4096, PROT_READ, MAP_SHARED, fd, 0);
    if (p == MAP_FAILED || p[0] != 0) return 0;
    pwrite(fd, "x", 1, 0);
    return INT_MAX + p[0];              //= signed-overflow flagged
}
