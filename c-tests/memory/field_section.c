// marked lines only
/* The linker gives a second way to the objects of a section. */
#include <stdio.h>
struct option { int value; };
static struct option one __attribute__((used, section("options"))) = {1};
extern char __start_options[];
int main(void) {
  struct option *p = &one;
  if (fread(__start_options, sizeof one, 1, stdin) != 1) return 0;
  return p->value + 1; //= signed-overflow flagged
}
