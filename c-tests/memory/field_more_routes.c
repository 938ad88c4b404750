// marked lines only
/* As field_routes.c, through the library, callbacks and copies. */
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define STRUCT(name) struct name { int name##_first; int name; }
static void load(void *to, size_t size) { if (fread(to, size, 1, stdin) != 1) exit(0); }
static void forget(void) { __asm__ volatile("" : : : "memory"); }

static int returned(int n) {
  div_t it = div(n, 1), *p = &it;
  forget();
  return p->quot + 1; //= signed-overflow flagged
}

static int of_library(void) {
  time_t now = time(0);
  struct tm *it = gmtime(&now);
  return it ? it->tm_year * 100000000 : 0; //= signed-overflow flagged
}

STRUCT(scattered);
static int through_vector(void) {
  struct scattered it = {0}, *p = &it;
  struct iovec part = {p, sizeof it};
  readv(0, &part, 1);
  return p->scattered + 1; //= signed-overflow flagged
}

STRUCT(piped);
static int through_pipe(void) {
  struct piped it = {0}, *p = &it;
  void *back = 0;
  int ends[2];
  if (pipe(ends) || write(ends[1], &p, sizeof p) < 0 || read(ends[0], &back, sizeof back) < 0) return 0;
  load(back, sizeof it);
  return p->piped + 1; //= signed-overflow flagged
}

STRUCT(threaded);
static void *work(void *any) { load(any, 8); return 0; }
static int through_thread(void) {
  struct threaded it = {0}, *p = &it;
  pthread_t thread;
  if (pthread_create(&thread, 0, work, p) || pthread_join(thread, 0)) return 0;
  return p->threaded + 1; //= signed-overflow flagged
}

STRUCT(exchanged);
static void *_Atomic mailbox;
static int through_atomic(void) {
  struct exchanged it = {0}, *p = &it;
  atomic_store(&mailbox, (void *)p);
  load(atomic_load(&mailbox), sizeof it);
  return p->exchanged + 1; //= signed-overflow flagged
}

STRUCT(ended);
static int through_end_pointer(void) {
  struct ended it = {0}, *p = &it;
  char *end;
  strtol((char *)p, &end, 10);
  load(end, sizeof it);
  return p->ended + 1; //= signed-overflow flagged
}

STRUCT(duplicated);
static int through_duplicate(void) {
  struct duplicated *p = (void *)strdup("\x7f\x7f\x7f\x7f\x7f\x7f\x7f\x7f");
  return p ? p->duplicated * 2 : 0; //= signed-overflow flagged
}

STRUCT(in_union);
static int through_number_in_union(void) {
  struct in_union it = {0}, *p = &it;
  union { struct in_union *typed; unsigned long number; } both = {p};
  load((void *)both.number, sizeof it);
  return p->in_union + 1; //= signed-overflow flagged
}

STRUCT(shifted);
typedef int __attribute__((vector_size(4), may_alias)) lane;
static int through_simd(int big, int i) {
  struct shifted *all = calloc(4, sizeof *all);
  if (!all) return 0;
  all[i & 3].shifted_first = big;
  *(lane *)&all[i & 3].shifted = *(lane *)&all[i & 3].shifted_first;
  forget();
  return all[i & 3].shifted + 1; //= signed-overflow flagged
}

STRUCT(cleaned);
static void refill(void *any) { load(*(void **)any, 8); }
static int through_cleanup(void) {
  struct cleaned it = {0}, *p = &it;
  { struct cleaned *guard __attribute__((cleanup(refill))) = p; }
  return p->cleaned + 1; //= signed-overflow flagged
}

STRUCT(handled);
struct handler { void (*run)(void *, size_t); void *data; };
static int through_callback(void) {
  struct handled it = {0}, *p = &it;
  struct handler *handler = malloc(sizeof *handler);
  if (!handler) return 0;
  *handler = (struct handler){load, p};
  handler->run(handler->data, sizeof it);
  return p->handled + 1; //= signed-overflow flagged
}

STRUCT(pooled);
static _Alignas(8) char pool[64];
static int from_pool(void) {
  struct pooled *p = (void *)(pool + 8);
  load(pool, sizeof pool);
  return p->pooled + 1; //= signed-overflow flagged
}

STRUCT(mapped);
static int at_fixed_address(void) { return ((struct mapped *)0x40000000)->mapped + 1; } //= signed-overflow flagged

int main(int count, char **arguments) {
  int n = atoi(arguments[1]);
  switch (count) {
  case 2: return returned(n);
  case 3: return of_library();
  case 4: return through_vector();
  case 5: return through_pipe();
  case 6: return through_thread();
  case 7: return through_atomic();
  case 8: return through_end_pointer();
  case 9: return through_duplicate();
  case 10: return through_number_in_union();
  case 11: return through_simd(n, getchar());
  case 12: return through_cleanup();
  case 13: return through_callback();
  case 14: return from_pool();
  default: return at_fixed_address();
  }
}
