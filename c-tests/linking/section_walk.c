// marked lines only
// The linker defines __start_ and __stop_ around a section.
#include <limits.h>
static int base;
static void raise_base(void) { base = INT_MAX; }
__attribute__((used, section("hooks"))) static void (*slot)(void) = raise_base;
extern void (*__start_hooks[])(void), (*__stop_hooks[])(void);
int main(void) {
  base = 0;
  for (void (**at)(void) = __start_hooks; at != __stop_hooks; at++) (*at)();
  return base + 1; //= signed-overflow flagged
}
