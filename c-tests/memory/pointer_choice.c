// marked lines only
/* A pointer that is one of several addresses can lead to each of their objects. */
#include <limits.h>
struct box { int value; };

int from_table(int i) {
  int x = 1;
  int *table[2] = {&x, &x};
  *table[i & 1] = INT_MAX;
  return x + 1; //= signed-overflow flagged
}

int field_from_table(int i) {
  struct box box = {1};
  struct box *table[2] = {&box, &box};
  table[i & 1]->value = INT_MAX;
  return box.value + 1; //= signed-overflow flagged
}

int stored_at_index(int i, int *other) {
  int x = 1;
  int *table[2] = {other, other};
  table[i & 1] = &x;
  *table[0] = INT_MAX;
  return x + 1; //= signed-overflow flagged
}

int read_through_table(int i) {
  int x = 1, y = 1;
  int *table[2] = {&x, &y};
  *table[i & 1] = 0;
  x = INT_MAX;
  return *table[i & 1] + 1; //= signed-overflow flagged
}

static int inlined(int **slot, int **same) {
  int x = 1;
  *slot = &x;
  **same = INT_MAX;
  return x + 1; //= signed-overflow flagged
}
int in_callee(int **slot, int **same) { return inlined(slot, same); }

int older_pointer(int *other) {
  int x = 1, *p = &x;
  *other = INT_MAX;
  return *p + 1; //= signed-overflow proved
}
