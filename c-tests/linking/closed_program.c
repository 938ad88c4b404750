// marked lines only
// The library and the program's own pointers cannot call `scale`.
#include <stdio.h>
#include <stdlib.h>
struct task { void (*run)(void); };
static void idle(void) {}
int factor = 1000;
int scale(int x) { return x * factor; } //= signed-overflow proved
int main(void) {
  struct task *task = malloc(sizeof *task);
  if (!task) return 1;
  task->run = idle;
  puts("start");
  task->run();
  return scale(1);
}
