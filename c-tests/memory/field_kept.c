// marked lines only
/* What leaves a field private. `forget` makes each proof rest on the range of the whole field. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void forget(void);

struct cleared { int level; char *text; };
static int cleared(int n) {
  struct cleared *it = malloc(sizeof *it);
  if (!it) return 0;
  memset(it, 0, sizeof *it);
  it->text = malloc(16);
  if (it->text) fgets(it->text, 16, stdin);
  if (n > 0 && n < 10) it->level = n;
  forget();
  int result = it->level * 1000; //= signed-overflow proved
  free(it);
  return result;
}

struct context { int depth; };
static int visit(void *any) {
  struct context *context = any;
  forget();
  return context->depth * 1000; //= signed-overflow proved
}
static int through_void(int n) {
  struct context context = {n & 7};
  return visit(&context);
}

struct named { int rank; char name[8]; int read; };
static int beside_text(int n) {
  struct named it = {n & 7};
  scanf("%d", &it.read);
  strncpy(it.name, "text", sizeof it.name);
  it.name[n & 7] = 'x';
  printf("%s\n", it.name);
  struct named *p = &it;
  forget();
  return p->rank * 1000; //= signed-overflow proved
}

struct item { int weight; int history[40]; };
static struct item standard = {50};
static int copied(int n) {
  struct item *all = calloc(4, sizeof *all);
  if (!all) return 0;
  all[n & 3] = standard;
  all[1].weight = n & 15;
  memcpy(&all[2], &all[1], sizeof *all);
  all = realloc(all, 8 * sizeof *all);
  if (!all) return 0;
  forget();
  return all[n & 2].weight * 1000; //= signed-overflow proved
}

struct link { struct link *next; };
struct job { int priority; struct link link; };
static struct link *queue;
static int contained(int n) {
  struct job *job = malloc(sizeof *job);
  if (!job) return 0;
  job->priority = n & 3;
  job->link.next = queue;
  queue = &job->link;
  forget();
  return ((struct job *)((char *)queue - offsetof(struct job, link)))->priority * 1000; //= signed-overflow proved
}

int run(int which, int n) {
  switch (which) {
  case 0: return cleared(n);
  case 1: return through_void(n);
  case 2: return beside_text(n);
  case 3: return copied(n);
  default: return contained(n);
  }
}
