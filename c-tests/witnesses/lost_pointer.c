// marked lines only
/* A pointer from `va_arg` has no value, so nothing is known of what `%n` stores through it. */
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

static int *first(int count, ...)
{
    va_list list;
    va_start(list, count);
    int *found = va_arg(list, int *);
    va_end(list);
    return found;
}

int main(void)
{
    int written = INT_MAX;
    char text[8];
    snprintf(text, sizeof text, "ab%n", first(1, &written));
    return written + 1; //= signed-overflow unrefuted
}
