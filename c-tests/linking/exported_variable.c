// marked lines only
// Only the library reads this variable.
#include <error.h>
static int base;
static void print_name(void) { base = 2147483647; }
void (*error_print_progname)(void) = print_name;
int main(void) {
  base = 0;
  if (error_print_progname) error(0, 0, "text");
  return base + 1; //= signed-overflow flagged
}
