// marked lines only
// Each function waits in its own way, while another thread calls `answer`.
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int reply;
static int plain_flag;
static atomic_int flag;

void answer(int value) { reply = value; }

int by_semaphore(sem_t *ready)
{
    reply = 0;
    sem_wait(ready);
    return reply + 1;                                      //= signed-overflow flagged
}

int by_builtin(void)
{
    reply = 0;
    __atomic_load_n(&plain_flag, __ATOMIC_ACQUIRE);
    return reply + 1;                                      //= signed-overflow flagged
}

int by_generic_function(void)
{
    reply = 0;
    while (!atomic_load(&flag)) {}
    return reply + 1;                                      //= signed-overflow flagged
}

int by_old_builtin(void)
{
    reply = 0;
    __sync_fetch_and_add(&plain_flag, 1);
    return reply + 1;                                      //= signed-overflow flagged
}

int by_fence(void)
{
    reply = 0;
    atomic_thread_fence(memory_order_acquire);
    return reply + 1;                                      //= signed-overflow flagged
}

int by_assembly(void)
{
    reply = 0;
    __asm__ volatile("" ::: "memory");
    return reply + 1;                                      //= signed-overflow flagged
}

int by_pipe(int fd)
{
    char token;
    reply = 0;
    read(fd, &token, 1);
    return reply + 1;                                      //= signed-overflow flagged
}

int in_a_loop(int turns)
{
    reply = 0;
    for (int i = 0; i < turns; i++)
        __asm__ volatile("" ::: "memory");
    return reply + 1;                                      //= signed-overflow flagged
}

int through_a_pointer(int (*lock)(pthread_mutex_t *), pthread_mutex_t *mutex)
{
    reply = 0;
    lock(mutex);
    return reply + 1;                                      //= signed-overflow flagged
}

struct job { int result; };

int callers_memory(struct job *job)
{
    job->result = 0;
    atomic_load(&flag);
    return job->result + 1;                                //= signed-overflow flagged
}

/*@ assigns \nothing; @*/
void await(void) { atomic_load(&flag); }

int behind_a_contract(void)
{
    reply = 0;
    await();
    return reply + 1;                                      //= signed-overflow flagged
}

int without_waiting(const char *text)
{
    reply = 0;
    printf("%zu\n", strlen(text));
    fputs(text, stderr);
    return reply + 1;                                      //= signed-overflow proved
}

int own_memory(pthread_mutex_t *mutex)
{
    int counts[2] = { 1, 2 };
    pthread_mutex_lock(mutex);
    return counts[0] + counts[1];                          //= signed-overflow proved
}
