// marked lines only
// `feof` is such a macro in newlib and the BSDs.
#include <limits.h>
#include <stdio.h>

#define AT_END(stream) (((stream)->_flags & _IO_EOF_SEEN) != 0)

int main(void)
{
    FILE *file = fopen("data", "r");
    if (!file || AT_END(file))
        return 0;
    fgetc(file);
    return AT_END(file) + INT_MAX;                         //= signed-overflow flagged
}
