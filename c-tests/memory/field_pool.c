// marked lines only
/* Two kinds of struct take turns in the slots of a pool, and also lie side by side in a third. */
#include <stdlib.h>

struct request { int id, amount; };
struct reply { int code, total; };
static struct exchange { struct request request; struct reply reply; } last;

static struct reply *answer;
int last_id(void) { return last.request.id; }
void serve(int amount, unsigned turn) {
  char *pool = calloc(8, sizeof(struct reply));
  if (!pool) return;
  void *slot = pool + sizeof(struct reply) * (turn & 7);
  ((struct request *)slot)->amount = amount;
  ((struct reply *)slot)->total = amount;
  answer = slot;
}
int next_total(void) { return answer ? answer->total + 1 : 0; } //= signed-overflow flagged
