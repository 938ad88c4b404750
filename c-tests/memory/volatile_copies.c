// marked lines only
/* A copy reads the volatile parts of its source. */
struct small { int value; };
struct large { int value; int rest[40]; };
struct mixed { volatile int value; int plain; };
struct large_mixed { volatile int value; int rest[40]; };
struct nested { volatile struct small inner; int plain; };
struct listed { volatile int values[2]; };
union either { int value; char bytes[4]; };

int small(volatile struct small *p) { p->value = 0; struct small copy = *p; return copy.value + 1; } //= signed-overflow flagged
int large(volatile struct large *p) { p->value = 0; struct large copy = *p; return copy.value + 1; } //= signed-overflow flagged
int in_union(volatile union either *p) { p->value = 0; union either copy = *p; return copy.value + 1; } //= signed-overflow flagged

int assigned(volatile struct small *all, struct small *to) {
  all[1].value = 0;
  *to = all[1];
  return to->value + 1; //= signed-overflow flagged
}

static int take(struct small it) { return it.value + 1; } //= signed-overflow flagged
int passed(volatile struct small *p) { p->value = 0; return take(*p); }

static struct small give(volatile struct small *p) { return *p; }
int returned(volatile struct small *p) { p->value = 0; return give(p).value + 1; } //= signed-overflow flagged

int member(struct nested *p) { p->inner.value = 0; struct small copy = p->inner; return copy.value + 1; } //= signed-overflow flagged
int nested(struct nested *p) { p->inner.value = 0; struct nested copy = *p; return *(int *)&copy + 1; } //= signed-overflow flagged
int listed(struct listed *p) { p->values[0] = 0; struct listed copy = *p; return *(int *)&copy + 1; } //= signed-overflow flagged
int large_mixed(struct large_mixed *p) { p->value = 0; struct large_mixed copy = *p; return *(int *)&copy + 1; } //= signed-overflow flagged

int atomic(_Atomic struct small *p) {
  *p = (struct small){0};
  struct small copy = *p;
  return copy.value + 1; //= signed-overflow flagged
}

int plain_part(struct mixed *p) { p->plain = 0; struct mixed copy = *p; return copy.plain + 1; } //= signed-overflow proved

struct registers { int cells[2]; };
void asserted_element(volatile struct registers *registers) {
  registers->cells[0] = 0;
  //@ assert registers->cells[0] == 0; //= assertion flagged
}
