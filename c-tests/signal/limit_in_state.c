// marked lines only
/* Only a size of INT_MAX in the library's own state lets the first offset through. */
#include <stdlib.h>
struct blob { int size; };

struct blob *blob_open(int size)
{
    struct blob *b = malloc(sizeof *b);
    if (b) b->size = size % 1000;
    return b;
}
int *blob_size(struct blob *b) { return &b->size; }

int blob_next(struct blob *b, int offset)
{
    if (offset > b->size) return 0;
    return offset + 1; //= signed-overflow quiet
}
