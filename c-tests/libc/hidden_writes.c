// marked lines only
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

long old_length(void) { long n = 0; printf("abc%Zn", &n); return LONG_MAX + n; } //= signed-overflow flagged
int local_digits(void) { int n = 0; printf("abc%In", &n); return INT_MAX + n; }  //= signed-overflow flagged
int numbered(void) { int n = 0; printf("abc%1$n", &n); return INT_MAX + n; }     //= signed-overflow flagged
int only_shown(void) { int n = 0; printf("100%%n %p", &n); return INT_MAX + n; } //= signed-overflow proved

int address_read_back(void)
{
    int n = 0;
    char text[32];
    void *back;
    snprintf(text, sizeof text, "%p", (void *)&n);
    sscanf(text, "%p", &back);
    n = 0;
    *(int *)back = 1;
    return INT_MAX + n;                                    //= signed-overflow flagged
}

static char format[] = "ab%p";

int changed_format(void)
{
    int n = 0;
    format[3] = 'n';
    printf(format, &n);
    return INT_MAX + n;                                    //= signed-overflow flagged
}

/* The caller may have opened the stream on the buffer. */
int callers_stream(FILE *stream, char *text)
{
    text[0] = 0;
    fputs("z", stream);
    fflush(stream);
    return text[0] * 100000000;                            //= signed-overflow flagged
}

int standard_stream(char *text)
{
    setvbuf(stdout, NULL, _IONBF, 0);
    text[0] = 0;
    fputs("z", stdout);
    return text[0] * 100000000;                            //= signed-overflow proved
}

int static_result(const time_t *a, const time_t *b)
{
    struct tm *parts = gmtime(a);
    if (!parts || parts->tm_year > 200)
        return 0;
    localtime(b);
    return parts->tm_year + 1900;                          //= signed-overflow flagged
}

long lower_limit(void) { return (int)sysconf(_SC_INT_MIN) - 1; } //= signed-overflow flagged
