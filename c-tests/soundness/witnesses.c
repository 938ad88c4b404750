/* Failures that only an input of a particular shape reaches. */
#include <stdio.h>
#include <string.h>

struct stream { struct state *state; };
struct state { struct stream *owner; int total; };

int back_pointer(struct stream *stream, int more)
{
    if (stream->state->owner != stream)
        return 0;
    return stream->state->total + more;        //= signed-overflow violated
}

size_t last_of_an_empty_line(void)
{
    char line[20];
    int command = 0;
    if (!fgets(line, sizeof line, stdin))
        return 0;
    sscanf(line, "%d", &command);
    return strlen(line) - 1;                   //= unsigned-wrap violated
}

/* The sum is bounded by the count, and the sum of sums by the sum. */
unsigned long sums(const unsigned char *bytes)
{
    unsigned long low = 1, high = 0;
    unsigned count = 5000;
    do {
        low += *bytes++;
        high += low;
    } while (--count);
    return high;
}

int area_after_a_look(void)
{
    char line[64];
    int rows, columns;
    if (!fgets(line, sizeof line, stdin) || line[0] == '#' || sscanf(line, "%d %d", &rows, &columns) != 2)
        return 0;
    return rows * columns;                     //= signed-overflow violated
}
