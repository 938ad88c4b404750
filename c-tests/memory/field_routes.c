// marked lines only
/* Each struct has its own type, and one route by which its field gets a value that no assignment names. */
#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void load(void *to, size_t size) { if (fread(to, size, 1, stdin) != 1) exit(0); }
static void *block(void) { void *it = malloc(64); if (!it) exit(0); load(it, 64); return it; }
#define STRUCT(name) struct name { int name##_first; int name; }

STRUCT(in_global);
static void *slot;
static int through_global(void) { slot = block(); struct in_global *p = slot; return p->in_global + 1; } //= signed-overflow flagged

STRUCT(in_field);
struct holder { void *any; };
static int through_field(void) {
  struct in_field it = {0};
  struct holder holder = {&it};
  load(holder.any, sizeof it);
  return it.in_field + 1; //= signed-overflow flagged
}

STRUCT(as_number);
static int through_integer(void) {
  struct as_number it = {0};
  uintptr_t address = (uintptr_t)&it;
  load((void *)(address ^ 0), sizeof it);
  return it.as_number + 1; //= signed-overflow flagged
}

STRUCT(copied);
static int through_copied_pointer(void) {
  struct copied it = {0}, *p = &it;
  char *bytes;
  memcpy(&bytes, &p, sizeof p);
  load(bytes, sizeof it);
  return it.copied + 1; //= signed-overflow flagged
}

STRUCT(bytewise);
static int through_bytes_of_pointer(void) {
  struct bytewise it = {0}, *p = &it;
  char *bytes;
  for (size_t i = 0; i < sizeof p; i++) ((char *)&bytes)[i] = ((char *)&p)[i];
  load(bytes, sizeof it);
  return it.bytewise + 1; //= signed-overflow flagged
}

STRUCT(printed);
static int through_text(void) {
  struct printed it = {0}, *p = &it;
  char text[32];
  void *back;
  snprintf(text, sizeof text, "%p", (void *)p);
  sscanf(text, "%p", &back);
  load(back, sizeof it);
  return it.printed + 1; //= signed-overflow flagged
}

STRUCT(variadic);
static void load_first(int size, ...) { va_list all; va_start(all, size); load(va_arg(all, void *), size); va_end(all); }
static int through_varargs(void) {
  struct variadic it = {0};
  load_first(sizeof it, &it);
  return it.variadic + 1; //= signed-overflow flagged
}

STRUCT(old_style);
static void load_old();
static int through_old_call(void) {
  struct old_style it = {0};
  load_old(&it);
  return it.old_style + 1; //= signed-overflow flagged
}
static void load_old(to) char *to; { load(to, 8); }

STRUCT(cast_callee);
static int through_cast_function(void) {
  struct cast_callee it = {0};
  void (*typed)(struct cast_callee *, size_t) = (void (*)(struct cast_callee *, size_t))load;
  typed(&it, sizeof it);
  return it.cast_callee + 1; //= signed-overflow flagged
}

struct link { struct link *next; };
struct owner { int before; struct link link; };
static int through_container(void) {
  struct owner it = {0};
  struct link *link = &it.link;
  load((char *)link - offsetof(struct owner, link), sizeof(int));
  return it.before + 1; //= signed-overflow flagged
}

STRUCT(resized);
static int through_realloc(void) {
  struct resized *p = realloc(block(), 128);
  return p ? p->resized + 1 : 0; //= signed-overflow flagged
}

STRUCT(neighbour);
static int through_neighbour(int big) {
  struct neighbour it = {0};
  int *first = &it.neighbour_first;
  for (int i = 0; i < 2; i++) first[i] = big;
  puts("");
  return it.neighbour + 1; //= signed-overflow flagged
}

struct later { int head; char name[4]; int tail; };
static int through_later_array(void) {
  struct later it = {0};
  fread(it.name, 8, 1, stdin);
  return it.tail + 1; //= signed-overflow flagged
}

STRUCT(filled);
static int through_fill(int n) {
  struct filled it = {0};
  memset(&it, 0x7f, n & 8);
  return it.filled * 2; //= signed-overflow flagged
}

STRUCT(torn);
static int through_partial_zero(void) {
  struct torn it = {0, -1};
  memset((char *)&it + 7, 0, 1);
  return it.torn * 1000; //= signed-overflow flagged
}

struct source { int large; };
struct copy { int small; };
struct both { struct source sources[4]; struct copy copies[4]; };
static int through_other_struct(int big, int i) {
  struct both *it = calloc(1, sizeof *it);
  if (!it) return 0;
  it->sources[0].large = big;
  memcpy(&it->copies[i & 3], &it->sources[0], sizeof(int));
  return it->copies[big & 3].small + 1; //= signed-overflow flagged
}

STRUCT(overlaid);
static int words[4] = {0, INT_MAX, 0, INT_MAX};
static int through_initialiser(int i) {
  void *any = words;
  struct overlaid *p = any;
  puts("");
  return p[i & 1].overlaid + 1; //= signed-overflow flagged
}

STRUCT(assembled);
static int through_asm(void) {
  struct assembled it = {0};
  __asm__ volatile("" : : "r"(&it.assembled_first) : "memory");
  return it.assembled + 1; //= signed-overflow flagged
}

STRUCT(searched);
static int through_result(void) {
  struct searched it = {0};
  load(memchr(&it, 0, 1), sizeof it);
  return it.searched + 1; //= signed-overflow flagged
}

STRUCT(inner);
struct large { struct inner *inner; int padding[40]; };
static int through_large_copy(void) {
  struct inner it = {0};
  struct large a = {&it}, b = a;
  load(b.inner, sizeof it);
  return it.inner + 1; //= signed-overflow flagged
}

STRUCT(in_table);
static struct in_table entry;
static void *table[] = {0, &entry};
static int through_table(int i) {
  load(table[i & 1], sizeof entry);
  return entry.in_table + 1; //= signed-overflow flagged
}

int main(int count, char **arguments) {
  int n = atoi(arguments[1]);
  switch (count) {
  case 2: return through_global();
  case 3: return through_field();
  case 4: return through_integer();
  case 5: return through_copied_pointer();
  case 6: return through_bytes_of_pointer();
  case 7: return through_text();
  case 8: return through_varargs();
  case 9: return through_old_call();
  case 10: return through_cast_function();
  case 11: return through_container();
  case 12: return through_realloc();
  case 13: return through_neighbour(n);
  case 14: return through_later_array();
  case 15: return through_fill(n);
  case 16: return through_partial_zero();
  case 17: return through_other_struct(n, getchar());
  case 18: return through_initialiser(n);
  case 19: return through_asm();
  case 20: return through_result();
  case 21: return through_large_copy();
  default: return through_table(n);
  }
}
