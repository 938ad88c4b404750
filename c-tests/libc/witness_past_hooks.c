// marked lines only
// A witness may not pass the library as if it had not called the program's functions.
#include <limits.h>
#include <stdio.h>
#include <string.h>

static int pending;

void *malloc(size_t bytes) { return NULL; }

int _write(int fd, const char *text, int length)
{
    pending = 0;
    return length;
}

int main(int count, char **words)
{
    if (count == 1)
        return strdup("text") ? count + INT_MAX : 0;       //= signed-overflow unrefuted
    if (count == 2)
        return fopen("data", "r") ? count + INT_MAX : 0;   //= signed-overflow unrefuted
    pending = INT_MAX;
    printf("text\n");
    if (count == 3)
        return pending + 1;                                //= signed-overflow unrefuted
    return count + INT_MAX;                                //= signed-overflow violated
}
