// marked lines only
// open_memstream(3): fflush writes the size.
#include <stdio.h>
int main(void) {
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  if (!stream) return 0;
  size = 0;
  fputs("xyz", stream);
  fflush(stream);
  return 100 / (size == 0); //= division-by-zero flagged
}
