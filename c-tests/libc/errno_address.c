// marked lines only
#include <errno.h>
#include <unistd.h>

static int *volatile where;

int main(void)
{
    where = &errno;
    unsigned char *bytes = (unsigned char *)where;
    bytes[0] = 0;
    close(-1);
    return 1 / (bytes[0] == 0);                            //= division-by-zero flagged
}
