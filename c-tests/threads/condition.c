// marked lines only
#include <limits.h>
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int reply, done;
void answer(int value) {
  pthread_mutex_lock(&lock); reply = value; done = 1;
  pthread_cond_signal(&changed); pthread_mutex_unlock(&lock);
}
int ask(void) {
  pthread_mutex_lock(&lock);
  done = 0;
  while (!done) pthread_cond_wait(&changed, &lock);
  int next = reply + 1; //= signed-overflow flagged
  pthread_mutex_unlock(&lock);
  return next;
}
