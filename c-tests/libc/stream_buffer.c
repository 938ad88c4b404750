// marked lines only
#include <stdio.h>

static char buffer[BUFSIZ];

int main(void)
{
    setbuf(stdout, buffer);
    buffer[0] = 0;
    putchar('z');
    return buffer[0] * 100000000;                          //= signed-overflow flagged
}
