// marked lines only
/* These attributes, and the headers' own, leave C's aliasing rules in force. */
#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <sys/socket.h>
#include <sys/types.h>
#define MAY_ALIAS __attribute__((may_alias))
typedef int __attribute__((mode(HI))) half;
typedef long __attribute__((aligned(16), unused)) wide;
int apart(int *whole, half *part, wide *other, register_t r, max_align_t *m, struct sockaddr *s, pthread_mutex_t *t) {
  *whole = 0;
  *part = 0x7fff;
  *other = 1;
  return *whole + 1; //= signed-overflow proved
}
