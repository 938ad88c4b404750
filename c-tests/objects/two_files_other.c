#include <stdlib.h>
#include <string.h>

struct made;
struct filled;
struct made *made_blank(void) { return calloc(1, sizeof(int)); }
void filled_load(struct filled *f, const int *size) { memcpy(f, size, sizeof *size); }
