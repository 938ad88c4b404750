// marked lines only
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int after_a_call(const char *text, int bad)
{
    errno = 0;
    strtol(text, 0, 10);
    return bad + (errno != 0);                             //= signed-overflow flagged
}

static void fail(void) { close(-1); }

int after_a_callee(void)
{
    errno = 0;
    fail();
    return 1 / (errno == 0);                               //= division-by-zero flagged
}

int after_a_pure_function(const char *text)
{
    errno = 0;
    int number = atoi(text);
    return number / (errno == 0);                          //= division-by-zero flagged
}

int through_a_parameter(int *code)
{
    *code = 0;
    close(-1);
    return 1 / (*code == 0);                               //= division-by-zero flagged
}

int in_a_loop(int turns, double x)
{
    errno = 0;
    for (int i = 0; i < turns; i++)
        x = log(x);
    return 1 / (errno == 0);                               //= division-by-zero flagged
}

int after_a_quiet_function(const char *text)
{
    errno = 1;
    size_t length = strlen(text);
    return length / errno;                                 //= division-by-zero proved
}

int after_a_failure(const char *path)
{
    return fopen(path, "r") ? 0 : 100 / errno;             //= division-by-zero unrefuted
}

long after_a_success(const char *text)
{
    errno = 0;
    long number = strtol(text, 0, 10);
    return errno ? 0 : number * 2;                         //= signed-overflow violated
}

int other_globals(void)
{
    char *words[] = { "p", "-a", 0 };
    optind = 1;
    getopt(2, words, "a");
    return 100 / (optind - 1);                             //= division-by-zero unrefuted
}
