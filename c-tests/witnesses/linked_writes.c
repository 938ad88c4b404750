// marked lines only
// No witness keeps memory that the library may have written.
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>

int split(void)
{
    char s[] = "a,b", *p = s;
    strsep(&p, ",");
    return 100 / (s[1] - ','); //= division-by-zero unrefuted
}

int split_global(void)
{
    static char s[] = "a,b", *p = s;
    strsep(&p, ",");
    return 100 / (s[1] - ','); //= division-by-zero unrefuted
}

int split_twice(void)
{
    char s[] = "a,b,c", *p = s;
    strsep(&p, ",");
    s[3] = ',';
    strsep(&p, ",");
    return 100 / (s[3] - ','); //= division-by-zero unrefuted
}

int kept(void)
{
    char s[] = "a,b,c";
    strtok(s, ",");
    s[3] = ',';
    strtok(NULL, ",");
    return 100 / (s[3] - ','); //= division-by-zero unrefuted
}

int found(void)
{
    char s[] = "a:b,c";
    strtok(strpbrk(s, ":"), ",");
    return 100 / (s[3] - ','); //= division-by-zero unrefuted
}

int scattered(int fd)
{
    char c = 0;
    const struct iovec part = { &c, 1 };
    if (readv(fd, &part, 1) != 1)
        return 0;
    return 100 / c; //= division-by-zero flagged
}

int buffered(FILE *f)
{
    static char buffer[BUFSIZ];
    if (setvbuf(f, buffer, _IOFBF, sizeof buffer))
        return 0;
    buffer[0] = 0;
    if (fputs("a", f) < 0)
        return 0;
    return 100 / buffer[0]; //= division-by-zero unrefuted
}

static int handled;
static void handle(int number) { handled = 4; }

int signalled(void)
{
    struct sigaction action = { .sa_handler = handle };
    handled = 0;
    sigaction(SIGUSR2, &action, 0);
    raise(SIGUSR2);
    return 100 / handled; //= division-by-zero unrefuted
}

// What the call cannot reach is still known.
int apart(int n)
{
    char s[] = "a,b", *p = s;
    int numbers[1] = { n };
    strsep(&p, ",");
    return 100 / numbers[0]; //= division-by-zero violated
}
