// marked lines only
#include <limits.h>
#include <pthread.h>

static pthread_barrier_t barrier;
static int order;

static void *work(void *unused)
{
    if (order != 0)
        return 0;
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    order++;                                               //= signed-overflow flagged
    return 0;
}

int main(void)
{
    pthread_t thread;
    pthread_barrier_init(&barrier, 0, 2);
    pthread_create(&thread, 0, work, 0);
    pthread_barrier_wait(&barrier);
    order = INT_MAX;
    pthread_barrier_wait(&barrier);
    return pthread_join(thread, 0);
}
