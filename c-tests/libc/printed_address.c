// marked lines only
// An address that is printed can be read back.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

int as_pointer(void)
{
    int count = 0;
    char text[32];
    void *back;
    snprintf(text, sizeof text, "%p", (void *)&count);
    sscanf(text, "%p", &back);
    *(int *)back = INT_MAX;
    return count + 1;                                      //= signed-overflow flagged
}

int as_number(void)
{
    int count = 0;
    char text[32];
    sprintf(text, "%lx", &count);
    *(int *)strtoul(text, 0, 16) = INT_MAX;
    return count + 1;                                      //= signed-overflow flagged
}

int as_text(char *other)
{
    char name[4] = "";
    printf("%s %d", name, 1);
    name[0] = 0;
    *other = 1;
    return name[0] + INT_MAX;                              //= signed-overflow proved
}
