// marked lines only
// No call stands between the fact and its use, only accesses to an _Atomic variable.
#include <limits.h>
#include <pthread.h>
static _Atomic int asked;
static int reply;
static void *serve(void *unused) { while (!asked) {} reply = INT_MAX; asked = 0; return 0; }
int main(void) {
  pthread_t thread;
  if (pthread_create(&thread, 0, serve, 0)) return 0;
  reply = 0;
  asked = 1;
  while (asked) {}
  return reply + 1; //= signed-overflow flagged
}
