// marked lines only
#include <limits.h>
#include <signal.h>

static int count;

static void handle(int number) { count = INT_MAX; }

int main(void)
{
    struct sigaction action = { .sa_handler = handle };
    sigaction(SIGUSR1, &action, 0);
    count = 0;
    raise(SIGUSR1);
    return count + 1;                                      //= signed-overflow flagged
}
