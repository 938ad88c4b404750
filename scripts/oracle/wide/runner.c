/* Runs a batch: reads lines of an index and two arguments, and gives each a process of its own. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

void run(int index, long value, long small);

void expectation_failed(const char *rule, const char *mark) {
  /* Each obligation is judged assuming the others, so only the first that fails counts. */
  static int has_failed;
  if (!has_failed) dprintf(1, "! %s %s\n", rule, mark);
  /* No proof of arithmetic may rest on these two, so the run goes on. */
  has_failed = 1;
  if (strcmp(rule, "postcondition") && strcmp(rule, "invariant")) _exit(0);
}

static unsigned long state;

void seed_choices(long seed) { state = seed; }

int choose(int count) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (state >> 33) % count;
}

/* An argument near the range from 1 to `top`, or far from it. */
long extreme(long top) {
  static const long far[] = {-1, 256, 257, 65537, SHRT_MAX, INT_MAX, INT_MIN, UINT_MAX, LONG_MAX, LONG_MIN};
  return choose(3) ? choose(top + 2) : far[choose(sizeof far / sizeof *far)];
}

int main(void) {
  /* All input is read first, so that no child moves the position in it. */
  static struct { int index; long value, small; } calls[1 << 16];
  int count = 0;
  while (count < 1 << 16 && scanf("%d %ld %ld", &calls[count].index, &calls[count].value, &calls[count].small) == 3)
    count++;
  for (int i = 0; i < count; i++) {
    int status;
    pid_t child = fork();
    if (child == 0) {
      alarm(20);
      run(calls[i].index, calls[i].value, calls[i].small);
      exit(0);
    }
    if (child < 0 || waitpid(child, &status, 0) < 0) return 1;
    dprintf(1, "# %d\n", status);
  }
  /* The batch's destructors are for the children. */
  _exit(0);
}
