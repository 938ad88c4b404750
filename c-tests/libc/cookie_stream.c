// marked lines only
// fopencookie(3): any stdio call on the stream may run the program's own functions.
#define _GNU_SOURCE
#include <limits.h>
#include <stdio.h>
static int count;
static ssize_t put(void *cookie, const char *text, size_t size) { count = INT_MAX; return size; }
int main(void) {
  FILE *stream = fopencookie(0, "w", (cookie_io_functions_t){.write = put});
  if (!stream) return 0;
  setvbuf(stream, 0, _IONBF, 0);
  count = 0;
  fputc('a', stream);
  return count + 1; //= signed-overflow flagged
}
