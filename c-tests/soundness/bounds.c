/* An access tells that its index was in bounds, and no more than that. */
#include <string.h>

int next(void);
char line[80];

int after_an_access(void)
{
    int i = 0;
    while ((line[i] = (char)next()))
        i++;
    return i * 1000;
}

int before_the_access(int i)
{
    return line[i + 1];                        //= signed-overflow violated
}

int in_the_index(int *i)
{
    return line[(*i)++];                       //= signed-overflow violated
}

int on_one_way_only(int i, int wanted)
{
    if (wanted)
        line[i] = 0;
    return i + 1;                              //= signed-overflow violated
}

int only_an_address(int i, char **out)
{
    *out = &line[i];
    return i * 30000000;                       //= signed-overflow violated
}

int length(void)
{
    return (int)strlen(line) * 1000;
}

/* A recursive function is not inlined, so its callers tell it how far its pointer reaches. */
static int skip(const char *text, int i)
{
    return text[i] == ' ' ? skip(text, i + 1) : i;
}

int indent(void) { return skip(line, 0); }

static int skip_biased(const char *text, int i)
{
    return text[i] == ' ' ? skip_biased(text, i + 1) : i * 30000; //= signed-overflow flagged
}

int biased(void) { return skip_biased(line - 100000, 100000); }

static struct { int count; int cells[]; } table = {1, {5, 6, 2147483647}};

int flexible(unsigned i)
{
    return i < 3 ? table.cells[i] + 1 : 0;     //= signed-overflow flagged
}

void append(char *buffer, size_t *used, char c)
{
    buffer[(*used)++] = c;                     //= unsigned-wrap violated
}
