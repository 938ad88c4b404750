// marked lines only
// flags: field_declarations_other.c
/* The other file declares these differently. */
#include <stdio.h>
struct sized { int size; };
struct counted { int count; };
struct signs { int value; };
void load(struct sized *);
void set_sign(struct signs *);
struct counted shared = {0};
void load_shared(void);

int main(int count, char **arguments) {
  struct sized sized = {0};
  struct signs signs = {0};
  load(&sized);
  load_shared();
  set_sign(&signs);
  puts("");
  if (count == 1) return sized.size + 1;   //= signed-overflow flagged
  if (count == 2) return shared.count + 1; //= signed-overflow flagged
  return signs.value - 1;                  //= signed-overflow flagged
}
